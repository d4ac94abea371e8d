/**
 * Rules: what must hold in every test's flow, whatever its snapshot says. No update can accept a violation.
 *
 * @example
 * ```ts
 * import { setup } from "tracelock";
 * import { inTransaction, noFloatingEffects, precedes } from "tracelock/rules";
 *
 * export default await setup({
 *   rules: [precedes("authorize", "charge"), inTransaction("postgres UPDATE *"), noFloatingEffects()],
 * });
 * ```
 *
 * @module
 */

import "../flow/mod.ts";
import { flowSupport } from "../flow/support.ts";

flowSupport.hasRules = true;

export type { Callee } from "../diff/change.ts";
export type { Arm, Call, CodeMark, Repeat, Step, Trace, Wait } from "../reduce/trace.ts";
export type { Violation } from "../report/report.ts";
export { atMost } from "./built_in/at_most.ts";
export { inTransaction } from "./built_in/in_transaction.ts";
export { never } from "./built_in/never.ts";
export { noFloatingEffects } from "./built_in/no_floating_effects.ts";
export { noNPlusOne, type NPlusOneOptions } from "./built_in/no_n_plus_one.ts";
export { precedes } from "./built_in/precedes.ts";
export { defineRule } from "./define_rule.ts";
export { flowOf, violationsOf } from "./recorded.ts";
export type * from "./types.ts";
