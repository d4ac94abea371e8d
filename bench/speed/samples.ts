/** One run. Times are in milliseconds. */
export interface Sample {
  /** The whole command. */
  wall: number;
  cpu: number;
  /** By the stopwatch, if the test file has one. */
  testsWall: number;
  testsCpu: number;
  peakMb: number;
}

/** The medians of several runs, with times by the clock that was asked for. */
export interface Figures {
  whole: number;
  tests: number;
  cpu: number;
  peakMb: number;
}

export interface Settings {
  rounds: number;
  clock: "wall" | "cpu";
  /** A checkout of denoland/std. */
  std: string | undefined;
  peers: boolean;
}

/** Takes the samples in turns, so that a slow minute falls on all of them alike. */
export function inTurns<Name extends string>(
  { rounds, clock }: Pick<Settings, "rounds" | "clock">,
  takers: Record<Name, () => Sample>,
): Record<Name, Figures> {
  const entries = Object.entries<() => Sample>(takers);
  const table = Array.from({ length: rounds }, () => entries.map(([, take]) => take()));
  return Object.fromEntries(entries.map(([name], column) => {
    const of = (field: keyof Sample): number => median(table.map((row) => row[column]![field]));
    const tests = of(clock === "wall" ? "testsWall" : "testsCpu");
    return [name, { whole: of(clock), tests, cpu: of("cpu"), peakMb: of("peakMb") }];
  })) as Record<Name, Figures>;
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}
