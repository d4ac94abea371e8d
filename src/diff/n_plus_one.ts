import type { Operation } from "../instrument/table.ts";
import type { Call } from "../reduce/trace.ts";
import { upsert } from "../shared/upsert.ts";
import { takeCensus, type Tally } from "./census.ts";
import { type Callee, calleeOf, keyOf, type NPlusOne, type Sources } from "./change.ts";
import { type Run, runsOf, total } from "./runs.ts";
import { callWord, SiteIndex } from "./site_index.ts";

/** Finds the effect or spied method that some new calls repeat for each item. */
export class NPlusOneFinder {
  #hasOutsideCalls: boolean | undefined;
  readonly #repeated = new Map<string, boolean>();
  readonly #code: SiteIndex | undefined;

  /** @param sources The code behind `after`. Without it, any repeated call is taken for a loop's. */
  constructor(readonly before: Map<string, Tally>, readonly after: Map<string, Tally>, sources?: Sources) {
    this.#code = sources instanceof SiteIndex ? sources : undefined;
  }

  /** @param runs The calls that one call of `caller` makes of one function. */
  find(caller: Callee | null, runs: Run[]): { nPlusOne: NPlusOne } | undefined {
    this.#hasOutsideCalls ??= this.after.values().some(({ call }) => call.kind !== "function");
    if (!this.#hasOutsideCalls) return undefined;
    for (const [key, { call }] of takeCensus([runs[0]!.call])) {
      const { times } = this.after.get(key)!;
      const was = this.before.get(key)?.times ?? 0;
      if (!isOutside(call) || was > 1 || times < 2) continue;
      // One more call from one more place is no pattern.
      if (caller && this.#isLoop(caller, runs) || times > was + 1 && this.#isRepeatedByProject(key)) {
        return { nPlusOne: { callee: calleeOf(call), times } };
      }
    }
    return undefined;
  }

  /** As opposed to a test that makes the same request three times. */
  #isRepeatedByProject(start: string): boolean {
    return upsert(this.#repeated, start, () => {
      const keys = new Set([start]);
      for (const key of keys) {
        for (const caller of this.after.get(key)!.callers) {
          if (!caller) continue;
          const runs = runsOf(caller.steps).filter(({ call }) => keyOf(call) === key);
          if (this.#isLoop(calleeOf(caller), runs)) return true;
          if (runs.some(({ timing }) => timing !== "later")) keys.add(keyOf(caller));
        }
      }
      return false;
    });
  }

  /** Whether a loop or a recursion makes these calls, and not a timer, or code that has each written out. */
  #isLoop(caller: Callee, all: Run[]): boolean {
    const runs = all.filter(({ timing }) => timing !== "later");
    if (runs.length > 0 && keyOf(runs[0]!.call) === keyOf(caller)) return true;
    if (total(runs) < 2) return false;
    const definition = this.#code?.definitionOf(keyOf(caller));
    if (!definition) return true;
    const { looped, straight } = invocationsIn(definition.operations);
    const { kind, name } = runs[0]!.call;
    if (kind === "effect") return looped.size > 0 && straight.values().every((count) => count < total(runs));
    // What the caller does not call by name, it hands to something that calls it for each item.
    return looped.has(callWord(name)) || kind === "function" && !straight.has(callWord(name));
  }
}

function isOutside({ kind, name }: Call): boolean {
  return kind === "spy" || kind === "effect" && !/^\S+ (?:COMMIT|ROLLBACK|transaction)$|^respond$/.test(name);
}

/** The calls that are written in a loop, and how often each is written outside any. */
function invocationsIn(operations: Operation[]): { looped: Set<string>; straight: Map<string, number> } {
  const [looped, straight] = [new Set<string>(), new Map<string, number>()];
  const pending = [{ operations, isLooped: false }];
  for (const { operations, isLooped } of pending) {
    for (const operation of operations) {
      if (typeof operation === "string") continue;
      if ("word" in operation) {
        if (isLooped) looped.add(operation.word);
        else straight.set(operation.word, (straight.get(operation.word) ?? 0) + 1);
      } else if ("test" in operation) {
        pending.push({
          operations: [...operation.test, ...operation.then, ...operation.otherwise],
          isLooped,
        });
      } else if ("form" in operation && operation.form !== "closure") {
        pending.push({ operations: operation.body, isLooped: true });
      }
    }
  }
  return { looped, straight };
}
