// Takes out of two traces whatever differs only because one run had more time. Background work is cut back to the
// point that both runs reached, and the rounds of a poll to those that an edit has changed. All that compares traces
// then sees two runs that got equally far, so timing can neither be a change nor make one worse.

import { isTimedRounds, PENDING_TIMER } from "../../reduce/rounds.ts";
import { type Call, call, isCall, repeat, type Step, type Wait } from "../../reduce/trace.ts";
import { distinctParents, forEachCall } from "../../reduce/walk.ts";
import { upsert } from "../../shared/upsert.ts";
import { keyOf } from "../change.ts";
import { pairOwnCalls, withTasksOpened } from "./own_calls.ts";
import { differingRounds, type Evener } from "./rounds.ts";
import {
  type Both,
  both,
  BOTH_WAYS,
  folded,
  isPlaceholder,
  isTimed,
  listOf,
  type Side,
  SIDES,
  within,
} from "./steps.ts";
import { complete, nested, type Work } from "./work.ts";

/** Traces with nothing that depends on timing are returned as they are. */
export function evenOut(before: readonly Step[], after: readonly Step[]): Both<readonly Step[]> {
  const traces: Both<readonly Step[]> = [before, after];
  const roots = both((side) => call({ kind: "task", steps: traces[side] }));
  const evened = complete(new TraceEvener(roots).calls(roots));
  return both((side) => evened[side].steps);
}

const NEITHER: Both<boolean> = [false, false];

class TraceEvener implements Evener {
  readonly #traces: Both<readonly Step[]>;
  readonly #isTimed: (step: Step) => boolean;
  readonly #evened = new Map<string, Both<Call>>();
  readonly #evenedAlone = both(() => new Map<number, Step>());
  #isUnderWay: ((step: Step) => boolean) | undefined;
  #reachesOutside: ((step: Step) => boolean) | undefined;
  #soleCalls: Both<Map<string, Call | undefined>> | undefined;
  #pools: Both<Map<string, Call[]>> | undefined;

  constructor(roots: Both<Call>) {
    this.#traces = both((side) => [roots[side]]);
    this.#isTimed = within(this.#traces, isTimed);
  }

