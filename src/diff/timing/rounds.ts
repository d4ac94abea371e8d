// Compares the kinds of round that a poll or an interval had in two runs.

import { FIRST_ROUND, LAST_ROUND, ONE_ROUND } from "../../reduce/rounds.ts";
import { type Call, call, hashSteps } from "../../reduce/trace.ts";
import { forEachCall } from "../../reduce/walk.ts";
import { keyOf } from "../change.ts";
import { doesLessOutside, isMix, Parts } from "./likeness.ts";
import { type Both, both, BOTH_WAYS, type Side, SIDES } from "./steps.ts";
import { nested, type Work } from "./work.ts";

/** Past this many kinds of round that only one side has, the flow is simply another one. */
const MAX_LONE = 40;

/** A round has its like on the other side, lies further than that side got, is a part of a round that both have, or none of these. */
type Standing = "matched" | "unreached" | "part" | "unexplained";

export interface Evener {
  /** Two calls, less what timing has made differ. */
  calls(calls: Both<Call>): Work<Both<Call>>;
  /** Whether a call, or one under it, was still waiting when the test ended. */
  isUnderWay(call: Call): boolean;
}

/** Returns the rounds that timing does not explain, each opposite the most like it. None if the flow is the same. */
export function* differingRounds(all: Both<readonly Call[]>, evener: Evener): Work<Both<Call[]>> {
  if (all.some((rounds) => rounds.length === 0)) return [[], []];
  const rounds: Both<Call[]> = [yield* distinctKinds(all[0], evener), yield* distinctKinds(all[1], evener)];
  const matched = yield* matchedKinds(rounds, evener);
  const lone = (side: Side): Call[] => rounds[side].filter((round) => !matched.has(round)).slice(0, MAX_LONE);

  const parts = new Parts();

  // The first round may fill a cache or open a connection. Timing decides whether it is also one that finds work.
  for (const [side, other] of BOTH_WAYS) {
    for (
      const first of lone(side).filter((round) => round.name === FIRST_ROUND && isMix(round, rounds[other]))
    ) {
      matched.add(first);
      for (const round of lone(other)) {
        if (round.name !== FIRST_ROUND && isMix(round, rounds[side]) && (yield* parts.isPart(round, first))) {
          matched.add(round);
        }
      }
    }
  }

  function* standingOf(round: Call, side: Side, other: Side): Work<Standing> {
    if (matched.has(round) || isBareExit(round)) return "matched";
    const isUnreached = isLast(round)
      ? !all[other].some(isLast)
      : !all[other].some(isWhole) || round.unfinished && rounds[side].some(isWhole);
    if (isUnreached) return "unreached";
    if (isWhole(round) && matched.values().some((whole) => doesLessOutside(round, whole))) return "part";
    return (yield* some(matched, (whole) => parts.isPart(round, whole))) ? "part" : "unexplained";
  }

  // The most alike go first, as a round that has found its counterpart excuses those that are parts of it.
  const pairs: Both<Call>[] = [];
  const candidates = both((side) => [
    ...lone(side),
    ...rounds[side].filter((round) => matched.has(round)).slice(0, MAX_LONE),
    ...all[side].filter(isBareExit),
  ]);
  const nearest = SIDES.some((side) => lone(side).length > 0) ? yield* byLikeness(candidates, evener) : [];
  const stages = [
    (a: Standing, b: Standing) => a === "unexplained" && b === "unexplained",
    (a: Standing, b: Standing) => a === "unexplained" || b === "unexplained",
    // Time adds kinds of round to one side. An edit takes one away and puts another in its place.
    (a: Standing, b: Standing, pair: Both<Call>) => a === b && a !== "matched" && !pair.some(isLast),
  ];
  for (const isEdit of stages) {
    for (const pair of nearest) {
      if (!isEdit(yield* standingOf(pair[0], 0, 1), yield* standingOf(pair[1], 1, 0), pair)) continue;
      pairs.push(pair);
      matched.add(pair[0]).add(pair[1]);
    }
  }

  const told: Both<Call[]> = [[], []];
  for (const pair of pairs) {
    const evened = yield* nested(evener.calls(pair));
    for (const side of SIDES) told[side].push(call({ ...evened[side], name: ONE_ROUND }));
  }
  return told;
}

/** A round that was cut short could become anything, so it counts only if it is not the start of another. */
function* distinctKinds(rounds: readonly Call[], evener: Evener): Work<Call[]> {
  const kinds = rounds.filter((round) => !evener.isUnderWay(round) && !isBareExit(round));
  for (
    const round of rounds.filter((round) => evener.isUnderWay(round)).sort((a, b) => sizeOf(b) - sizeOf(a))
  ) {
    if (!(yield* some(kinds, (other) => agree([other, round], evener)))) kinds.push(round);
  }
  return kinds;
}

/** The rounds of both sides that the other side has too. */
function* matchedKinds(rounds: Both<Call[]>, evener: Evener): Work<Set<Call>> {
  const hashes = both((side) => new Set(rounds[side].map(({ steps }) => hashSteps(steps))));
  const lone = both((side, other) =>
    rounds[side].filter(({ steps }) => !hashes[other].has(hashSteps(steps)))
  );
  const matched = new Set(rounds.flat()).difference(new Set(lone.flat()));
  for (const [side, other] of BOTH_WAYS) {
    for (const round of lone[side].slice(0, MAX_LONE)) {
      const agrees = (partner: Call): Work<boolean> =>
        agree(both((at) => at === side ? round : partner), evener);
      if (yield* some(rounds[other], agrees)) matched.add(round);
    }
  }
  return matched;
}

function* agree(rounds: Both<Call>, evener: Evener): Work<boolean> {
  const [a, b] = yield* nested(evener.calls(rounds));
  return hashSteps(a.steps) === hashSteps(b.steps);
}

/** Each round of one side with each of the other, those that have the most calls in common first. */
function* byLikeness(rounds: Both<readonly Call[]>, evener: Evener): Work<Both<Call>[]> {
  const distances = new Map<Both<Call>, number>();
  for (const a of rounds[0]) {
    for (const b of rounds[1]) {
      const [left, right] = (yield* nested(evener.calls([a, b]))).map(calleesOf);
      const inCommon = left!.intersection(right!).size;
      const distance = left!.size + right!.size - 2 * inCommon + +(isLast(a) !== isLast(b)) / 2;
      distances.set([a, b], distance - inCommon / (inCommon + 1) / 2);
    }
  }
  return [...distances.keys()].sort((a, b) => distances.get(a)! - distances.get(b)!);
}

function isWhole({ name, unfinished }: Call): boolean {
  return name !== LAST_ROUND && !unfinished;
}

function isLast({ name }: Call): boolean {
  return name === LAST_ROUND;
}

/** The loop only found its condition false, which is not the same as a round that does nothing. */
function isBareExit(round: Call): boolean {
  return isLast(round) && round.steps.length === 0;
}

function* some<T>(items: Iterable<T>, test: (item: T) => Work<boolean>): Work<boolean> {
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
