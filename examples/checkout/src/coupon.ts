function parseCoupon(code: string): number {
  const percent = /^SAVE(\d\d)$/.exec(code)?.[1];
  if (!percent) throw new SyntaxError(`Not a coupon: ${code}`);
  return Number(percent);
}

/** A mistyped coupon should not stop a sale. */
export function discounted(cents: number, code: string): number {
  try {
    return Math.round(cents * (100 - parseCoupon(code)) / 100);
  } catch {
    return cents;
  }
}
