// Decides which of the entries that are being written are to use shared blocks, and for which steps.

import { isFormat1 } from "../format1/entries.ts";
import { isCall, type Step, type Trace } from "../reduce/trace.ts";
import { type Branch, calleeOf, singlesOf } from "./block.ts";
import { branchesByHead } from "./by_function.ts";
import { type Entry, isByFunction, isSameText, parseEntry } from "./entry.ts";
import { attempt, LineError } from "./errors.ts";
import { subjectOf } from "./line.ts";
import { renderSteps } from "./render.ts";
import type { Reading } from "./shared_blocks.ts";
import { findWays, type Taken } from "./ways.ts";

/** A tree of up to so many lines stays one, even among long traces through the same functions. */
const SHORT_TREE = 20;
/** Shorter set-up, or a step that fewer tests have, reads better in place. */
const FEWEST_SET_UP_LINES = 5;
const FEWEST_SET_UP_TESTS = 3;

/** An entry that is being written, and is to use shared blocks. */
export interface Draft {
  test: string;
  entry: Entry;
  trace: Trace;
  /** For a tree, the steps that it leaves to the shared blocks. */
  sharedSteps: ReadonlySet<Step> | undefined;
  /** What it needs blocks for, by head. */
  callees: Map<string, Taken>;
  /** The arms that it entered, and the marks, by head. */
  branches: Map<string, { branches: Branch[] }>;
  marks: Map<string, string>;
  number: number | undefined;
}

/**
 * @param written In the order of their names.
 * @param former The entries that used shared blocks before this update.
 * @param testCount How many tests the file will have.
 */
export function draftsOf(
  written: ReadonlyMap<string, Entry>,
  former: readonly Reading[],
  testCount: number,
): Draft[] {
  const all = [...written].flatMap(([test, entry]) => {
    const trace = isFormat1(entry) ? undefined : attempt(() => parseEntry(entry));
    if (!trace || trace instanceof LineError || !isSameText(entry, trace)) return [];
    return { test, entry, trace, callees: findWays(trace.steps).callees };
  });
  const inLongTraces = new Set([
    ...all.flatMap(({ entry, callees }) => isByFunction(entry) ? [...callees.keys()] : []),
    ...former.flatMap(({ unfolding, sharedSteps }) => sharedSteps ? [] : [...unfolding.reached.keys()]),
  ]);
  const trees = new Set(
    all.filter(({ entry, trace, callees }) =>
      !isByFunction(entry) && (!hasLines(trace.steps, SHORT_TREE + 1)
        || [...callees.keys()].filter((head) => inLongTraces.has(head)).length <= callees.size / 2)
    ),
  );

  const counts = new Map<number, number>();
  for (const { trace } of trees) {
    for (const hash of new Set(trace.steps.map(({ hash }) => hash))) {
      counts.set(hash, (counts.get(hash) ?? 0) + 1);
    }
  }
  const fewestTests = Math.max(2, Math.min(FEWEST_SET_UP_TESTS, testCount));
  const knownSetUp = new Set(
    singlesOf(former.map(({ sharedSteps = [] }) => sharedSteps)).values().map(({ callee }) => callee?.head),
  );
  const isSetUp = (step: Step): boolean => {
    const subject = subjectOf(step);
    return isCall(subject) && hasLines([step], FEWEST_SET_UP_LINES)
      && (counts.get(step.hash)! >= fewestTests || knownSetUp.has(calleeOf(subject).head));
  };

  return all.flatMap((candidate) => {
    const { steps, arms, code = [] } = candidate.trace;
    const setUp = trees.has(candidate) ? steps.filter(isSetUp) : undefined;
    // What a test is about stays a tree, even if other tests do just the same.
    if (setUp?.length === steps.length) setUp.pop();
    if (setUp?.length === 0) return [];
    return {
      ...candidate,
      ...setUp && { callees: findWays(setUp).callees },
      sharedSteps: setUp && new Set(setUp),
      branches: branchesByHead(arms),
      marks: new Map(code.map(({ name, file, mark }) => [calleeOf({ name, file }).head, mark])),
      number: undefined,
    };
  });
}

function hasLines(steps: readonly Step[], count: number): boolean {
  return !renderSteps(steps).drop(count - 1).next().done;
}
