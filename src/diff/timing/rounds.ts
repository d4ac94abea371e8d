// Compares the kinds of round that a poll or an interval had in two runs.

import { isTimedRounds, LAST_ROUND, ONE_ROUND } from "../../reduce/rounds.ts";
import { type Call, call, hashSteps, isCall } from "../../reduce/trace.ts";
import { forEachCall } from "../../reduce/walk.ts";
import { keyOf } from "../change.ts";
import { type Both, both, isPlaceholder, listOf, SIDES } from "./steps.ts";
import { nested, type Work } from "./work.ts";

/** More would tell of the same edit again. */
const MAX_TOLD = 8;
/** Each kind that only one side has is held against each that both have, unless there are more pairs than this. */
const MAX_PAIRS = 100_000;

export interface Evener {
  /** Two calls, less what timing has made differ. */
  calls(calls: Both<Call>): Work<Both<Call>>;
  /** Whether a call, or one under it, was still waiting when the test ended. */
  isUnderWay(call: Call): boolean;
}

/** Returns the rounds that timing does not explain, each opposite the most like it. None if the flow is the same. */
export function* differingRounds(all: Both<readonly Call[]>, evener: Evener): Work<Both<Call[]>> {
  const agree = function*(a: Call, b: Call): Work<boolean> {
    const [left, right] = yield* nested(evener.calls([a, b]));
    return hashSteps(left.steps) === hashSteps(right.steps);
  };
  if (all.some((rounds) => rounds.length === 0)) return [[], []];
  const rounds: Both<Call[]> = [[], []];
  for (const side of SIDES) {
    // A round that was cut short could become anything, so it counts only if it is no start of another.
    const cut = all[side].filter((round) => evener.isUnderWay(round)).sort((a, b) => sizeOf(b) - sizeOf(a));
    const kept = rounds[side] = all[side].filter((round) => !cut.includes(round) && !isBareExit(round));
    for (const round of cut) if (!(yield* some(kept, (other) => agree(other, round)))) kept.push(round);
  }

  const hashes = both((side) => new Set(rounds[side].map(({ steps }) => hashSteps(steps))));
  const matched = new Set(
    both((side, other) => rounds[side].filter(({ steps }) => hashes[other].has(hashSteps(steps)))).flat(),
  );
  const isAffordable = (rounds[0].length + rounds[1].length - matched.size) * rounds[0].length <= MAX_PAIRS;
  for (const a of isAffordable ? rounds[0] : []) {
    for (const b of rounds[1]) {
      if (!(matched.has(a) && matched.has(b)) && (yield* agree(a, b))) matched.add(a).add(b);
    }
  }

  const lone = both((side) => rounds[side].filter((round) => !matched.has(round)));
  // Time adds kinds of round to one side. An edit takes one away and puts another in its place.
  const isReplaced = lone.every((rounds) => rounds.some((round) => !isLast(round)));
  const suspects: Both<Call[]> = [[], []];
  const parts = new Parts();
  for (const [side, other] of [[0, 1], [1, 0]] as const) {
    for (const round of lone[side]) {
      const isUnreached = isLast(round)
        ? !all[other].some(isLast)
        : !all[other].some(isWhole) || round.unfinished && rounds[side].some(isWhole);
      const isExcused = !(isReplaced && !isLast(round))
        && (isUnreached
          || isAffordable && (yield* some([...matched], (whole) => parts.isPart(round, whole))));
      if (!isExcused && suspects[side].length < MAX_TOLD) suspects[side].push(round);
    }
  }

  const pairs = suspects[0].map((round): Both<Call> => [round, mostLike(round, suspects[1], all[1])]);
  for (const round of suspects[1]) {
    if (!pairs.some(([, b]) => b === round)) pairs.push([mostLike(round, suspects[0], all[0]), round]);
  }
  const told: Both<Call[]> = [[], []];
  for (const pair of pairs) {
    const evened = yield* nested(evener.calls(pair));
    for (const side of SIDES) told[side].push(call({ ...evened[side], name: ONE_ROUND }));
  }
  return told;
}

function isWhole({ name, unfinished }: Call): boolean {
  return name === ONE_ROUND && !unfinished;
}

function isLast({ name }: Call): boolean {
  return name === LAST_ROUND;
}

/** The loop only found its condition false, which is not the same as a round that does nothing. */
function isBareExit(round: Call): boolean {
  return isLast(round) && round.steps.length === 0;
}

function* some<T>(items: readonly T[], test: (item: T) => Work<boolean>): Work<boolean> {
  for (const item of items) if (yield* test(item)) return true;
  return false;
}

function sizeOf({ steps }: Call): number {
  let size = 0;
  forEachCall(steps, (_, times) => size += times);
  return size;
}

function calleesOf({ steps }: Call): Set<string> {
  const keys = new Set<string>();
  forEachCall(steps, (callee) => keys.add(keyOf(callee)));
  return keys;
}

/** Among the suspects, if there are any. */
function mostLike(round: Call, suspects: Call[], all: readonly Call[]): Call {
  const own = calleesOf(round);
  const distances = (suspects.length > 0 ? suspects : all).map((other) => ({
    other,
    distance: own.symmetricDifference(calleesOf(other)).size + +(other.name !== round.name) / 2,
  }));
  return distances.reduce((best, next) => next.distance < best.distance ? next : best).other;
}

/** Tells whether one call did nothing that another did not do too, as a poll that finds no work does. */
class Parts {
  readonly #known = new Map<string, boolean>();

  *isPart(part: Call, whole: Call): Work<boolean> {
    if (part.hash === whole.hash || isTimedRounds(part)) return true;
    const key = `${part.hash} ${whole.hash}`;
    if (!this.#known.has(key)) this.#known.set(key, yield* nested(this.#hasStepsOf(part, whole)));
    return this.#known.get(key)!;
  }

  *#hasStepsOf(part: Call, whole: Call): Work<boolean> {
    const [wanted, offered] = [part, whole].map(({ steps }) =>
      listOf(steps).filter(isCall).filter((step) => !isPlaceholder(step))
    ) as Both<Call[]>;
    let next = 0;
    for (const step of wanted) {
      if (next === offered.length && whole.unfinished) return true;
      for (let isFound = false; !isFound;) {
        const other = offered[next++];
        if (!other) return false;
        isFound = keyOf(step) === keyOf(other) && step.awaited === other.awaited
          && (step.throws === other.throws || step.unfinished || other.unfinished)
          && (yield* this.isPart(step, other));
      }
    }
    return true;
  }
}
