// What a reporter may use. The built-in ones import nothing else from tracelock, and all of it is public.

export type { Callee, Change } from "../src/diff/change.ts";
export type { DiffRow } from "../src/diff/tree_diff.ts";
export type {
  Cause,
  EntryName,
  FileCoverage,
  Reporter,
  ReportOutput,
  RunReport,
  TestResult,
  TestStatus,
} from "../src/harness/reporter.ts";
export type { Arm, Call, Step, Trace } from "../src/reduce/trace.ts";
