// What a reporter may use. The built-in ones import nothing else from tracelock, and all of it is public.

export type { Callee, Change, ChangeDetail, NPlusOne, Timing } from "../src/diff/change.ts";
export { byImpact, type FailOn, type Impact, impactOf, IMPACTS, worstImpact } from "../src/diff/impact.ts";
export type { DiffRow } from "../src/diff/tree_diff.ts";
export type { Arm, Call, CodeMark, Repeat, Step, Trace, Wait } from "../src/reduce/trace.ts";
export type {
  BrokenRule,
  Cause,
  Comparison,
  Edit,
  EntryName,
  FileCoverage,
  IdleRule,
  Notice,
  RunReport,
  TestResult,
  TestStatus,
  Violation,
} from "../src/report/report.ts";
export type { Reporter, ReportOutput } from "../src/report/reporter.ts";

// A trace, line by line as in a snapshot.
export { fileUnder, renderLine as stepLine, subjectOf as stepSubject } from "../src/snapshot/line.ts";

// Text for a terminal.
export { diffLines, locationLines, sentenceOf as changeLine } from "../src/diff/explain.ts";
export { counted, type Paint, painter, printable } from "../src/shared/terminal.ts";
