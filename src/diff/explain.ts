// Changes and tree diffs as text for a terminal.

import { counted, type Paint, printable } from "../shared/terminal.ts";
import { type Change, partiesOf } from "./change.ts";
import type { DiffRow } from "./tree_diff.ts";

const WIDEST = 160;

function fit(text: string): string {
  const safe = printable(text);
  // A statement says the most at its two ends.
  return safe.length > WIDEST
    ? `${safe.slice(0, WIDEST / 2)}…${safe.slice(-WIDEST / 2)}`.toWellFormed()
    : safe;
}

/** A change's sentence, with its names picked out. */
export function sentenceOf({ summary }: Pick<Change, "summary">, paint: Paint): string {
  return printable(summary).replace(/`[^`]*`/g, (name) => paint("bold", fit(name)));
}

/** Lines of a tree diff: as many as there is `room` for or as are needed, and one that says how many were left out. */
export function diffLines(rows: readonly DiffRow[], room: number, paint: Paint): string[] {
  const most = Math.max(room, rows.findLastIndex(({ isNeeded }) => isNeeded) + 1);
  const lines = rows.slice(0, most).map(({ kind, depth, text }) => {
    const line = "  ".repeat(depth) + fit(text);
    if (kind === "added") return paint("green", `+ ${line}`);
    if (kind === "removed") return paint("red", `- ${line}`);
    return kind === "same" ? `  ${line}` : paint("dim", `  ${"  ".repeat(depth)}… ${fit(text)}`);
  });
  return rows.length > most
    ? [...lines, paint("dim", `  … ${counted(rows.length - most, "more line")}`)]
    : lines;
}

/**
 * The functions that some changes concern, each with a `file:line` that terminals make a link of.
 *
 * @param pathTo Turns a path from the project root into one from the working folder.
 */
export function locationLines(
  changes: readonly Change[],
  pathTo: (file: string) => string,
  paint: Paint,
): string[] {
  const places = new Map<string, string>();
  for (const change of changes) {
    for (const { name, file, line } of partiesOf(change)) {
      const at = change.type === "branch" ? change.location?.line : line;
      if (at !== undefined && !file.startsWith("npm:")) {
        places.set(`${printable(pathTo(file))}:${at}`, fit(name));
      }
    }
  }
  const width = Math.max(0, ...[...places.values()].map((name) => name.length));
  return [...places].map(([place, name]) => `${name.padEnd(width)}  ${paint("cyan", place)}`);
}
