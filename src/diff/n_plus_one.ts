import type { Operation } from "../instrument/table.ts";
import type { Call } from "../reduce/trace.ts";
import { upsert } from "../shared/upsert.ts";
import { type Census, takeCensus, type Tally } from "./census.ts";
import { type Callee, calleeOf, keyOf, type NPlusOne, type Sources } from "./change.ts";
import { type Run, runsOf, total } from "./runs.ts";
import { callWord, SiteIndex } from "./site_index.ts";

/** Finds the effect or spied method that some new calls repeat for each item. */
export class NPlusOneFinder {
  #hasOutsideCalls: boolean | undefined;
  readonly #repeated = new Map<string, boolean>();
  readonly #earlierTimes = new Map<string, number>();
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
      if (!isOutside(call) || times < 2) continue;
      const was = this.#timesBefore(key);
      if (was > 1) continue;
      // One more call from one more place is no pattern.
      if (caller && this.#isLoop(caller, runs) || times > was + 1 && this.#isRepeatedByProject(key)) {
        return { nPlusOne: { callee: calleeOf(call), times } };
      }
    }
    return undefined;
  }

  /** A trace has each kind of a poll's rounds once, so what ran once in each of them ran once. */
  #timesBefore(key: string): number {
    const { times = 0 } = this.before.get(key) ?? {};
    if (times < 2) return times;
    return upsert(this.#earlierTimes, key, () => {
      const all = [...callsLeadingTo(key, this.before)].map(({ runs }) => runs);
      const isPolled = all.some((runs) => runs.some(({ isRound }) => isRound));
      return isPolled && all.every((runs) => byRound(runs).every((round) => total(round) < 2)) ? 1 : times;
    });
  }

  /** As opposed to a test that makes the same request three times. */
  #isRepeatedByProject(key: string): boolean {
    return upsert(this.#repeated, key, () => {
      const isItem = (runs: Run[]): boolean =>
        runs.some(({ timing, isRound }) => timing !== "later" && !isRound);
      return callsLeadingTo(key, this.after, isItem).some(({ caller, runs }) => this.#isLoop(caller, runs));
    });
  }

  /** Whether a loop or a recursion makes these calls, and not the clock, or code that has each written out. */
  #isLoop(caller: Callee, all: Run[]): boolean {
    return byRound(all.filter(({ timing }) => timing !== "later")).some((runs) => {
      const { call, call: { kind, name }, isRound } = runs[0]!;
      if (keyOf(call) === keyOf(caller)) return true;
      if (total(runs) < 2) return false;
      const definition = this.#code?.definitionOf(keyOf(caller));
      if (!definition) return true;
      // A poll is a loop too, and does not count.
      const { looped, straight } = invocationsIn(definition.operations, isRound ? 2 : 1);
      if (kind === "effect") {
        return looped.size > 0 && straight.values().every((count) => count < total(runs));
      }
      // What the caller does not call by name, it hands to something that calls it for each item.
      return looped.has(callWord(name)) || kind === "function" && !straight.has(callWord(name));
    });
  }
}

/** The calls of something by each of its callers, then those of the callers, as far up as `goesOn` allows. */
function* callsLeadingTo(
  start: string,
  census: Census,
  goesOn = (_: Run[]): boolean => true,
): Generator<{ caller: Callee; runs: Run[] }> {
  const keys = new Set([start]);
  for (const key of keys) {
    for (const caller of census.get(key)!.callers) {
      if (!caller) continue;
      const runs = runsOf(caller.steps).filter(({ call }) => keyOf(call) === key);
      yield { caller: calleeOf(caller), runs };
      if (goesOn(runs)) keys.add(keyOf(caller));
    }
  }
}

function byRound(runs: Run[]): Run[][] {
  return [...Map.groupBy(runs, ({ round }) => round).values()];
}

function isOutside({ kind, name }: Call): boolean {
  return kind === "spy" || kind === "effect" && !/^\S+ (?:COMMIT|ROLLBACK|transaction)$|^respond$/.test(name);
}

/** The calls that are written inside so many loops, and how often each other one is written. */
function invocationsIn(
  operations: Operation[],
  loops: number,
): { looped: Set<string>; straight: Map<string, number> } {
  const [looped, straight] = [new Set<string>(), new Map<string, number>()];
  const pending = [{ operations, depth: 0 }];
  for (const { operations, depth } of pending) {
    for (const operation of operations) {
      if (typeof operation === "string") continue;
      if ("word" in operation) {
        if (depth >= loops) looped.add(operation.word);
        else straight.set(operation.word, (straight.get(operation.word) ?? 0) + 1);
      } else if ("test" in operation) {
        pending.push({
          operations: [...operation.test, ...operation.then, ...operation.otherwise],
          depth,
        });
      } else if ("form" in operation && operation.form !== "closure") {
        pending.push({ operations: operation.body, depth: depth + 1 });
      }
    }
  }
  return { looped, straight };
}
