// Pairs up the calls that one function made in two runs, and finds those that only one run had time for.

import { type Call, call, isCall, type Step, type Wait } from "../../reduce/trace.ts";
import { PLAIN_BEGIN } from "../../reduce/transactions.ts";
import { keyOf } from "../change.ts";
import { type Both, both, BOTH_WAYS, isPlaceholder, type Side, SIDES } from "./steps.ts";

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
      const standsForOther = a.joined > 0 && b.joined > 0 || a.returned && b.returned
        || a.joined === b.joined && keyOf(a) === keyOf(b);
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

  for (const [side, other] of BOTH_WAYS) {
    for (const [at, step] of calls[side].entries()) {
      if (!isPlaceholder(step)) continue;
      if (step.joined === 0) {
        // It stands for all the work that nobody waits for, between its neighbours.
        const from = pairs.findLast((pair) => pair[side] < at)?.[other] ?? -1;
        const to = pairs.find((pair) => pair[side] > at)?.[other] ?? Infinity;
        for (const place of lone(other)) {
          const work = calls[other][place]!;
          if (from < place && place < to && work.joined === 0 && mayBeTask(work)) setAside[other].add(place);
        }
      } else if (!setAside[side].has(at)) {
        const loser = lone(other).find((place) => calls[other][place]!.joined > 0);
        if (loser !== undefined) setAside[other].add(loser);
      }
      setAside[side].add(at);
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
  for (const [side, other] of BOTH_WAYS) {
    if (!isCut[other]) continue;
    // What stands where the other side did something else has been replaced, or has only been put off by it.
    const kept = reaches[side] && !reaches[other] ? 0 : tails[other].length;
    for (const at of tails[side].slice(kept)) setAside[side].add(at);
  }
  return { pairs, setAside };
}

/** Under `scope: "effects"`, a task of one step, or of steps that are not async, is just those steps. */
function mayBeTask({ kind, awaited, returned }: Call): boolean {
  return kind !== "function" && !awaited && !returned;
}

/** Writes each unfinished task of one step as that step, where the other side has it so. */
export function withTasksOpened(steps: Both<(Call | Wait)[]>): Both<(Call | Wait)[]> {
  return both((side, other) =>
    steps[side].map((step) => {
      const [only, second] = step.steps;
      if (step.kind !== "task" || step.name || !step.unfinished || !only || second || !isCall(only)) {
        return step;
      }
      const count = (list: (Call | Wait)[]): number =>
        list.filter((one) => isCall(one) && keyOf(one) === keyOf(only)).length;
      return count(steps[other]) > count(steps[side])
        ? call({ ...only, awaited: false, joined: step.joined })
        : step;
    })
  );
}
