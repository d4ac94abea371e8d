// A long trace, with one block for each function that calls something:
//
//   in the test
//     parse (lib.ts)
//   in parse (lib.ts)
//     readRow
//     2× readRow [way 2]
//   in readRow (lib.ts)
//     rc = readCell
//     s = skip
//     ways: 3×rc s | 2×(rc s)
//   branches in readRow (lib.ts)
//     readRow: if (isBlank) then #9188d

import { type Arm, call, compareText, isCall, type Step } from "../reduce/trace.ts";
import { Labels } from "./labels.ts";
import { fileUnder, renderArm, renderLine, subjectOf } from "./line.ts";
import { INDENT } from "./render.ts";
import { findWays, type Ways } from "./ways.ts";

export const BLOCK_PREFIX = "in ";
export const TEST_BLOCK = "in the test";
export const ARMS_PREFIX = "branches in ";
export const WAYS_PREFIX = "ways: ";
export const WAY_SEPARATOR = " | ";
export const EMPTY_WAY = "-";
export const WAY_SUFFIX = / \[way ([1-9]\d*)\]$/;

/** How many more lines a plain list may have than its labelled form. */
const MOST_REPEATED_LINES = 4;

/** One block a function, which tests can share even where they differ in another function's arms. */
export function renderArmsByFunction(arms: readonly Arm[]): string[] {
  return arms.flatMap((arm, index) => {
    const { name, file } = arm;
    const line = INDENT + renderArm(arm);
    const isFirst = name !== arms[index - 1]?.name || file !== arms[index - 1]?.file;
    return isFirst ? [ARMS_PREFIX + renderLine(call({ name, file }), ""), line] : line;
  });
}

export function renderStepsByFunction(steps: readonly Step[]): string[] {
  const { callees, numbers } = findWays(steps);
  const blocks = callees.filter(({ ways }) => ways.some((way) => way.length > 0))
    .map(({ identity, ways }) => ({
      head: BLOCK_PREFIX + renderLine(identity, ""),
      file: fileUnder(identity, ""),
      ways,
    }))
    .sort((a, b) => compareText(a.file, b.file) || compareText(a.head, b.head));
  const lines: string[] = [];
  for (const { head, file, ways } of [{ head: TEST_BLOCK, file: "", ways: [steps] }, ...blocks]) {
    lines.push(head);
    const labelled = labelledLines(ways, file, numbers);
    const isPlain = ways.length === 1 && countLines(ways[0]!) <= labelled.length + MOST_REPEATED_LINES;
    for (const line of isPlain ? plainLines(ways[0]!, file, numbers) : labelled) lines.push(INDENT + line);
  }
  return lines;
}

// The functions below recurse only on repeats, which nest no deeper than the logarithm of the number of calls.

function isGroup(step: Step): boolean {
  return subjectOf(step).kind === "repeat";
}

function countLines(steps: readonly Step[]): number {
  return steps.reduce((sum, step) => sum + 1 + (isGroup(step) ? countLines(step.steps) : 0), 0);
}

function plainLines(steps: readonly Step[], file: string, numbers: Ways["numbers"]): string[] {
  return steps.flatMap((step) => {
    const line = renderLine(step, file);
    if (isGroup(step)) return [line, ...plainLines(step.steps, file, numbers).map((line) => INDENT + line)];
    const way = numbers.get(subjectOf(step).hash) ?? 1;
    // A name or a value may itself end like a way.
    return way > 1 || WAY_SUFFIX.test(line) ? `${line} [way ${way}]` : line;
  });
}

function labelledLines(ways: readonly (readonly Step[])[], file: string, numbers: Ways["numbers"]): string[] {
  const labels = new Labels();
  const labelsByLine = new Map<string, string>();
  const wordsByHash = new Map<number, string>();
  const newWord = (step: Step): string => {
    if (step.kind === "repeat") {
      const round = step.steps.map(wordOf).join(" ");
      return isGroup(step) ? `${step.count}×(${round})` : `${step.count}×${round}`;
    }
    const line = renderLine(step, file);
    if (!labelsByLine.has(line)) labelsByLine.set(line, labels.next(isCall(step) && step.name || line));
    const way = numbers.get(step.hash) ?? 1;
    return labelsByLine.get(line)! + (way > 1 ? way : "");
  };
  const wordOf = (step: Step): string => {
    let word = wordsByHash.get(step.hash);
    if (!word) wordsByHash.set(step.hash, word = newWord(step));
    return word;
  };
  const data = ways.map((way) => way.map(wordOf).join(" ") || EMPTY_WAY).join(WAY_SEPARATOR);
  return [...Array.from(labelsByLine, ([line, label]) => `${label} = ${line}`), WAYS_PREFIX + data];
}
