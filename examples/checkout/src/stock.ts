import type { Line } from "./cart.ts";

export class OutOfStock extends Error {}

export type Shelves = Map<string, number>;

export async function reserve(shelves: Shelves, lines: Line[]): Promise<void> {
  await lockShelves();
  for (const { sku, quantity } of lines) {
    if ((shelves.get(sku) ?? 0) < quantity) throw new OutOfStock(sku);
  }
  for (const { sku, quantity } of lines) shelves.set(sku, shelves.get(sku)! - quantity);
}

/** Stands in for a round trip to the warehouse. */
function lockShelves(): Promise<void> {
  return Promise.resolve();
}
