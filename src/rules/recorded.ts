// Rules and queries for the result of `record()`.

import { recordingOfTrace } from "../flow/support.ts";
import type { Recording } from "../record/recording.ts";
import type { Trace } from "../reduce/trace.ts";
import type { Violation } from "../report/report.ts";
import { TracelockError } from "../shared/error.ts";
import { RULES, show } from "../shared/expectations.ts";
import { checkRules } from "./check.ts";
import { flowIn } from "./query.ts";
import type { Flow, Rule } from "./types.ts";
import { Tree, View } from "./view.ts";

/**
 * The whole flow behind a trace from `record()`, as a rule is given it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { record } from "tracelock";
 * import { flowOf } from "tracelock/rules";
 *
 * Deno.test("reads one file", async () => {
 *   const { trace } = await record(() => Deno.readTextFile("deno.json"));
 *   assert.equal(flowOf(trace).count("Deno.read*"), 1);
 * });
 * ```
 */
export function flowOf(trace: Trace): Flow {
  return flowIn(new View(new Tree(recordingOf("flowOf", trace))));
}

/** Where a trace from `record()` breaks some rules. Empty if it keeps them. */
export function violationsOf(trace: Trace, rules: readonly Rule[]): Violation[] {
  if (!RULES.accepts(rules)) {
    throw new TracelockError(`violationsOf() takes ${RULES.expected}, not ${show(rules)}.`);
  }
  return checkRules(recordingOf("violationsOf", trace), rules).violations;
}

function recordingOf(receiver: string, trace: Trace): Recording {
  const recording = recordingOfTrace.get(trace);
  if (recording) return recording;
  throw new TracelockError(
    `${receiver}() takes the \`trace\` that record() resolves to, and "tracelock/rules" must be imported before that runs.`,
  );
}
