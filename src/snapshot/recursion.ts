// A function that calls itself the same way at every level is written once:
//
//   3× nested: factorial
//     innermost: factorial
//     multiply

import { type Call, call, isCall, type Step } from "../reduce/trace.ts";
import { isSameLine } from "./line.ts";

/** How far apart two levels of one recursion may be, as in `walk` → `forEach callback` → `walk`. */
const LONGEST_CYCLE = 4;
const MOST_LOOKED_AT = 64;

export interface Recursion {
  count: number;
  /** The child to take at each step from one level to the next. */
  path: readonly number[];
  /** What the deepest level has where the others have the next level. */
  innermost: Step;
}

export function findRecursion(outer: Call): Recursion | undefined {
  const queue = [{ parent: outer, path: [] as number[] }];
  let lookedAt = 0;
  for (const { parent, path: above } of queue) {
    for (const [index, step] of parent.steps.entries()) {
      if (++lookedAt > MOST_LOOKED_AT) return undefined;
      if (!isCall(step) || step.steps.length === 0) continue;
      const path = [...above, index];
      let innermost: Step = step;
      let count = 1;
      for (let next; (next = nextLevel(outer, innermost, path)); count++) innermost = next;
      if (count > 1) return { count, path, innermost };
      if (path.length < LONGEST_CYCLE) queue.push({ parent: step, path });
    }
  }
  return undefined;
}

/** If `level` is like `pattern` everywhere but at the end of `path`, what it has there. */
function nextLevel(pattern: Step, level: Step, path: readonly number[]): Step | undefined {
  for (const index of path) {
    if (!isCall(pattern) || !isCall(level) || !isSameLine(pattern, level)) return undefined;
    const { steps } = level;
    if (steps.length !== pattern.steps.length) return undefined;
    if (pattern.steps.some((step, i) => i !== index && step.hash !== steps[i]!.hash)) return undefined;
    pattern = pattern.steps[index]!;
    level = steps[index]!;
  }
  return level;
}

/** Nests `pattern`, which holds the innermost step at the end of `path`, inside itself. */
export function expandRecursion(pattern: Call, count: number, path: readonly number[]): Call {
  const around = (parent: Call, depth: number, inner: Call): Call => {
    const index = path[depth]!;
    const child = depth === path.length - 1 ? inner : around(parent.steps[index] as Call, depth + 1, inner);
    return call({ ...parent, steps: parent.steps.with(index, child) });
  };
  let nested = pattern;
  for (let level = 1; level < count; level++) nested = around(pattern, 0, nested);
  return nested;
}
