// The marks of a trace's functions, as an entry's last line. They stand in the order of the functions, by file and
// name, so the line repeats no name:
//
//   code: a1b2c3.07d - d4e5f6.9e1

import { type CodeMark, compareText, type Step } from "../reduce/trace.ts";
import { LineError } from "./errors.ts";
import { findWays } from "./ways.ts";

export const MARKS_PREFIX = "code: ";
export const NO_MARK = "-";
/** Comes before the hash of the control flow, which a mark has from the second revision on. */
export const CONTROL_FLOW_SEPARATOR = ".";

type Named = Pick<CodeMark, "name" | "file">;

export function isMark(text: string): boolean {
  return text === NO_MARK || /^[0-9a-f]{6}(?:[0-9a-f]{3})?(?:\.[0-9a-f]{3})?$/.test(text);
}

export function withoutControlFlow(mark: string): string {
  return mark.split(CONTROL_FLOW_SEPARATOR)[0]!;
}

export function compareFunctions(a: Named, b: Named): number {
  return compareText(a.file, b.file) || compareText(a.name, b.name);
}

function functionsOf(steps: readonly Step[]): Named[] {
  return Array.from(findWays(steps).callees.values(), ({ callee }) => callee)
    .filter(({ kind }) => kind === "function").sort(compareFunctions);
}

/** A line for the functions of these steps, unless none has a mark. */
export function renderMarks(steps: readonly Step[], code: readonly CodeMark[] = []): string[] {
  if (code.length === 0) return [];
  const byFunction = new Map(code.map(({ name, file, mark }) => [`${file}\0${name}`, mark]));
  const marks = functionsOf(steps).map(({ name, file }) => byFunction.get(`${file}\0${name}`) ?? NO_MARK);
  return marks.some((mark) => mark !== NO_MARK) ? [MARKS_PREFIX + marks.join(" ")] : [];
}

export function withoutMarks(lines: readonly string[]): readonly string[] {
  return lines.at(-1)?.startsWith(MARKS_PREFIX) ? lines.slice(0, -1) : lines;
}

/** The marks that end some lines. Throws a LineError. */
export function parseMarks(lines: readonly string[]): string[] {
  if (!lines.at(-1)?.startsWith(MARKS_PREFIX)) return [];
  const marks = lines.at(-1)!.slice(MARKS_PREFIX.length).split(" ");
  if (!marks.every(isMark)) throw new LineError(lines.length - 1, "is not a list of marks");
  return marks;
}

/** Gives marks to the functions of the steps that they were read with. */
export function assignMarks(marks: readonly string[], steps: readonly Step[]): CodeMark[] {
  if (marks.length === 0) return [];
  const functions = functionsOf(steps);
  // A merge or an edit by hand has changed the calls, so it is no longer known which mark is whose.
  if (functions.length !== marks.length) return [];
  return functions.flatMap(({ name, file }, index) =>
    marks[index] === NO_MARK ? [] : { name, file, mark: marks[index]! }
  );
}
