// Pieces of a text report, as lists of lines. The reporters for CI use them too, with no colours.

import { type Change, changeLine, counted, type EntryName, type Paint, printable } from "../kit.ts";
import { shown, shownMessage } from "../wording.ts";

/** At most `most` lines, the last of which says how many were left out. */
export function atMost(lines: readonly string[], most: number, noun: string, paint: Paint): string[] {
  if (lines.length <= most) return [...lines];
  return [
    ...lines.slice(0, most - 1),
    paint("dim", `… and ${counted(lines.length - most + 1, `more ${noun}`)}`),
  ];
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** Blocks with an empty line between them. */
export function spaced(blocks: readonly (readonly string[])[]): string[] {
  return blocks.filter((lines) => lines.length > 0).flatMap((lines) => ["", ...lines]).slice(1);
}

export function changeLines(changes: readonly Change[], most: number, paint: Paint): string[] {
  return atMost(changes.map((change) => changeLine(change, paint)), most, "change", paint);
}

export function testLine({ file, name }: EntryName, paint: Paint): string {
  return `${shown(name)} ${paint("dim", `(${printable(file)})`)}`;
}

export function messageLines(message = ""): string[] {
  return shownMessage(message).split("\n");
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
