import type { DatabaseSync } from "node:sqlite";

export interface Order {
  id: number;
  cents: number;
  customer: string;
}

function customerNames(db: DatabaseSync, ids: number[]): Map<number, string> {
  const rows = db.prepare(`SELECT id, name FROM customers WHERE id IN (${ids.map(() => "?")})`).all(...ids);
  return new Map(rows.map(({ id, name }) => [Number(id), String(name)]));
}

export function listOrders(db: DatabaseSync): Order[] {
  const rows = db.prepare("SELECT id, cents, customer_id AS owner FROM orders").all() as Record<
    string,
    number
  >[];
  const names = customerNames(db, rows.map(({ owner }) => owner));
  const orders: Order[] = [];
  for (const { id, cents, owner } of rows) orders.push({ id, cents, customer: names.get(owner)! });
  return orders;
}
