import { Hono } from "hono";
import { z } from "zod";
import { authenticate, type SignedIn } from "./auth.ts";
import type { Database } from "./database.ts";
import { listOrders, placeOrder } from "./orders.ts";

const NEW_ORDER = z.array(z.object({ sku: z.string(), units: z.int().positive() })).min(1);

export function createApp(db: Database): Hono<SignedIn> {
  const app = new Hono<SignedIn>();
  app.use(authenticate(db));
  app.get("/orders", async (c) => c.json(await listOrders(db, c.var.customer)));
  app.post("/orders", async (c) => {
    const order = NEW_ORDER.safeParse(await c.req.json());
    if (!order.success) return c.json({ error: "That is no order" }, 400);
    return c.json({ id: await placeOrder(db, c.var.customer, order.data) }, 201);
  });
  return app;
}
