// What one function did, in one test or in several:
//
//   in readRow (lib.ts)
//     rc = readCell
//     s = skip
//     1: 3×rc s | 2: 2×(rc2 s)
//     branch: if (isBlank) then #9188d in tests 1-3 7
//     code: a1b2c3

import { type Arm, type Call, call, compareText, isCall, type Step } from "../reduce/trace.ts";
import { HashTable } from "../shared/hash_table.ts";
import { upsert } from "../shared/upsert.ts";
import { renderLine } from "./line.ts";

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
  branches: readonly Branch[];
  mark?: string | undefined;
}

export function calleeOf(
  { kind = "function", name, file }: { kind?: Call["kind"]; name: string; file: string },
): Callee {
  return { head: HEAD_PREFIX + renderLine(call({ kind, name, file }), ""), kind, name, file };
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
    !== (test !== undefined && exceptions.some(([first, last]) => first <= test && test <= last));
}

/** A block that lists no ways stands for a callee that called nothing. */
export function wayIn(block: Block | undefined, number: number): Way | undefined {
  return block?.ways.size ? block.ways.get(number) : number === 1 ? [] : undefined;
}

// The functions below recurse only on repeats, which nest no deeper than the logarithm of the number of calls.

/** Turns the steps of a callee in this file into words. Equal steps become one word. */
export function wording(file: string, wayOf: (call: Call) => number): (steps: readonly Step[]) => Way {
  const words: Word[] = [];
  const places = new HashTable();
  // Steps that differ further down have the same line, and a long trace has thousands of them to each.
  const lines = new Map<string, Pick<Single, "line" | "callee">>();
  const singleOf = (step: Step): Single => {
    const text = renderLine(step, file);
    const { line, callee } = upsert(lines, text, () => ({
      line: text,
      callee: isCall(step) ? calleeOf(step) : undefined,
    }));
    return { line, step, callee, way: isCall(step) ? wayOf(step) : 1 };
  };
  const wordOf = (step: Step): Word => {
    const place = places.get(step.hash);
    if (place !== undefined) return words[place]!;
    const word = step.kind === "repeat"
      ? { count: step.count, round: step.steps.map(wordOf) }
      : singleOf(step);
    places.set(step.hash, words.push(word) - 1);
    return word;
  };
  return (steps) => steps.map(wordOf);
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
