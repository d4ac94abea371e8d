import { eq } from "drizzle-orm";
import type { MiddlewareHandler } from "hono";
import type { Database } from "./database.ts";
import { sessions } from "./schema.ts";

export interface SignedIn {
  Variables: { customer: number };
}

export function authenticate(db: Database): MiddlewareHandler<SignedIn> {
  return async (c, next) => {
    const token = c.req.header("authorization")?.replace("Bearer ", "") ?? "";
    const [session] = await db.select({ customer: sessions.customer }).from(sessions).where(
      eq(sessions.token, token),
    );
    if (!session) return c.json({ error: "Sign in first" }, 401);
    c.set("customer", session.customer);
    await next();
  };
}
