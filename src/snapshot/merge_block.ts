// The shared block of one callee, for the entries that are being written and those that are not.

import {
  type Block,
  type Branch,
  type Callee,
  enters,
  keyOfBranch,
  singlesOf,
  type Way,
  wording,
} from "./block.ts";
import type { Draft } from "./drafts.ts";
import { isPlain } from "./render_block.ts";
import type { Reading } from "./shared_blocks.ts";
import type { WayNumbers } from "./way_numbers.ts";

/** The tests that reach a callee. */
export interface Users {
  drafts: readonly Draft[];
  /** Those that are not being written. The block must go on saying of them what it did. */
  kept: readonly Reading[];
}

export function mergeBlock(
  callee: Callee,
  former: Block | undefined,
  users: Users,
  numbers: WayNumbers,
): Block {
  const { head } = callee;
  const ways = new Map<number, Way>();
  const borrowed = new Set<string>();
  for (const { unfolding } of users.kept) {
    for (const [number, { words, isOwn }] of unfolding.reached.get(head)?.ways ?? []) {
      if (!isOwn) ways.set(number, words);
    }
    for (const { line } of singlesOf(unfolding.own.get(head)?.ways.values() ?? [])) borrowed.add(line);
  }
  const wordsOf = wording(callee.file, numbers.ofCall);
  for (const draft of users.drafts) {
    for (const steps of draft.callees.get(head)!.ways) {
      const number = numbers.of(head, steps);
      if (!ways.has(number)) ways.set(number, wordsOf(steps));
    }
  }
  if (ways.size === 1 && ways.get(1)?.length === 0) ways.clear();
  const lines = new Set(
    isPlain(ways, (word) => word) ? [] : singlesOf(ways.values()).values().map(({ line }) => line),
  );
  return {
    callee,
    labels: new Map([...former?.labels ?? []].filter(([, line]) => lines.has(line) || borrowed.has(line))),
    ways,
    branches: mergeBranches(head, former?.branches ?? [], users),
    mark: users.drafts.map(({ marks }) => marks.get(head)).find((mark) => mark) ?? former?.mark,
  };
}

function mergeBranches(head: string, former: readonly Branch[], users: Users): Branch[] {
  const byKey = (branches: readonly Branch[] = []): Map<string, Branch> =>
    new Map(branches.map((branch) => [keyOfBranch(branch), branch]));
  const before = byKey(former);
  const kept = users.kept.filter(({ unfolding }) => unfolding.reached.has(head));
  const drafts = users.drafts.map((draft) => ({
    ...draft,
    entered: byKey(draft.branches.get(head)?.branches),
  }));
  return [...new Map([...before, ...drafts.flatMap(({ entered }) => [...entered])])].flatMap(
    ([key, { label, mark }]) => {
      const was = before.get(key);
      const tests = [
        ...kept.map(({ number }) => ({ number, isEntered: !!was && enters(was, number) })),
        ...drafts.map(({ number, entered }) => ({ number, isEntered: entered.has(key) })),
      ];
      // A test with no number cannot be an exception here. A tree cannot say so itself either.
      const isEntered = kept.some(({ number }) => number === undefined)
        ? !!was?.isEntered
        : drafts.every(({ sharedSteps, entered }) => !sharedSteps || entered.has(key))
          && tests.filter((test) => test.isEntered).length > tests.length / 2;
      const exceptions = rangesOf(
        tests.flatMap((test) => test.isEntered === isEntered ? [] : test.number ?? []),
      );
      return isEntered || exceptions.length > 0 ? { label, mark, isEntered, exceptions } : [];
    },
  );
}

function rangesOf(numbers: readonly number[]): Branch["exceptions"] {
  const ranges: [number, number][] = [];
  for (const number of numbers.toSorted((a, b) => a - b)) {
    const last = ranges.at(-1);
    if (last && number <= last[1] + 1) last[1] = number;
    else ranges.push([number, number]);
  }
  return ranges;
}
