// Compares two call trees caller by caller. Tallying what each caller calls, instead of aligning lines, takes
// linear time and yields what a person would say: who now calls whom, how often, and before what.

import { type Call, hashSteps, type Step } from "../reduce/trace.ts";
import { isTransaction } from "../reduce/transactions.ts";
import { Awaiting } from "./awaiting.ts";
import { takeCensus, type Tally } from "./census.ts";
import { type Callee, calleeOf, type ChangeDetail, keyOf, type Sources } from "./change.ts";
import { NPlusOneFinder } from "./n_plus_one.ts";
import { type Run, runsOf, total, without, zip } from "./runs.ts";
import { isSameFlow } from "./same_flow.ts";
import { pairRewrites, statementsInTransactions } from "./statements.ts";

/** Reorderings named for one caller. More would describe the same shuffle again. */
const MOST_REORDERINGS = 3;

/** Past this many, the flow is simply another one, and nobody reads the rest. */
const MOST_CHANGES = 2500;

interface Pair {
  caller: Callee | null;
  /** The same, or for a transaction, the function that it is in. */
  owner: Callee | null;
  before: readonly Step[];
  after: readonly Step[];
}

export class CallComparison {
  readonly changes: ChangeDetail[] = [];
  /** The new identity of each renamed function, by its old key. */
  readonly renames: Map<string, Callee> = new Map();
  /** Calls that one side has more of, with all that they did. */
  readonly unpaired: Call[] = [];
  readonly before: Map<string, Tally>;
  readonly after: Map<string, Tally>;
  readonly #pending: Pair[];
  readonly #seen = new Set<string>();
  readonly #claimed = new Set<string>();
  readonly #nPlusOnes: NPlusOneFinder;
  readonly #sides: (readonly Step[])[];
  #inTransactions: Set<string>[] | undefined;

  constructor(before: readonly Step[], after: readonly Step[], readonly sources: Sources | undefined) {
    this.before = takeCensus(before);
    this.after = takeCensus(after);
    this.#nPlusOnes = new NPlusOneFinder(this.before, this.after);
    this.#sides = [before, after];
    this.#pending = isSameFlow(before, after) ? [] : [{ caller: null, owner: null, before, after }];
    for (const pair of this.#pending) if (this.changes.length < MOST_CHANGES) this.#compareLevel(pair);
    this.changes.splice(MOST_CHANGES);
    if (this.#pending.length > 0 && this.changes.length === 0) {
      this.changes.push({ type: "reordered", caller: null });
    }
  }

  #oldKey(call: Call | undefined): string {
    const key = keyOf(call);
    const renamed = this.renames.get(key);
    return renamed ? keyOf(renamed) : key;
  }

  #compareLevel({ caller, owner, before, after }: Pair): void {
    const [oldRuns, newRuns] = [runsOf(before), runsOf(after)];
    this.#findRenames(oldRuns, newRuns);
    if (this.changes.length >= MOST_CHANGES) return;
    const olds = Map.groupBy(oldRuns, ({ call }) => this.#oldKey(call));
    const news = Map.groupBy(newRuns, ({ call }) => keyOf(call));
    const found = this.changes.length;
    const awaiting = new Awaiting(before, after, [...oldRuns, ...newRuns]);
    const steady = new Set<string>();
    let differsInside = false;

    const rewritten = this.#findRemovals(caller, olds, news);
    for (const [key, current] of news) {
      const old = olds.get(key);
      if (!old) {
        if (!rewritten.has(current)) this.#added(caller, current);
        continue;
      }
      const callee = calleeOf(current[0]!.call);
      const [was, now] = [total(old), total(current)];
      const [lost, gained] = [without(old, current), without(current, old)];
      if (was === now) steady.add(key);
      else {
        this.changes.push({
          type: "count",
          caller,
          callee,
          was,
          now,
          ...now > was && this.#nPlusOnes.find(current),
        });
        for (const { call } of [...lost, ...gained]) this.unpaired.push(call);
      }
      for (const [a, b] of was === now ? zip(old, current) : zip(lost, gained)) {
        if (a.call.hash === b.call.hash && a.timing === b.timing) continue;
        if (lost.length === 0) {
          this.changes.push({ type: "reordered", caller, callee, overtaken: callee });
          break;
        }
        differsInside = true;
        if (a.call.transaction !== b.call.transaction) {
          const inside = b.call.transaction === "inside" || a.call.transaction === "outside";
          this.changes.push({ type: "transaction", caller: owner, callee, inside });
        }
        const timing = awaiting.ofCall(a, b);
        if (timing) this.changes.push({ type: "awaiting", caller, callee, ...timing });
        this.#compareCalls(a.call, b.call, owner);
      }
    }
    this.#findReorderings(caller, oldRuns, newRuns, steady);
    if (this.changes.length > found) return;
    const others = awaiting.ofOthers();
    if (others || !differsInside) this.changes.push({ type: "awaiting", caller, ...others });
  }

