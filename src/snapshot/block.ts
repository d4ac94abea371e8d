// What one function did, in one test or in several:
//
//   in readRow (lib.ts)
//     rc = readCell
//     s = skip
//     1: 3×rc s | 2: 2×(rc2 s)
//     branch: if (isBlank) then #9188d in tests 1-3 7
//     code: a1b2c3

import { type Arm, type Call, call, compareText, type Step } from "../reduce/trace.ts";
import { HashTable } from "../shared/hash_table.ts";
import { isSameLine, renderLine } from "./line.ts";

export const HEAD_PREFIX = "in ";
export const TEST_HEAD = "in the test";
export const NO_STEPS_WORD = "-";
export const WAY_SUFFIX = / \[way ([1-9]\d{0,8})\]$/;

/** A function, an effect or anything else that is called. */
export interface Callee {
  /** The first line of its block. */
  head: string;
  kind: Call["kind"];
  name: string;
  file: string;
}

export const THE_TEST: Callee = { head: TEST_HEAD, kind: "task", name: "", file: "" };

/** One list of steps that a callee took. What those did in turn is left to their own ways. */
export type Way = readonly Word[];
export type Word = Single | Rounds;

export interface Single {
  line: string;
  /** Has all that the line says. */
  step: Step;
  /** Undefined for a wait. */
  callee: Callee | undefined;
  /** Which of the callee's ways it took. */
  way: number;
  /** The line that it was read from, as a LineError counts. */
  at?: number;
}

export interface Rounds {
  count: number;
  round: Way;
  at?: number;
}

/** An arm, and which of the tests that reach its function entered it. */
export interface Branch extends Pick<Arm, "label" | "mark"> {
  /** What holds for a test that is no exception. */
  isEntered: boolean;
  /** Ranges of test numbers. */
  exceptions: readonly (readonly [number, number])[];
}

export interface Block {
  callee: Callee;
  /** Lines by their labels. */
  labels: ReadonlyMap<string, string>;
  ways: ReadonlyMap<number, Way>;
  /** Sorted, in a block that was read. */
  branches: readonly Branch[];
  mark?: string | undefined;
}

/** By file, and then by name. */
const callees: Record<Call["kind"], Map<string, Map<string, Callee>>> = {
  function: new Map(),
  effect: new Map(),
  spy: new Map(),
  task: new Map(),
};

/** The same object each time. */
export function calleeOf(
  { kind = "function", name, file }: { kind?: Call["kind"]; name: string; file: string },
): Callee {
  let inFile = callees[kind].get(file);
  if (!inFile) callees[kind].set(file, inFile = new Map());
  let callee = inFile.get(name);
  if (!callee) {
    const head = HEAD_PREFIX + renderLine(call({ kind, name, file }), "");
    inFile.set(name, callee = { head, kind, name, file });
  }
  return callee;
}

export function compareCallees(a: Callee, b: Callee): number {
  return compareText(a.file, b.file) || compareText(a.head, b.head);
}

export function compareBranches(a: Pick<Arm, "label" | "mark">, b: Pick<Arm, "label" | "mark">): number {
  return compareText(a.label, b.label) || compareText(a.mark, b.mark);
}

export function keyOfBranch({ label, mark }: Pick<Arm, "label" | "mark">): string {
  return `${label} #${mark}`;
}

/** @param test Its number, if it has one. */
export function enters({ isEntered, exceptions }: Branch, test: number | undefined): boolean {
  return isEntered
    !== (test !== undefined && exceptions.some((range) => range[0] <= test && test <= range[1]));
}

/** A block that lists no ways stands for a callee that called nothing. */
export function wayIn(block: Block | undefined, number: number): Way | undefined {
  return block?.ways.size ? block.ways.get(number) : number === 1 ? [] : undefined;
}

// The functions below recurse only on repeats, which nest no deeper than the logarithm of the number of calls.

/** Turns a step of a callee in this file into a word. */
export function wordMaker(file: string, wayOf: (call: Call) => number): (step: Step) => Word {
  // Steps that differ further down have the same line, and a long trace has thousands of them to each.
  const lines = new Map<Callee, { step: Call; line: string }>();
  return function wordOf(step): Word {
    if (step.kind === "repeat") return { count: step.count, round: step.steps.map(wordOf) };
    if (step.kind === "wait") return { line: renderLine(step, file), step, callee: undefined, way: 1 };
    const callee = calleeOf(step);
    let last = lines.get(callee);
    if (!last || !isSameLine(step, last.step)) {
      lines.set(callee, last = { step, line: renderLine(step, file) });
    }
    return { line: last.line, step, callee, way: wayOf(step) };
  };
}

/** For ways that are kept: equal steps become one word. */
export function wording(file: string, wayOf: (call: Call) => number): (steps: readonly Step[]) => Way {
  const wordOf = wordMaker(file, wayOf);
  const words: Word[] = [];
  const numbers = new HashTable();
  return (steps) => steps.map((step) => words[numbers.numberOf(step.hash) - 1] ??= wordOf(step));
}

export function singlesOf(ways: Iterable<Way>, singles: Set<Single> = new Set()): Set<Single> {
  for (const way of ways) {
    for (const word of way) {
      if ("round" in word) singlesOf([word.round], singles);
      else singles.add(word);
    }
  }
  return singles;
}

export function isSameWay(a: Way, b: Way | undefined): boolean {
  return a.length === b?.length && a.every((word, index) => {
    const other = b[index]!;
    return "round" in word
      ? "round" in other && word.count === other.count && isSameWay(word.round, other.round)
      : "line" in other && word.line === other.line && word.way === other.way;
  });
}
