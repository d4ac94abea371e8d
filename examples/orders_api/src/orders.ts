import { and, eq, gte, inArray, sql } from "drizzle-orm";
import { HTTPException } from "hono/http-exception";
import type { Database, Transaction } from "./database.ts";
import { charge } from "./payments.ts";
import { lines, orders, stock } from "./schema.ts";

export interface Line {
  sku: string;
  units: number;
}

export async function listOrders(db: Database, customer: number): Promise<{ id: number; lines: Line[] }[]> {
  const found = await db.select({ id: orders.id }).from(orders).where(eq(orders.customer, customer));
  const all = await linesOf(db, found.map(({ id }) => id));
  const listed = [];
  for (const { id } of found) listed.push({ id, lines: all.get(id) ?? [] });
  return listed;
}

async function linesOf(db: Database, ids: number[]): Promise<Map<number, Line[]>> {
  const byOrder = new Map<number, Line[]>();
  for (const { orderId, ...line } of await db.select().from(lines).where(inArray(lines.orderId, ids))) {
    byOrder.set(orderId, [...byOrder.get(orderId) ?? [], line]);
  }
  return byOrder;
}

export async function placeOrder(db: Database, customer: number, wanted: Line[]): Promise<number> {
  const { id, cents } = await db.transaction(async (tx) => {
    let cents = 0;
    for (const line of wanted) cents += await reserve(tx, line);
    const [order] = await tx.insert(orders).values({ customer, cents }).returning({ id: orders.id });
    await tx.insert(lines).values(wanted.map((line) => ({ orderId: order!.id, ...line })));
    return { id: order!.id, cents };
  });
  await charge(customer, cents);
  return id;
}

/** Takes a line out of stock, and gives its price. */
async function reserve(tx: Transaction, { sku, units }: Line): Promise<number> {
  const [item] = await tx.update(stock).set({ units: sql`units - ${units}` })
    .where(and(eq(stock.sku, sku), gte(stock.units, units))).returning({ cents: stock.cents });
  if (!item) throw new HTTPException(409, { message: `Not enough ${sku}` });
  return item.cents * units;
}
