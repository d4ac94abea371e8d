// What reporters are given. It is public, so a field may be added but never changed or taken away.

import type { Change } from "../diff/change.ts";
import type { DiffRow } from "../diff/tree_diff.ts";
import type { Trace } from "../reduce/trace.ts";

/**
 * How a traced test ended.
 *
 * - `matched`: it has the flow of its snapshot.
 * - `drifted`: it has another flow.
 * - `missing`: it has no snapshot.
 * - `recorded`: it had no snapshot, and an update gave it one.
 * - `updated`: it had drifted, and an update accepted that.
 * - `failed`: the test itself failed, so nothing was compared.
 * - `untraced`: tracelock could not look.
 * - `error`: its snapshot could not be read, its name clashes, or its trace is past a limit.
 */
export type TestStatus =
  | "matched"
  | "drifted"
  | "missing"
  | "recorded"
  | "updated"
  | "failed"
  | "untraced"
  | "error";

/** The verdict on one test or step. */
export interface TestResult {
  /** The test file, from the project root. */
  file: string;
  /** The snapshot entry's name: `checkout > charges the card`. */
  name: string;
  /** How it ended. */
  status: TestStatus;
  /** Likely causes first. Empty unless the test `drifted` or was `updated`. */
  changes: Change[];
  /** The changed lines of the call tree, with some context. */
  diff: DiffRow[];
  /** The snapshot's trace, where the flow has changed. */
  before?: Trace | undefined;
  /** This run's trace, where it is new or has changed. */
  after?: Trace;
  /** What went wrong, for `failed`, `untraced` and `error`. */
  message?: string;
  /** How long the test's body took. */
  durationMs: number;
}

/** Gets the verdicts. */
export interface Reporter {
  /** Names the reporter if it throws. */
  name?: string;
  /** Called for each traced test and step. */
  onTest?(result: TestResult): void | Promise<void>;
}
