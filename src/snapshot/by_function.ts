// A long trace that is complete in itself, with a block for the test and one for each function that calls
// something or enters an arm:
//
//   in the test
//     parse (lib.ts)
//   in parse (lib.ts)
//     readRow
//     2× readRow [way 2]
//   in readRow (lib.ts)
//     rc = readCell
//     s = skip
//     1: 3×rc s | 2: 2×(rc s)
//     branch: if (isBlank) then #9188d

import type { Arm, Call, Step, Trace } from "../reduce/trace.ts";
import {
  type Block,
  type Branch,
  type Callee,
  calleeOf,
  compareCallees,
  TEST_HEAD,
  THE_TEST,
  type Way,
  wording,
  wordMaker,
} from "./block.ts";
import { LineError } from "./errors.ts";
import { parseOptions } from "./parse.ts";
import { parseBlocks } from "./parse_block.ts";
import { renderBlock, renderBranches, renderWays, underHead } from "./render_block.ts";
import { Unfolding } from "./unfold.ts";
import { findWays } from "./ways.ts";

/** One block at a time, so that a check need not hold all of the text. */
export function* renderByFunction({ steps, arms }: Pick<Trace, "steps" | "arms">): Generator<string> {
  const { callees, wayOf } = findWays(steps);
  const branched = branchesByHead(arms);
  const calling = new Map([...callees].filter(([, { ways }]) => ways.some((steps) => steps.length > 0)));
  const listed = new Map<string, { callee: Callee }>([...branched, ...calling]);
  yield* underHead(TEST_HEAD, renderBlock(testBlock(steps, wayOf)));
  for (const { head, file } of Array.from(listed.values(), ({ callee }) => callee).sort(compareCallees)) {
    const ways = new Map<number, readonly Step[]>();
    for (const steps of calling.get(head)?.ways ?? []) ways.set(ways.size + 1, steps);
    yield* underHead(head, [
      ...renderWays(ways, wordMaker(file, wayOf)),
      ...renderBranches(branched.get(head)?.branches ?? []),
    ]);
  }
}

/** Reads back an entry that is written by function, less its marks. Throws a LineError. */
export function parseByFunction(lines: readonly string[]): Trace {
  const { options, next } = parseOptions(lines, 0);
  const unfolding = new Unfolding(parseBlocks(lines.map((text, at) => ({ text, at })).slice(next)));
  return { options, steps: unfolding.stepsOf(wayOfTest(unfolding.own, next)), arms: unfolding.arms() };
}

export function blockOf(callee: Callee, ways: Block["ways"] = new Map()): Block {
  return { callee, labels: new Map(), ways, branches: [] };
}

export function testBlock(steps: readonly Step[], wayOf: (call: Call) => number): Block {
  return blockOf(THE_TEST, new Map(steps.length > 0 ? [[1, wording("", wayOf)(steps)]] : []));
}

/** @param at Where the test's block should be. */
export function wayOfTest(blocks: ReadonlyMap<string, Block>, at: number): Way {
  const ways = blocks.get(TEST_HEAD)?.ways;
  const way = ways?.size === 0 ? [] : ways?.get(1);
  if (!way) throw new LineError(at, "is not followed by the steps of the test");
  return way;
}

export function branchesByHead(arms: readonly Arm[]): Map<string, { callee: Callee; branches: Branch[] }> {
  const byHead = new Map<string, { callee: Callee; branches: Branch[] }>();
  for (const { name, file, label, mark } of arms) {
    const callee = calleeOf({ name, file });
    if (!byHead.has(callee.head)) byHead.set(callee.head, { callee, branches: [] });
    byHead.get(callee.head)!.branches.push({ label, mark, isEntered: true, exceptions: [] });
  }
  return byHead;
}
