/** One line of the results table. */
export interface Row {
  measure: string;
  goal: string;
  result: string;
  /** Absent for a row that is there only for comparison. */
  met?: boolean;
}

export interface Settings {
  rounds: number;
  /** A checkout of denoland/std. */
  std: string | undefined;
  peers: boolean;
}

export function round(value: number): string {
  return Number(value.toPrecision(3)).toLocaleString("en-US");
}

/** A row whose goal is that `ours` be at most `most` times `base`. */
export function ratioRow(
  measure: string,
  most: number,
  baseName: string,
  ours: number,
  base: number,
  unit: string,
): Row {
  return {
    measure,
    goal: `≤ ${most}× ${baseName}`,
    result: `${(ours / base).toFixed(2)}× (${round(ours)} against ${round(base)} ${unit})`,
    met: ours / base <= most,
  };
}
