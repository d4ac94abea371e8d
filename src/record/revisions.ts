// A fix or a new adapter changes what a trace holds, yet an upgrade must not show as drift. So each snapshot entry says
// which revision of the recorder wrote it, and its test is recorded as that revision did until the entry is updated.

/** That of an entry which names none. */
export const FIRST_REVISION = 1;
export const LATEST_REVISION = 2;

/** Each change to what a trace holds, with the revision that made it. Once that is released, its changes are fixed. */
const SINCE = {
  /** What a dependency does on the disk for itself is left out. */
  housekeepingLeftOut: 2,
  /** `ignore` knows a local function by its short name too. */
  shortNamesIgnored: 2,
  /** A worker or a child that is given a folder, or a path with no extension, is followed. */
  entriesResolved: 2,
  /** A relative path starts from the real working folder, where a test has stubbed `process.cwd`. */
  realWorkingFolder: 2,
  /** The rounds of a poll or an interval are not counted, and a timeout that has not gone off has a line. */
  roundsUncounted: 2,
  /** A wait for one of a library's promises is not taken for one for its neighbours too. */
  promisesToldApart: 2,
  /** `await Array.fromAsync(…)` reads as the `for await` that it is. */
  fromAsyncIsLoop: 2,
  /** A mark also holds where a function's jumps lead, and which results it drops. */
  controlFlowMarked: 2,
} as const;

export type Revised = keyof typeof SINCE;

/** Whether a recording is made with a change. Where it is not, record exactly as before the change. */
export function isRevised({ options }: { options: { revision: number } }, change: Revised): boolean {
  return options.revision >= SINCE[change];
}
