import type { Cart } from "./cart.ts";
import { discounted } from "./coupon.ts";
import { charge } from "./pay.ts";
import { reserve, type Shelves } from "./stock.ts";

export interface Receipt {
  payment: string;
  cents: number;
}

export async function checkout(cart: Cart, card: string, shelves: Shelves): Promise<Receipt> {
  let cents = cart.total();
  if (cart.coupon) cents = discounted(cents, cart.coupon);
  await reserve(shelves, cart.lines);
  const payment = await charge(card, cents);
  return { payment, cents };
}
