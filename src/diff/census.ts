import type { Call, Step } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import { upsert } from "../shared/upsert.ts";
import { type Callee, keyOf } from "./change.ts";

export interface Tally {
  call: Call;
  times: number;
  /** One call for each way in which a caller ran, so a function can be here twice. The test is undefined. */
  callers: (Call | undefined)[];
  /** Some call of it was still waiting when the test ended. */
  unfinished: boolean;
  /** The classes of error that it threw. Undefined stands for a return. */
  outcomes: Set<string | undefined>;
}

export type Census = ReadonlyMap<string, Tally>;

/** Everything that some steps call, at any depth, by key. */
export function takeCensus(steps: readonly Step[]): Map<string, Tally> {
  const census = new Map<string, Tally>();
  forEachCall(steps, (call, times, caller) => {
    const tally = upsert(census, keyOf(call), () => ({
      call,
      times: 0,
      callers: [caller],
      unfinished: false,
      outcomes: new Set<string | undefined>(),
    }));
    tally.times += times;
    if (tally.callers.at(-1) !== caller) tally.callers.push(caller);
    if (call.unfinished) tally.unfinished = true;
    else tally.outcomes.add(call.throws);
  });
  return census;
}

export function hasCall(census: Census, caller: Callee | null, callee: Callee): boolean {
  const key = keyOf(caller);
  return census.get(keyOf(callee))?.callers.some((call) => keyOf(call) === key) ?? false;
}
