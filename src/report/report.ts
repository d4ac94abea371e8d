// What reporters are given. It is public, so a field may be added but never changed or taken away.

import type { Callee, Change } from "../diff/change.ts";
import type { Impact } from "../diff/impact.ts";
import type { DiffRow } from "../diff/tree_diff.ts";
import type { Trace } from "../reduce/trace.ts";

/**
 * How a traced test ended.
 *
 * - `matched`: it has the flow of its snapshot.
 * - `drifted`: it has another flow.
 * - `tolerated`: it has another flow, but `failOn` lets every change pass.
 * - `violated`: it broke a rule, whatever its snapshot says. Nothing is recorded for it.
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
  | "tolerated"
  | "violated"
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
  /** The worst first, and likely causes before their consequences. Empty where the flow is that of the snapshot. */
  changes: Change[];
  /** The rules that it broke. Present only for `violated`. */
  violations?: Violation[];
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

/** One place where a test broke a rule. */
export interface Violation {
  /** The rule, much as it is written: `precedes("authorize", "charge")`. */
  rule: string;
  /** One sentence, with names between backticks. */
  summary: string;
  /** The calls that lead to it, from one of the test's own down to the one that broke the rule. */
  path: Callee[];
  /** The line to look at, where it is known. */
  location?: { file: string; line: number };
  /** Equal for the same violation in different tests. */
  id: string;
}

/** A violation, with all the tests that reach it. */
export interface BrokenRule extends Violation {
  /** The tests concerned. `path` is from the first. */
  tests: TestResult[];
}

/** A rule that could not have failed, since what it is about never ran in a complete run. */
export interface IdleRule {
  /** The rule, much as it is written. */
  rule: string;
  /** The name or pattern that matched no call. */
  subject: string;
  /** The most similar name that did run. */
  nearest?: string | undefined;
}

/** Something that the run could not see, or an option that does nothing. It fails nothing. */
export interface Notice {
  /**
   * - `no-adapter`: packages used a socket or a database addon during a traced test, and no adapter records that.
   * - `untraced-code`: code of the same repository ran with no probes: outside the project root, or in a worker or
   *   a child process that is not followed.
   * - `unmatched-option`: an entry of an option, or a `never` rule, matches nothing that exists.
   */
  type: "no-adapter" | "untraced-code" | "unmatched-option";
  /** What it is about, each as the option `acknowledge` takes it: `nodemailer`, `../core`, `ignore:chrage`. */
  subjects: string[];
  /** One sentence, with names between backticks. */
  summary: string;
  /** How to mend it and how to acknowledge it, with what to write between backticks. */
  remedy: string;
}

/** A function, or the top level of a module, whose code differs between the two sides of a comparison. */
export interface Edit {
  /** `changed` if both sides have it. */
  kind: "changed" | "added" | "removed";
  /** As in a trace. Null for the top level, and for a file that cannot be parsed. */
  name: string | null;
  /** From the project root. */
  file: string;
  /** On the newer side, unless only the base has it. */
  line: number;
}

/** What `tracelock compare` knows beyond the verdicts. A test that only the work tree has is `missing`. */
export interface Comparison {
  /** The ref as it was given. */
  base: string;
  /** The commit that it stands for. */
  commit: string;
  /** Tests that vary from run to run by themselves. They are set aside, and are not among `tests`. */
  unsteady: EntryName[];
  /** Tests that fail at the base, so that there is nothing to compare them with. They are not among `tests`. */
  failedAtBase: EntryName[];
  /** The manifests and lock files whose dependencies differ between the two sides. */
  dependencies: string[];
  /** Those of the `failed` tests that fail at the base too. */
  failedOnBothSides?: EntryName[];
  /** Tests that ran at the base, and that the newer side skips. They were not checked, and are not among `tests`. */
  skipped?: EntryName[];
  /** Tests that the base skips, and that pass on the newer side. They are not among `tests`. */
  skippedAtBase?: EntryName[];
  /** Test files that did not load at the base, each with the first line of its error where that is known. */
  unloadedAtBase?: { file: string; message?: string | undefined }[];
  /** Packages that a side whose run failed imports, and that are not installed. */
  missingPackages?: string[];
  /** Files that differ, and that neither side had, as they are outside the sparse checkout. */
  outsideCheckout?: string[];
  /** Edits that ran, are no refactor, and have no change reported. They may still compute other values. */
  editsWithNoDifference?: Edit[];
  /** Edits that are no refactor, and that no test ran. */
  editsNotRun?: Edit[];
}

/** Changes that come from one edit, with the tests that show them. Only one made by hand can lack a field. */
export interface Cause {
  /** Stable from run to run. */
  id: string;
  /** That of its worst change. */
  impact?: Impact;
  /** The first change's sentence, as it holds for the whole run: "`skip` was extracted from `a`, `b` and `c`". */
  summary?: string;
  /** Each distinct change once, the worst first. The rest go with the first or follow from it. */
  changes: Change[];
  /** The lines of the first test's call tree that show this cause, and no other. */
  diff?: DiffRow[];
  /** The tests concerned, the one with the smallest diff first. A test can be under several causes. */
  tests: TestResult[];
}

/** A snapshot entry, by its test file and name. */
export interface EntryName {
  /** The test file, from the project root. */
  file: string;
  /** The entry's name. */
  name: string;
}

/** What ran of one source file. Lines count from 1, in the file as the user wrote it. */
export interface FileCoverage {
  /** From the project root. */
  file: string;
  /** Each line that holds code. */
  lines: { line: number; hits: number }[];
  /** Each function. */
  functions: { name: string; line: number; hits: number }[];
  /** Each arm of each branching. `block` numbers the branchings of the file, and `arm` those of one branching. */
  branches: { line: number; block: number; arm: number; hits: number }[];
}

/** A whole run, or a comparison of two commits. */
export interface RunReport {
  /** The project root, as an absolute path. */
  root: string;
  /** Whether the command will exit with 0. */
  ok: boolean;
  /** Every traced test, sorted by file and name. */
  tests: TestResult[];
  /** The changes of all tests: the worst first, and then the most widespread. */
  causes: Cause[];
  /** Each distinct violation of a rule once. */
  violations?: BrokenRule[];
  /** Rules that could not have failed. */
  idleRules?: IdleRule[];
  /** What the run could not see, less what the user has acknowledged. */
  notices?: Notice[];
  /** Present for `tracelock compare`. */
  comparison?: Comparison;
  /** Entries whose tests are gone. */
  obsolete: EntryName[];
  /** Entries that this run removed, or that the later of two commits no longer has. */
  removed: EntryName[];
  /** Entries whose tests ran untraced. */
  unchecked: EntryName[];
  /** Test files that could not be traced, or whose snapshots could not be read or written. */
  problems: { file: string; message: string }[];
  /** How the user calls tracelock, such as `deno task tracelock`, for a reporter that offers commands. */
  command: string;
  /** The command that accepts the changes. Absent when there is nothing to accept. */
  acceptCommand?: string | undefined;
  /** The command that removes the obsolete entries, and spares any whose test another environment may have. */
  pruneCommand?: string;
  /** Present when coverage was asked for. */
  coverage?: FileCoverage[] | undefined;
}
