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

  constructor(steps: readonly Step[]) {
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
