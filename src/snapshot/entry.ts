import type { Trace } from "../reduce/trace.ts";
import { withoutMarks } from "./marks.ts";
import { renderArms, renderOptions, renderTree } from "./render.ts";
import { renderArmsByFunction, renderStepsByFunction, TEST_BLOCK } from "./render_by_function.ts";

/** A tree reads best, so it is kept while it fits on a screen, or is at most so many times as long. */
const SHORT_TREE = 50;
const TREE_ALLOWANCE = 2;
/** The indents of a deeper tree would grow with the square of its length. */
const DEEPEST_TREE = 50;

/** One test's part of a snapshot file. */
export interface Entry {
  /** What stands under the test's name, less one indent, with shared blocks written out. */
  lines: readonly string[];
  /** Where each line is in the file, for an entry that was read from one. */
  lineNumbers?: readonly number[];
  /** Why a shared block could not be written out. */
  fault?: string;
  /** The whole of a long trace of format 1. Absent if its file is. */
  gzip?: Uint8Array | undefined;
}

/** New entries by test name. Undefined removes one. */
export type Revisions = ReadonlyMap<string, Entry | undefined>;

/** A trace as a tree or by function. The choice rests on its calls, since both forms list every arm. */
export function entryLines(trace: Trace): string[] {
  const treeWithin = (most: number): string[] | undefined =>
    renderTree({ options: {}, steps: trace.steps, arms: [] }, most, DEEPEST_TREE);
  let tree = treeWithin(SHORT_TREE);
  if (!tree) {
    const blocks = renderStepsByFunction(trace.steps);
    tree = treeWithin(TREE_ALLOWANCE * blocks.length);
    if (!tree) return byFunction(trace, blocks);
  }
  return [...renderOptions(trace), ...tree, ...renderArms(trace.arms)];
}

function byFunction(trace: Trace, blocks: string[] = renderStepsByFunction(trace.steps)): string[] {
  return [...renderOptions(trace), ...blocks, ...renderArmsByFunction(trace.arms)];
}

export function isByFunction({ lines }: Entry): boolean {
  return lines[0] === TEST_BLOCK || lines[1] === TEST_BLOCK;
}

/** The quick check that nearly every test ends with. Traces that fail it may still have the same flow. */
export function isSameText(entry: Entry, trace: Trace): boolean {
  const lines = isByFunction(entry) ? byFunction(trace) : renderTree(trace, entry.lines.length);
  return lines !== undefined && isSameLines(lines, withoutMarks(entry.lines));
}

export function isSameLines(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((line, index) => line === b[index]);
}
