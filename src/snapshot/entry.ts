import { type Arm, hashSteps, type Trace } from "../reduce/trace.ts";
import { TEST_HEAD } from "./block.ts";
import { parseByFunction, renderByFunction } from "./by_function.ts";
import { LineError } from "./errors.ts";
import { assignMarks, parseMarks, renderMarks, withoutMarks } from "./marks.ts";
import { parseTree } from "./parse.ts";
import { renderArms, renderOptions, renderTree } from "./render.ts";
import { parseRevision, renderRevision, withoutRevision, withRevision } from "./revision_line.ts";
import { compareArms } from "./unfold.ts";

/** A tree reads best, so it is kept while it fits on a screen, or is at most so many times as long. */
const SHORT_TREE = 50;
const TREE_ALLOWANCE = 2;
/** The indents of a deeper tree would grow with the square of its length. */
const DEEPEST_TREE = 50;

/** One test's part of a snapshot file. */
export interface Entry {
  /** What would stand under the test's name, less one indent, if it shared nothing with other tests. */
  readonly lines: readonly string[];
  /** Where each line is in the file, for an entry that stands there as it is. */
  lineNumbers?: readonly number[];
  /**
   * For an entry that uses shared blocks, its trace, which is cheaper to have than its lines. A LineError counts
   * the lines of the file. A test that matches has no use for the marks.
   */
  resolve?(wanted?: { marks: boolean }): Trace | LineError;
  /** For such an entry, the revision that wrote it. Use `revisionOf`. */
  readonly revision?: number;
  /** Why it cannot be put together from the shared blocks. */
  readonly fault?: string | undefined;
  /** The whole of a long trace of format 1. Absent if its file is. */
  gzip?: Uint8Array | undefined;
}

/** New entries by test name. Undefined removes one. */
export type Revisions = ReadonlyMap<string, Entry | undefined>;

export function toEntry(trace: Trace): Entry {
  return { lines: [...entryLines(trace), ...renderMarks(trace.steps, trace.code), ...renderRevision(trace)] };
}

/** The revision of the recorder that wrote an entry. */
export function revisionOf(entry: Entry): number {
  return entry.revision ?? parseRevision(entry.lines);
}

/** An entry's lines, less those that are never compared. */
export function flowLinesOf({ lines }: Pick<Entry, "lines">): readonly string[] {
  return withoutMarks(withoutRevision(lines));
}

/** A trace's flow as a tree or by function. The choice rests on its calls, since both forms list every arm. */
export function entryLines(trace: Trace): string[] {
  const calls = { options: {}, steps: trace.steps, arms: [] };
  const tree = renderTree(calls, SHORT_TREE, DEEPEST_TREE)
    ?? renderTree(calls, TREE_ALLOWANCE * [...renderByFunction(calls)].length, DEEPEST_TREE);
  return [...renderOptions(trace), ...tree ? [...tree, ...renderArms(trace.arms)] : renderByFunction(trace)];
}

/** Reads back the lines of `toEntry`. Throws a LineError. */
export function parseEntry(entry: Entry): Trace {
  const flow = flowLinesOf(entry);
  const trace = isByFunction(entry) ? parseByFunction(flow) : parseTree(flow);
  const code = assignMarks(parseMarks(withoutRevision(entry.lines)), trace.steps);
  return withRevision(code.length > 0 ? { ...trace, code } : trace, revisionOf(entry));
}

export function isByFunction({ lines }: Entry): boolean {
  return lines[0] === TEST_HEAD || lines[1] === TEST_HEAD;
}

/** The quick check that nearly every test ends with. Traces that fail it may still have the same flow. */
export function isSameText(entry: Entry, trace: Trace): boolean {
  const stored = entry.resolve?.({ marks: false });
  if (stored) {
    return !(stored instanceof LineError) && hashSteps(stored.steps) === hashSteps(trace.steps)
      && isSameLines(renderOptions(stored), renderOptions(trace)) && isSameArms(stored.arms, trace.arms);
  }
  const lines = flowLinesOf(entry);
  if (!isByFunction(entry)) {
    const tree = renderTree(trace, entry.lines.length);
    return tree !== undefined && isSameLines(tree, lines);
  }
  let next = 0;
  const isNext = (line: string): boolean => line === lines[next++];
  return renderOptions(trace).every(isNext) && renderByFunction(trace).every(isNext) && next === lines.length;
}

function isSameArms(a: readonly Arm[], b: readonly Arm[]): boolean {
  return a.length === b.length && a.every((arm, index) => compareArms(arm, b[index]!) === 0);
}

export function isSameLines(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((line, index) => line === b[index]);
}
