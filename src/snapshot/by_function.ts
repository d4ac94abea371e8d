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
} from "./block.ts";
import { LineError } from "./errors.ts";
import { parseOptions } from "./parse.ts";
import { parseBlocks } from "./parse_block.ts";
import { renderBlock, underHead } from "./render_block.ts";
import { Unfolding } from "./unfold.ts";
import { findWays } from "./ways.ts";

export function renderByFunction({ steps, arms }: Pick<Trace, "steps" | "arms">): string[] {
  const { callees, numbers } = findWays(steps);
  const wayOf = (call: Call): number => numbers.get(call.hash)!;
  const branched = branchesByHead(arms);
  const render = (block: Block): string[] => underHead(block.callee.head, renderBlock(block));
  const calling = new Map([...callees].filter(([, { ways }]) => ways.some((steps) => steps.length > 0)));
  const listed = new Map<string, { callee: Callee }>([...branched, ...calling]);
  // One block at a time, since its words take many times the room of its text.
  const lines = Array.from(listed.values(), ({ callee }) => callee).sort(compareCallees).flatMap((callee) => {
    const wordsOf = wording(callee.file, wayOf);
    const ways = new Map(calling.get(callee.head)?.ways.map((steps, index) => [index + 1, wordsOf(steps)]));
    return render({ ...blockOf(callee, ways), branches: branched.get(callee.head)?.branches ?? [] });
  });
  return render(testBlock(steps, wayOf)).concat(lines);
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
