import type { Call, Step } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import { keyOf } from "./change.ts";

export interface Tally {
  call: Call;
  times: number;
  /** By key. The test is undefined. */
  callers: Map<string, Call | undefined>;
  /** Some call of it was still waiting when the test ended. */
  unfinished: boolean;
}

/** Everything that some steps call, at any depth, by key. */
export function takeCensus(steps: readonly Step[]): Map<string, Tally> {
  const census = new Map<string, Tally>();
  let lastCaller: Call | undefined;
  let callerKey = "";
  forEachCall(steps, (call, times, caller) => {
    const key = keyOf(call);
    let tally = census.get(key);
    if (!tally) census.set(key, tally = { call, times: 0, callers: new Map(), unfinished: false });
    if (caller !== lastCaller) callerKey = keyOf(lastCaller = caller);
    tally.times += times;
    tally.callers.set(callerKey, caller);
    tally.unfinished ||= call.unfinished;
  });
  return census;
}
