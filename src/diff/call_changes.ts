// Compares two call trees caller by caller. Tallying what each caller calls, instead of aligning lines, takes
// linear time and yields what a person would say: who now calls whom, how often, and before what.

import { type Call, hashSteps, type Step } from "../reduce/trace.ts";
import { isTransaction } from "../reduce/transactions.ts";
import { Awaiting } from "./awaiting.ts";
import { changesBeneath, newOutcomes } from "./beneath.ts";
import { hasCall, takeCensus, type Tally } from "./census.ts";
import {
  type Callee,
  calleeOf,
  type ChangeDetail,
  type Circumstances,
  keyOf,
  type Sources,
} from "./change.ts";
import { NPlusOneFinder } from "./n_plus_one.ts";
import { findReorderings } from "./reorderings.ts";
import { type Run, runsOf, total, without, zip } from "./runs.ts";
import { pairRewrites, statementsInTransactions } from "./statements.ts";

/** Past this many, the flow is simply another one. What the outside can tell of the rest is still found: see outside.ts. */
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
  /** Calls that one side has more of, with all that they did. */
  readonly unpaired: Call[] = [];
  readonly before: Map<string, Tally>;
  readonly after: Map<string, Tally>;
  readonly #pending: Pair[];
  readonly #seen = new Set<string>();
  readonly #nPlusOnes: NPlusOneFinder;
  readonly #sides: (readonly Step[])[];
  #inTransactions: Set<string>[] | undefined;

  constructor(before: readonly Step[], after: readonly Step[], sources?: Sources) {
    this.before = takeCensus(before);
    this.after = takeCensus(after);
    this.#nPlusOnes = new NPlusOneFinder(this.before, this.after, sources);
    this.#sides = [before, after];
    this.#pending = hashSteps(before) === hashSteps(after)
      ? []
      : [{ caller: null, owner: null, before, after }];
    for (const pair of this.#pending) if (this.changes.length < MOST_CHANGES) this.#compareLevel(pair);
    this.changes.splice(MOST_CHANGES);
    if (this.#pending.length > 0 && this.changes.length === 0) {
      this.changes.push({ type: "reordered", caller: null });
    }
    if (this.#pending.length === 0) return;
    const isTold = ({ callee }: { callee: Callee }): boolean =>
      this.changes.some((change) => change.type === "outcome" && keyOf(change.callee) === keyOf(callee));
    this.changes.push(...newOutcomes(this.before, this.after).filter((change) => !isTold(change)));
  }

  #compareLevel({ caller, owner, before, after }: Pair): void {
    const [oldRuns, newRuns] = [runsOf(before), runsOf(after)];
    const olds = Map.groupBy(oldRuns, ({ call }) => keyOf(call));
    const news = Map.groupBy(newRuns, ({ call }) => keyOf(call));
    const found = this.changes.length;
    const awaiting = new Awaiting(before, after, [...oldRuns, ...newRuns]);
    const steady = new Set<string>();
    let differsInside = false;

    const rewritten = this.#findRemovals(caller, olds, news);
    for (const [key, current] of news) {
      const old = olds.get(key);
      if (!old) {
        if (!rewritten.has(current)) this.#added(caller, owner, current);
        continue;
      }
      const callee = calleeOf(current[0]!.call);
      const [was, now] = [total(old), total(current)];
      const repeats = current.some(({ isRound }) => isRound);
      if (repeats !== old.some(({ isRound }) => isRound)) {
        this.changes.push({ type: "repetition", caller, callee, repeats });
        for (const run of [...old, ...current]) this.unpaired.push(run.call);
        continue;
      }
      const [lost, gained] = [without(old, current), without(current, old)];
      if (was === now) steady.add(key);
      else {
        this.changes.push({
          type: "count",
          caller,
          callee,
          was,
          now,
          ...now > was && this.#nPlusOnes.find(caller, current),
        });
        const odd = [...lost, ...gained].map(({ call }) => call);
        // An edit of the test must not hide one of the code.
        if (caller) { for (const call of odd) this.unpaired.push(call); }
        else this.changes.push(...changesBeneath(odd, this.before, this.after));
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
    this.changes.push(...findReorderings(caller, oldRuns, newRuns, steady));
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
    const callee = calleeOf(b);
    if (!isCut && a.throws !== b.throws && !passesOn(a, b)) {
      const isPartial = b.throws
        ? this.before.get(keyOf(b))!.outcomes.has(b.throws)
        : this.after.get(keyOf(a))!.outcomes.has(a.throws);
      const [was, now] = [a.throws ?? null, b.throws ?? null];
      this.changes.push({ type: "outcome", callee, was, now, ...isPartial && { partly: true } });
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

  #removed(caller: Callee | null, runs: Run[]): void {
    const callee = calleeOf(runs[0]!.call);
    const isPartial = hasCall(this.after, caller, callee);
    const [heir] = isPartial ? [] : callersOnlyIn(this.after, this.before, callee);
    if (heir !== undefined) return this.#noteMove(callee, heir, caller, runs);
    for (const run of runs) this.unpaired.push(run.call);
    const circumstances = circumstancesOf(runs, isPartial);
    this.changes.push({ type: "removed", caller, callee, times: total(runs), ...circumstances });
  }

  #added(caller: Callee | null, owner: Callee | null, runs: Run[]): void {
    const callee = calleeOf(runs[0]!.call);
    const isPartial = hasCall(this.before, caller, callee);
    const [from] = isPartial ? [] : callersOnlyIn(this.before, this.after, callee);
    if (from !== undefined) return this.#noteMove(callee, caller, from, runs, owner);
    for (const run of runs) this.unpaired.push(run.call);
    const circumstances = circumstancesOf(runs, isPartial);
    this.changes.push({
      type: "added",
      caller,
      callee,
      times: total(runs),
      ...circumstances,
      ...this.#nPlusOnes.find(caller, runs),
    });
  }

  #noteMove(
    callee: Callee,
    caller: Callee | null,
    from: Callee | null,
    runs: Run[],
    owner: Callee | null = caller,
  ): void {
    const key = keyOf(callee);
    const [was, now] = (this.#inTransactions ??= this.#sides.map(statementsInTransactions)).map((keys) =>
      keys.has(key)
    );
    const [old, current] = [this.before.get(key)!, this.after.get(key)!];
    this.changes.push(
      was && !now
        ? { type: "transaction", caller, callee, inside: false }
        : { type: "moved", caller, callee, from, ...current.call.later && { later: true } },
    );
    // Which call became which is plain only where there is one.
    if (current.times === 1) this.#compareCalls(old.call, current.call, owner);
    else {
      for (const run of runs) this.unpaired.push(run.call);
      this.changes.push(...changesBeneath(runs.map(({ call }) => call), this.before, this.after));
    }
  }
}

/** Who calls a function on one side and not on the other, provided that it is called as often on both. */
function callersOnlyIn(
  side: Map<string, Tally>,
  other: Map<string, Tally>,
  callee: Callee,
): (Callee | null)[] {
  const [here, there] = [side.get(keyOf(callee)), other.get(keyOf(callee))];
  if (!here || here.times !== there?.times) return [];
  const known = new Set(there.callers.map(keyOf));
  return here.callers.filter((caller) => !known.has(keyOf(caller))).map((caller) =>
    caller ? calleeOf(caller) : null
  );
}

function circumstancesOf(runs: Run[], isPartial: boolean): Circumstances {
  return {
    ...runs.every(({ timing }) => timing === "later") && { later: true },
    ...isPartial && { partly: true },
  };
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
