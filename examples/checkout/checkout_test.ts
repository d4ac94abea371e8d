import assert from "node:assert/strict";
import { traced } from "tracelock";
import { Cart } from "./src/cart.ts";
import { checkout } from "./src/checkout.ts";
import { OutOfStock } from "./src/stock.ts";

const CARD = "4242 4242 4242 4242";
const ORDER = [{ sku: "kettle", quantity: 1 }, { sku: "mug", quantity: 2 }, { sku: "tea", quantity: 4 }];

function fullShelves() {
  return new Map([["kettle", 5], ["mug", 5], ["tea", 5]]);
}

// The payment provider accepts everything.
globalThis.fetch = () => Promise.resolve(Response.json({ id: "pay_1" }));

Deno.test(
  "charges the card and takes the goods off the shelves",
  traced(async () => {
    const shelves = fullShelves();
    const receipt = await checkout(new Cart(ORDER), CARD, shelves);
    assert.deepEqual(receipt, { payment: "pay_1", cents: 7500 });
    assert.equal(shelves.get("tea"), 1);
  }),
);

Deno.test(
  "charges the full price for a mistyped coupon",
  traced(async () => {
    const receipt = await checkout(new Cart(ORDER, "SAVE-10"), CARD, fullShelves());
    assert.equal(receipt.cents, 7500);
  }),
);

Deno.test(
  "refuses an order that is out of stock",
  traced(async () => {
    await assert.rejects(checkout(new Cart(ORDER), CARD, new Map()), OutOfStock);
  }),
);
