// Pairs up the calls that one function made in two runs, and finds those that only one run had time for.

import type { Call, Step } from "../../reduce/trace.ts";
import { PLAIN_BEGIN } from "../../reduce/transactions.ts";
import { keyOf } from "../change.ts";
import { type Both, both, isPlaceholder, type Side, SIDES } from "./steps.ts";

export interface Pairing {
  /** The places of calls that stand for each other. */
  pairs: Both<number>[];
  /** The places of those that are on one side only because of timing. */
  setAside: Both<Set<number>>;
}

/**
 * @param isCut The function was still waiting when the test ended.
 * @param reachesOutside Whether a call leads to an effect or a spied method.
 */
export function pairOwnCalls(
  calls: Both<readonly Call[]>,
  isCut: Both<boolean>,
  reachesOutside: (step: Step) => boolean,
): Pairing {
  const pairs: Both<number>[] = [];
  const setAside = both(() => new Set<number>());
  const next: Both<number> = [0, 0];
  for (let a, b; (a = calls[0][next[0]]) && (b = calls[1][next[1]]);) {
    const idle: Side | undefined = isPlaceholder(a) ? 0 : isPlaceholder(b) ? 1 : undefined;
    if (idle === undefined) {
      if (keyOf(a) !== keyOf(b)) break;
      pairs.push([next[0]++, next[1]++]);
    } else {
      // The loser of a race holds the place of whatever it would have called.
      const standsForOther = a.joined > 0 && b.joined > 0 || keyOf(a) === keyOf(b) && a.joined === b.joined;
      for (const side of standsForOther ? SIDES : [idle]) setAside[side].add(next[side]++);
    }
  }

  const rest = both((side) => [...calls[side].keys()].slice(next[side]));
  const waiting = Map.groupBy(
    rest[1].toReversed(),
    (at) => isPlaceholder(calls[1][at]!) || keyOf(calls[1][at]),
  );
  for (const at of rest[0]) {
    const partner = isPlaceholder(calls[0][at]!) ? undefined : waiting.get(keyOf(calls[0][at]))?.pop();
    if (partner !== undefined) pairs.push([at, partner]);
  }
  const paired = both((side) => new Set(pairs.map((pair) => pair[side])));
  const lone = (side: Side): number[] =>
    rest[side].filter((at) => !paired[side].has(at) && !setAside[side].has(at));

  for (const [side, other] of [[0, 1], [1, 0]] as const) {
    for (const at of lone(side).filter((at) => isPlaceholder(calls[side][at]!))) {
      setAside[side].add(at);
      const isJoined = calls[side][at]!.joined > 0;
      const loser = lone(other).find((at) =>
        isJoined ? calls[other][at]!.joined > 0 : calls[other][at]!.kind === "task"
      );
      if (loser !== undefined) setAside[other].add(loser);
    }
  }

  const tails = both((side) => {
    const last = pairs.reduce((last, pair) => Math.max(last, pair[side]), -1);
    const tail = lone(side).filter((at) => at > last);
    // A transaction is a line of its own only once it has a statement.
    const begin = isCut[side] ? tail.findIndex((at) => PLAIN_BEGIN.test(calls[side][at]!.name)) : -1;
    for (const at of begin < 0 ? [] : tail.splice(begin)) setAside[side].add(at);
    return tail;
  });
  const reaches = both((side, other) =>
    tails[side].slice(0, tails[other].length).some((at) => reachesOutside(calls[side][at]!))
  );
  for (const [side, other] of [[0, 1], [1, 0]] as const) {
    if (!isCut[other]) continue;
    // What stands where the other side did something else has been replaced, or has only been put off by it.
    const kept = reaches[side] && !reaches[other] ? 0 : tails[other].length;
    for (const at of tails[side].slice(kept)) setAside[side].add(at);
  }
  return { pairs, setAside };
}
