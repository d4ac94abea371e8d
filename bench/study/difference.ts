import { isDeepStrictEqual } from "node:util";
import type { FlowLog } from "./oracle_preload.ts";

/** How two logs can differ, the plainest first. */
export const DIFFERENCES = ["calls", "order of calls", "arms", "rounds of arms", "nothing"] as const;

export type Difference = typeof DIFFERENCES[number];

export function differenceOf(before: FlowLog, after: FlowLog): Difference {
  if (!isDeepStrictEqual(before.calls, after.calls)) return "calls";
  if (before.callSequence !== after.callSequence) return "order of calls";
  if (!isDeepStrictEqual(Object.keys(before.arms).sort(), Object.keys(after.arms).sort())) return "arms";
  return before.wholeSequence === after.wholeSequence ? "nothing" : "rounds of arms";
}
