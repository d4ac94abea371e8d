// Pieces of a text report, as lists of lines. The reporters for CI use them too, with no colours.

import { changeLine, counted, type EntryName, type Paint, printable, type Violation } from "../kit.ts";
import type { ToldCause } from "../ranking.ts";
import { type Sentence, shown, shownMessage, stepsOf } from "../wording.ts";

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

/** The sentences under a headline. One of another impact than the headline's says so. */
export function furtherLines(
  { impact, further, untold }: Pick<ToldCause, "impact" | "further" | "untold">,
  paint: Paint,
): string[] {
  return [
    ...further.map((change) =>
      (change.impact === impact ? "" : `${paint("dim", `[${change.impact}]`)} `) + changeLine(change, paint)
    ),
    ...untold > 0 ? [paint("dim", `… and ${counted(untold, "more change")}`)] : [],
  ];
}

/** All of a violation but its sentence: the rule, the line, and the calls that lead there. */
export function violationLines(
  { rule, path, location: at }: Violation,
  pathTo: (file: string) => string,
  paint: Paint,
): string[] {
  const where = at ? `, at ${paint("cyan", `${printable(pathTo(at.file))}:${at.line}`)}` : "";
  const calls = stepsOf(path, pathTo).map(({ name, place }, depth) =>
    "  ".repeat(depth + 1) + name + (place && ` ${paint("dim", `(${place})`)}`)
  );
  return [`It breaks ${paint("bold", shown(rule))}${where}`, ...calls];
}

export function sentenceLine(sentence: Sentence, paint: Paint): string {
  return sentence.map((part, index) => index % 2 === 1 ? paint("bold", `\`${part}\``) : part).join("");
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