  isUnderWay(round: Call): boolean {
    return (this.#isUnderWay ??= within(this.#traces, (step) => isCall(step) && step.unfinished))(round);
  }

  /** @param mayGoOn It has returned, but its caller was still waiting for it when the test ended. */
  *calls(calls: Both<Call>, mayGoOn = NEITHER): Work<Both<Call>> {
    const isCut = both((side) => calls[side].unfinished || mayGoOn[side]);
    if (calls[0].hash === calls[1].hash || !isCut.includes(true) && !calls.some(this.#isTimed)) return calls;
    const key = `${calls[0].hash} ${calls[1].hash} ${isCut}`;
    if (this.#evened.has(key)) return this.#evened.get(key)!;
    // A search for a moved call may lead back here.
    this.#evened.set(key, calls);
    const steps = yield* this.#level(calls, isCut);
    const outcome = isCut.includes(true) && { unfinished: false, throws: undefined, result: undefined };
    const evened = both((side) => call({ ...calls[side], ...outcome, steps: steps[side] }));
    this.#evened.set(key, evened);
    return evened;
  }

  *#level(callers: Both<Call>, isCut: Both<boolean>): Work<Both<readonly Step[]>> {
    const lists = both((side) => listOf(callers[side].steps));
    const isLater = (step: Call | Wait): step is Call => isCall(step) && step.later;
    const own = yield* this.#own(
      callers,
      withTasksOpened(both((side) => lists[side].filter((step) => !isLater(step)))),
      isCut,
    );
    const later = yield* this.#later(both((side) => lists[side].filter(isLater)), isCut);
    return both((side) => folded([...own[side], ...later[side]]));
  }

  *#own(callers: Both<Call>, steps: Both<(Call | Wait)[]>, isCut: Both<boolean>): Work<Both<Step[]>> {
    const calls = both((side) => steps[side].filter(isCall));
    const { pairs, setAside } = pairOwnCalls(calls, isCut, (step) => this.#reaches(step));
    const evened = both((): Step[] => []);
    for (const places of pairs) {
      const pair = both((side) => calls[side][places[side]]!);
      const isLast = both((side) =>
        isCut[side] && places[side] === calls[side].length - 1 && isCall(steps[side].at(-1)!)
      );
      const mayGoOn = both((side) => isCut[side] && goesOn(pair[side], isLast[side], callers[side]));
      let [a, b] = yield* nested(
        isTimedRounds(pair[0]) ? this.#loops(pair, callers) : this.calls(pair, mayGoOn),
      );
      // A caller that was cut short had not come to the wait that joins its calls.
      if (isCut.includes(true) && a.joined !== b.joined) a = call({ ...a, joined: b.joined });
      // The last of the calls that a library has made so far stands for the wait for all of them.
      const isOvertaken = both((side, other) =>
        isLast[side] && !pair[side].unfinished && setAside[other].has(places[other] + 1)
        && (pair[side].awaited || pair[side].returned)
      );
      if (isOvertaken.includes(true)) a = call({ ...a, awaited: b.awaited, returned: b.returned });
      [evened[0][places[0]], evened[1][places[1]]] = [a, b];
    }
    for (const side of SIDES) {
      for (const [at, step] of calls[side].entries()) {
        if (!setAside[side].has(at)) evened[side][at] ??= yield* nested(this.#alone(step, side));
      }
    }
    // Whether a wait has a line depends on what it has led to by the end.
    const showsWaits = !isCut.includes(true) && !calls.some((list) => list.some(isPlaceholder));
    return both((side) => {
      let at = 0;
      return steps[side].flatMap((step) => isCall(step) ? evened[side][at++] ?? [] : showsWaits ? step : []);
    });
  }

  *#later(calls: Both<Call[]>, isCut: Both<boolean>): Work<Both<Step[]>> {
    const evened = yield* this.#callbacks(
      both((side) => calls[side].filter((step) => !isTimedRounds(step))),
      isCut,
    );
    let timers = both((side) => calls[side].filter(isTimedRounds));
    if (timers[0].length !== timers[1].length && !isCut.includes(true)) {
      timers = both((side) => timers[side].filter(({ steps }) => steps.length > 0));
    }
    for (let at = 0; at < Math.max(timers[0].length, timers[1].length); at++) {
      const [a, b] = both((side) => timers[side][at]);
      if (a && b) {
        const rounds = yield* nested(differingRounds([roundsOf(a), roundsOf(b)], this));
        for (const side of SIDES) evened[side].push(call({ ...a, steps: rounds[side] }));
      } else if (!isCut[a ? 1 : 0] && (a ?? b)!.steps.length > 0) evened[a ? 0 : 1].push((a ?? b)!);
    }
    return evened;
  }

  /** A side that still expects a callback may lack some that the other side has had. */
  *#callbacks(all: Both<Call[]>, isCut: Both<boolean>): Work<Both<Step[]>> {
    const count = (side: Side, name: string): number =>
      all[side].filter((step) => isPlaceholder(step) && step.name === name).length;
    if (isCut.includes(true) || count(0, "") > 0 && count(1, "") > 0) return [[], []];
    // A timeout that is pending on both sides, such as a time limit, explains nothing.
    const expects = both((side, other) =>
      count(side, "") > 0 || count(side, PENDING_TIMER) > count(other, PENDING_TIMER)
    );
    const calls = both((side) => all[side].filter((step) => !isPlaceholder(step)));
    const evened = both((): Step[] => []);
    const order: Both<number>[] = [];
    for (const idOf of [({ hash }: Call) => hash, keyOf]) {
      const free = [...calls[1].keys()].filter((at) => !evened[1][at]).reverse();
      const waiting = Map.groupBy(free, (at) => idOf(calls[1][at]!));
      for (const [at, a] of calls[0].entries()) {
        const partner = evened[0][at] ? undefined : waiting.get(idOf(a))?.pop();
        if (partner === undefined) continue;
        [evened[0][at], evened[1][partner]] = yield* nested(this.calls([a, calls[1][partner]!]));
        order.push([at, partner]);
      }
    }
    // Callbacks that nothing else orders are sorted by what they did, which depends on how far they got.
    const isUnordered = expects.includes(true) || calls.flat().some(this.#isTimed);
    const result = both((side) => isUnordered ? order.map((places) => evened[side][places[side]]!) : []);
    for (const [side, other] of BOTH_WAYS) {
      for (const [at, step] of calls[side].entries()) {
        if (!evened[side][at] && !expects[other]) result[side].push(yield* nested(this.#alone(step, side)));
        else if (evened[side][at] && !isUnordered) result[side].push(evened[side][at]);
      }
    }
    return result;
  }

  /** Workers that run side by side share their work as it comes, so the rounds of all of them count together. */
  *#loops(loops: Both<Call>, callers: Both<Call>): Work<Both<Call>> {
    let rounds = yield* nested(differingRounds(both((side) => roundsOf(loops[side])), this));
    const pools = both((side) => (this.#pools ??= both((side) => poolsOf(this.#traces[side])))[side]);
    const [a, b] = both((side) => callers[side].awaited ? undefined : pools[side].get(keyOf(callers[side])));
    if (rounds[0].length > 0 && a && b) rounds = yield* nested(differingRounds([a, b], this));
    return both((side) => call({ ...loops[side], steps: rounds[side] }));
  }

  /** A step with no counterpart in its caller. Background work in it may have one elsewhere, if it was moved. */
  *#alone(step: Step, side: Side): Work<Step> {
    if (step.kind === "wait" || isTimedRounds(step)) return step;
    const known = this.#evenedAlone[side].get(step.hash);
    if (known) return known;
    this.#soleCalls ??= both((side) => soleCallsOf(this.#traces[side]));
    const [a, b] = both((side) => isCall(step) ? this.#soleCalls![side].get(keyOf(step)) : undefined);
    let evened: Step;
    if (a && b) evened = (yield* nested(this.calls([a, b])))[side];
    else {
      const steps: Step[] = [];
      for (const inner of step.steps) steps.push(yield* nested(this.#alone(inner, side)));
      evened = step.kind === "repeat" ? repeat(step.count, steps) : call({ ...step, steps });
    }
    this.#evenedAlone[side].set(step.hash, evened);
    return evened;
  }

  #reaches(step: Step): boolean {
    return (this.#reachesOutside ??= within(this.#traces, ({ kind }) => kind === "effect" || kind === "spy"))(
      step,
    );
  }
}

function roundsOf({ steps }: Call): Call[] {
  return steps.flatMap((step) => isCall(step) ? step : step.steps.filter(isCall));
}

/** Whether more may come to stand under a call for which its caller was still waiting, although it has returned. */
function goesOn(step: Call, isLast: boolean, caller: Call): boolean {
  const isWaitedFor = step.returned || step.joined > 0
    || isLast && (step.awaited || caller.kind === "effect");
  const handsOnPromise = step.steps.some((inner) =>
    isCall(inner) ? inner.returned : "on" in inner && inner.on === "return"
  );
  return isWaitedFor && (step.kind === "effect" || handsOnPromise);
}

/** The calls of the functions that a trace has in one form only. */
function soleCallsOf(steps: readonly Step[]): Map<string, Call | undefined> {
  const calls = new Map<string, Call | undefined>();
  forEachCall(steps, (step) => {
    const key = keyOf(step);
    calls.set(key, calls.has(key) && calls.get(key)?.hash !== step.hash ? undefined : step);
  });
  return calls;
}

/** By function, the rounds of its loops in all the calls that nobody awaited in turn. */
function poolsOf(steps: readonly Step[]): Map<string, Call[]> {
  const pools = new Map<string, Call[]>();
  for (const parent of distinctParents(steps)) {
    if (parent.kind !== "function" || parent.awaited) continue;
    for (const loop of parent.steps.filter(isTimedRounds)) {
      if (!loop.later) upsert(pools, keyOf(parent), () => []).push(...roundsOf(loop));
    }
  }
  return pools;
}
