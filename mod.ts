/**
 * Snapshot tests for execution flow. Wrap a test in {@linkcode traced}, and it fails when the calls that it
 * makes are no longer those in its committed snapshot.
 *
 * @example
 * ```ts
 * import { traced } from "tracelock";
 *
 * Deno.test("charges the card", traced(() => {
 *   // The test, unchanged.
 * }));
 * ```
 *
 * @module
 */

export {
  type Adapter,
  defineAdapter,
  type Effect,
  type Hooks,
  type MethodCall,
  type SentRequest,
  type Statement,
} from "./src/adapters/adapter.ts";
export type { Callee, Change, ChangeDetail, Circumstances, NPlusOne, Timing } from "./src/diff/change.ts";
export type { FailOn, Impact } from "./src/diff/impact.ts";
export { record, type Recorded } from "./src/harness/api/record.ts";
export { setup } from "./src/harness/api/setup.ts";
export { traced } from "./src/harness/api/traced.ts";
export { RuleViolationError, TraceDriftError } from "./src/harness/drift_error.ts";
export type {
  CheckOptions,
  Config,
  Limits,
  TestOptions,
  TraceOptions,
} from "./src/harness/options/options.ts";
export type { Arm, Call, CodeMark, Repeat, Step, Trace, Wait } from "./src/reduce/trace.ts";
export type { Violation } from "./src/report/report.ts";
export type * from "./src/rules/types.ts";
