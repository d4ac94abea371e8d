import { LOOP_METHODS } from "../../instrument/table.ts";
import { type Call, isCall, type Step } from "../../reduce/trace.ts";
import { forEachCall } from "../../reduce/walk.ts";
import { upsert } from "../../shared/upsert.ts";
import { takeCensus, type Tally } from "../census.ts";
import { type Callee, keyOf } from "../change.ts";

const LOOP_CALLBACK = new RegExp(`(?:^|[ .])(?:${LOOP_METHODS.join("|")}) callback$`);

export function isLoopCallback({ kind, name }: Pick<Call, "kind" | "name">): boolean {
  return kind === "function" && LOOP_CALLBACK.test(name);
}

/** A host is a function with code of its own. A loop's callback is part of the function that it is written in. */
export function isHost(callee: Call | Callee): boolean {
  return callee.kind === "function" && !isLoopCallback(callee);
}

/** Who calls whom in one trace, and how often, looking through all but hosts. The test is the host "". */
export class CallGraph {
  readonly census: Map<string, Tally>;
  readonly #callees = new Map<string, Map<string, number>>();
  readonly #hosts = new Map<string, Set<string>>();

  constructor(readonly steps: readonly Step[]) {
    this.census = takeCensus(steps);
    const weights = new Map<number, { call: Call; times: number }>();
    forEachCall(steps, (call, times) => {
      if (isHost(call)) upsert(weights, call.hash, () => ({ call, times: 0 })).times += times;
    });
    this.#add("", steps, 1);
    for (const { call, times } of weights.values()) this.#add(keyOf(call), call.steps, times);
  }

  calleesOf(host: string): ReadonlyMap<string, number> {
    return this.#callees.get(host) ?? new Map();
  }

  hostsOf(callee: string): ReadonlySet<string> {
    return this.#hosts.get(callee) ?? new Set();
  }

  #add(host: string, steps: readonly Step[], weight: number): void {
    const callees = upsert(this.#callees, host, () => new Map());
    const pending = [{ steps, weight }];
    for (const { steps, weight } of pending) {
      for (const step of steps) {
        if (isCall(step) && step.kind !== "task") {
          const key = keyOf(step);
          callees.set(key, (callees.get(key) ?? 0) + weight);
          upsert(this.#hosts, key, () => new Set()).add(host);
          if (isHost(step)) continue;
        }
        pending.push({ steps: step.steps, weight: weight * (step.kind === "repeat" ? step.count : 1) });
      }
    }
  }
}

/** The functions that only `side` has, through which a host makes calls that it makes itself on the other side. */
export function wrappers(host: string, side: CallGraph, other: CallGraph): string[] {
  const reachedFrom = (start: string): Set<string> => {
    const reached = new Set<string>();
    const add = (caller: string): void => {
      for (const key of side.calleesOf(caller).keys()) {
        if (!other.census.has(key) && isHost(side.census.get(key)!.call)) reached.add(key);
      }
    };
    add(start);
    for (const key of reached) add(key);
    return reached;
  };
  const isHandedOn = (key: string): boolean =>
    (other.calleesOf(host).get(key) ?? 0) > (side.calleesOf(host).get(key) ?? 0);
  const reached = reachedFrom(host);
  const found = new Set([...reached].filter((key) => side.calleesOf(key).keys().some(isHandedOn)));
  for (const key of found) for (const caller of side.hostsOf(key)) if (reached.has(caller)) found.add(caller);
  // A recursion cannot be written out in its caller.
  return found.values().some((key) => reachedFrom(key).has(key)) ? [] : [...found];
}
