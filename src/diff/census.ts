import type { Call, Step } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import { keyOf } from "./change.ts";

export interface Tally {
  call: Call;
  times: number;
  /** One call for each way in which a caller ran, so a function can be here twice. The test is undefined. */
  callers: (Call | undefined)[];
  /** Some call of it was still waiting when the test ended. */
  unfinished: boolean;
}

/** Everything that some steps call, at any depth, by key. */
export function takeCensus(steps: readonly Step[]): Map<string, Tally> {
  const census = new Map<string, Tally>();
  forEachCall(steps, (call, times, caller) => {
    const key = keyOf(call);
    const tally = census.get(key);
    if (!tally) return void census.set(key, { call, times, callers: [caller], unfinished: call.unfinished });
    tally.times += times;
    if (tally.callers.at(-1) !== caller) tally.callers.push(caller);
    tally.unfinished ||= call.unfinished;
  });
  return census;
}
