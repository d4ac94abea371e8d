// The marks of a trace's functions, as an entry's last line. They stand in the order of the functions, by file and
// name, so the line repeats no name:
//
//   code: a1b2c3 - d4e5f6

import { type CodeMark, compareText, type Step, type Trace } from "../reduce/trace.ts";
import { LineError } from "./errors.ts";
import { findWays } from "./ways.ts";

const PREFIX = "code: ";
const NO_MARK = "-";

function functionsOf(steps: readonly Step[]): { name: string; file: string }[] {
  return findWays(steps).callees.map(({ identity }) => identity).filter(({ kind }) => kind === "function")
    .sort((a, b) => compareText(a.file, b.file) || compareText(a.name, b.name));
}

export function renderMarks({ steps, code }: Trace): string[] {
  if (!code?.length) return [];
  const marks = new Map(code.map(({ name, file, mark }) => [`${file}\0${name}`, mark]));
  return [
    PREFIX + functionsOf(steps).map(({ name, file }) => marks.get(`${file}\0${name}`) ?? NO_MARK).join(" "),
  ];
}

export function withoutMarks(lines: readonly string[]): readonly string[] {
  return lines.at(-1)?.startsWith(PREFIX) ? lines.slice(0, -1) : lines;
}

/** Gives a trace the marks that end the lines that it was read from. Throws a LineError. */
export function withMarks(trace: Trace, lines: readonly string[]): Trace {
  if (!lines.at(-1)?.startsWith(PREFIX)) return trace;
  const marks = lines.at(-1)!.slice(PREFIX.length).split(" ");
  if (!marks.every((mark) => /^(?:[0-9a-f]{6}|-)$/.test(mark))) {
    throw new LineError(lines.length - 1, "is not a list of marks");
  }
  const functions = functionsOf(trace.steps);
  // A merge or an edit by hand has changed the calls, so it is no longer known which mark is whose.
  if (functions.length !== marks.length) return trace;
  const code = functions.flatMap(({ name, file }, index): CodeMark[] =>
    marks[index] === NO_MARK ? [] : [{ name, file, mark: marks[index]! }]
  );
  return { ...trace, code };
}