  /** Returns the new statements that have taken the place of one that is gone. */
  #findRemovals(caller: Callee | null, olds: Map<string, Run[]>, news: Map<string, Run[]>): Set<Run[]> {
    const onlyIn = (side: typeof olds, other: typeof olds): Run[][] =>
      [...side].filter(([key]) => !other.has(key)).map(([, runs]) => runs);
    const gone = onlyIn(olds, news);
    const rewrites = pairRewrites(gone, onlyIn(news, olds));
    for (const old of gone) {
      const [heir] = rewrites.get(old) ?? [];
      const was = calleeOf(old[0]!.call);
      if (heir) this.changes.push({ type: "rewritten", caller, callee: calleeOf(heir.call), was });
      else this.#removed(caller, old);
    }
    return new Set(rewrites.values());
  }

  #compareCalls(a: Call, b: Call, owner: Callee | null): void {
    const pair = `${a.hash} ${b.hash}`;
    if (this.#seen.has(pair)) return;
    this.#seen.add(pair);
    const isCut = a.unfinished || b.unfinished;
    if (isCut && isSameFlow([a], [b])) return;
    const callee = calleeOf(b);
    if (!isCut && a.throws !== b.throws && !passesOn(a, b)) {
      this.changes.push({ type: "outcome", callee, was: a.throws ?? null, now: b.throws ?? null });
    }
    for (const of of isCut || a.throws !== b.throws ? ["args"] as const : ["args", "result"] as const) {
      if (a[of] !== b[of]) {
        this.changes.push({ type: "value", callee, of, was: a[of] ?? null, now: b[of] ?? null });
      }
    }
    if (hashSteps(a.steps) !== hashSteps(b.steps)) {
      this.#pending.push({
        caller: callee,
        owner: isTransaction(b) ? owner : callee,
        before: a.steps,
        after: b.steps,
      });
    }
  }

  /** A function that is gone, in whose place a new one does the same, has been renamed or moved. */
  #findRenames(oldRuns: Run[], newRuns: Run[]): void {
    const candidates = (runs: Run[], isCandidate: (key: string) => boolean): Run[][] =>
      [...Map.groupBy(runs.filter(({ call }) => call.kind === "function"), ({ call }) => keyOf(call))]
        .filter(([key]) => isCandidate(key)).map(([, group]) => group);
    const gone = candidates(oldRuns, (key) => !this.after.has(key) && !this.renames.has(key));
    if (gone.length === 0) return;
    const fresh = candidates(newRuns, (key) => !this.before.has(key) && !this.#claimed.has(key));
    const byName = Map.groupBy(fresh, ([run]) => run!.call.name);
    for (const [index, old] of gone.entries()) {
      if (this.changes.length >= MOST_CHANGES) return;
      const { call } = old[0]!;
      if (this.sources?.lineOf(call.name, call.file) !== undefined) continue;
      const inItsPlace = gone.length === fresh.length
        ? fresh[index]
        : fresh.length === 1
        ? fresh[0]
        : undefined;
      const heir = byName.get(call.name)?.[0]
        ?? (inItsPlace && this.#isHeir(old, inItsPlace) ? inItsPlace : undefined);
      const callee = heir && calleeOf(heir[0]!.call);
      if (!callee || this.#claimed.has(keyOf(callee))) continue;
      this.renames.set(keyOf(call), callee);
      this.#claimed.add(keyOf(callee));
      this.changes.push({ type: "renamed", callee, was: calleeOf(call) });
    }
  }

  #isHeir(old: Run[], fresh: Run[]): boolean {
    const [a, b] = [old[0]!.call, fresh[0]!.call];
    if (a.file !== b.file || total(old) !== total(fresh)) return false;
    // With no source to show that the old one is gone, two leaves have nothing in common but their place.
    if (a.steps.length === 0) return b.steps.length === 0 && this.sources !== undefined;
    const calleesOf = ({ steps }: Call, other: Map<string, Tally>): string =>
      runsOf(steps).map(({ call, count }) => `${count} ${other.has(keyOf(call)) ? keyOf(call) : ""}`).join();
    return calleesOf(a, this.after) === calleesOf(b, this.before);
  }

  #removed(caller: Callee | null, runs: Run[]): void {
    const { call } = runs[0]!;
    for (const run of runs) this.unpaired.push(run.call);
    const callee = calleeOf(call);
    const [moved] = this.#callersOnlyIn(this.after, this.before, keyOf(call));
    if (moved !== undefined) this.#noteMove(callee, moved, caller);
    else this.changes.push({ type: "removed", caller, callee, times: total(runs) });
  }

  #added(caller: Callee | null, runs: Run[]): void {
    const { call } = runs[0]!;
    for (const run of runs) this.unpaired.push(run.call);
    const callee = calleeOf(call);
    const [from] = this.#callersOnlyIn(this.before, this.after, keyOf(call));
    if (from !== undefined) this.#noteMove(callee, caller, from);
    else {
      this.changes.push({ type: "added", caller, callee, times: total(runs), ...this.#nPlusOnes.find(runs) });
    }
  }

  /** Who calls a function on one side and not on the other, provided that it is called as often on both. */
  #callersOnlyIn(side: Map<string, Tally>, other: Map<string, Tally>, key: string): (Callee | null)[] {
    const [here, there] = [side.get(key), other.get(key)];
    if (!here || here.times !== there?.times) return [];
    const known = new Set(there.callers.map((caller) => this.#oldKey(caller)));
    return here.callers.filter((caller) => !known.has(this.#oldKey(caller)))
      .map((caller) => caller ? calleeOf(caller) : null);
  }

  #noteMove(callee: Callee, caller: Callee | null, from: Callee | null): void {
    const [was, now] = (this.#inTransactions ??= this.#sides.map(statementsInTransactions)).map((keys) =>
      keys.has(keyOf(callee))
    );
    this.changes.push(
      was && !now
        ? { type: "transaction", caller, callee, inside: false }
        : { type: "moved", caller, callee, from },
    );
  }

  /** Among the functions that are called as often as before, names the first that has overtaken another. */
  #findReorderings(caller: Callee | null, oldRuns: Run[], newRuns: Run[], steady: Set<string>): void {
    for (let named = 0; named < MOST_REORDERINGS && steady.size > 1; named++) {
      const olds = oldRuns.filter(({ call }) => steady.has(this.#oldKey(call)));
      const news = newRuns.filter(({ call }) => steady.has(keyOf(call)));
      const pair = zip(olds, news).find(([a, b]) => this.#oldKey(a.call) !== keyOf(b.call));
      if (!pair) return;
      const [overtaken, overtaker] = pair;
      const [lateKey, earlyKey] = [this.#oldKey(overtaken.call), keyOf(overtaker.call)];
      const callee = calleeOf(overtaker.call);
      if (
        overtaken.timing !== "later"
        || news.some((run) => run.timing === "later" && keyOf(run.call) === lateKey)
      ) {
        this.changes.push({ type: "reordered", caller, callee, overtaken: calleeOf(overtaken.call) });
      }
      // Set aside whichever of the two has travelled further, which is the one that was moved.
      const fell = news.slice(news.indexOf(overtaker)).findIndex(({ call }) => keyOf(call) === lateKey);
      const rose = olds.slice(olds.indexOf(overtaken)).findIndex(({ call }) =>
        this.#oldKey(call) === earlyKey
      );
      steady.delete(fell > rose ? lateKey : earlyKey);
    }
  }
}

/** Whether a call's new outcome is only that of a call under it, passed on. */
function passesOn(a: Call, b: Call): boolean {
  const [olds, news] = [runsOf(a.steps), runsOf(b.steps)];
  const thrower = (b.throws ? news : olds).findLast(({ call }) => call.throws === (b.throws ?? a.throws))
    ?.call;
  const counterparts = (b.throws ? olds : news).filter(({ call }) =>
    thrower && keyOf(call) === keyOf(thrower)
  );
  return counterparts.length > 0 && counterparts.every(({ call }) => call.throws !== thrower!.throws);
}
