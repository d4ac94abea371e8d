import type { Call } from "../reduce/trace.ts";
import { takeCensus, type Tally } from "./census.ts";
import { calleeOf, keyOf, type NPlusOne } from "./change.ts";
import { type Run, runsOf, total } from "./runs.ts";

/** Finds the effect or spied method that some new calls repeat for each item. */
export class NPlusOneFinder {
  #hasOutsideCalls: boolean | undefined;
  readonly #repeated = new Map<string, boolean>();

  constructor(readonly before: Map<string, Tally>, readonly after: Map<string, Tally>) {}

  find(runs: Run[]): { nPlusOne: NPlusOne } | undefined {
    this.#hasOutsideCalls ??= this.after.values().some(({ call }) => call.kind !== "function");
    if (!this.#hasOutsideCalls) return undefined;
    for (const [key, { call }] of takeCensus([runs[0]!.call])) {
      const { times } = this.after.get(key)!;
      const was = this.before.get(key)?.times ?? 0;
      if (!isOutside(call) || was > 1 || times < 2) continue;
      // One more call from one more place is no pattern.
      if (total(runs) > 1 || times > was + 1 && this.#isRepeatedByProject(key)) {
        return { nPlusOne: { callee: calleeOf(call), times } };
      }
    }
    return undefined;
  }

  /** As opposed to a test that makes the same request three times. */
  #isRepeatedByProject(start: string): boolean {
    const isRepeated = (): boolean => {
      const keys = new Set([start]);
      for (const key of keys) {
        for (const caller of this.after.get(key)!.callers) {
          if (!caller) continue;
          if (total(runsOf(caller.steps).filter(({ call }) => keyOf(call) === key)) > 1) return true;
          keys.add(keyOf(caller));
        }
      }
      return false;
    };
    if (!this.#repeated.has(start)) this.#repeated.set(start, isRepeated());
    return this.#repeated.get(start)!;
  }
}

function isOutside({ kind, name }: Call): boolean {
  return kind === "spy" || kind === "effect" && !/^\S+ (?:COMMIT|ROLLBACK|transaction)$|^respond$/.test(name);
}
