export interface Line {
  sku: string;
  quantity: number;
}

const PRICES: Record<string, number> = { kettle: 3900, mug: 900, tea: 450 };

function priceOf({ sku, quantity }: Line): number {
  const price = PRICES[sku];
  if (price === undefined) throw new RangeError(`No such product: ${sku}`);
  return price * quantity;
}

export class Cart {
  constructor(readonly lines: Line[], readonly coupon?: string) {}

  /** In cents. */
  total(): number {
    let cents = 0;
    for (const line of this.lines) cents += priceOf(line);
    return cents;
  }
}
