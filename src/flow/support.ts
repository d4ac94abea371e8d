// The only part of this folder that every test file loads.

import type { Recording } from "../record/recording.ts";
import type { Causes } from "./causes.ts";
import type { reduceToEffects } from "./effects_scope.ts";

interface FlowSupport {
  loaded?: { Causes: typeof Causes; reduceToEffects: typeof reduceToEffects };
  /** `tracelock/rules` has been imported, so the result of `record()` may be asked for its flow. */
  hasRules?: boolean;
}

export const flowSupport: FlowSupport = {};

/** What each result of `record()` was made from. */
export const recordingOfTrace: WeakMap<object, Recording> = new WeakMap();
