/** One line of the table. */
export interface Row {
  measure: string;
  result: string;
  /** The result beside others of the same run. */
  against: string;
}

export function figure(value: number, unit: string): string {
  if (!Number.isFinite(value)) throw new Error(`A run gave no figure in ${unit}.`);
  return `${Number(value.toPrecision(3)).toLocaleString("en-US")} ${unit}`;
}

export function ratio(value: number, base: number): string {
  return `${(value / base).toFixed(value / base < 10 ? 2 : 0)}×`;
}

/** @param bases What to divide by, by name. */
export function ratioRow(measure: string, value: number, unit: string, bases: Record<string, number>): Row {
  const against = Object.entries(bases).map(([name, base]) => `${ratio(value, base)} ${name}`).join(", ");
  return { measure, result: figure(value, unit), against };
}
