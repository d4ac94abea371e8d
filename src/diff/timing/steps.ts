// What the files of this folder ask of steps.

import { Folder } from "../../reduce/fold.ts";
import { isTimedRounds } from "../../reduce/rounds.ts";
import { type Call, isCall, type Step, type Wait } from "../../reduce/trace.ts";
import { distinctParents, unfold } from "../../reduce/walk.ts";

/** Something of the earlier trace, and the same of the later one. */
export type Both<T> = [before: T, after: T];

export const SIDES = [0, 1] as const;
/** Each side, with the other. */
export const BOTH_WAYS = [[0, 1], [1, 0]] as const;
export type Side = typeof SIDES[number];

export function both<T>(of: (side: Side, other: Side) => T): Both<T> {
  return [of(0, 1), of(1, 0)];
}

/** One level with its repeats written out. */
export function listOf(steps: readonly Step[]): (Call | Wait)[] {
  const list: (Call | Wait)[] = [];
  for (const [step, count] of unfold(steps)) for (let i = 0; i < count; i++) list.push(step);
  return list;
}

export function folded(steps: Iterable<Step>): readonly Step[] {
  const folder = new Folder();
  for (const step of steps) folder.add(step);
  return folder.finish();
}

/** It holds the place of whatever a callback or a function that is not shown has yet to call. */
export function isPlaceholder(step: Step): boolean {
  return step.kind === "task" && step.unfinished && step.steps.length === 0;
}

/** Returns a test of whether a step of some traces, or anything under it, has a property. */
export function within(traces: Both<readonly Step[]>, has: (step: Step) => boolean): (step: Step) => boolean {
  const found = new Set<number>();
  const test = (step: Step): boolean => has(step) || found.has(step.hash);
  for (const parent of distinctParents(traces.flat())) if (parent.steps.some(test)) found.add(parent.hash);
  return test;
}

export function isTimed(step: Step): boolean {
  return isCall(step) && step.unfinished || isTimedRounds(step);
}
