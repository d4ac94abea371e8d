import { HTTPException } from "hono/http-exception";

export async function charge(customer: number, cents: number): Promise<void> {
  const body = JSON.stringify({ customer, cents });
  const { ok } = await fetch("https://pay.example/charges", { method: "POST", body });
  if (!ok) throw new HTTPException(402, { message: "The card was declined" });
}
