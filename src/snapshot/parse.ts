import { type Arm, isCall, type Step, type Trace } from "../reduce/trace.ts";
import { LineError } from "./errors.ts";
import { unescapeText } from "./escape.ts";
import { parseArm, type ParsedLine, parseLine } from "./line.ts";
import { expandRecursion } from "./recursion.ts";
import { INDENT } from "./render.ts";

/** A few lines of nested recursion must not be able to fill the memory. */
const MOST_NESTED_STEPS = 20_000_000;
const COST_OF_A_CALL = 16;

/**
 * Reads back the lines of `renderTree`. Throws a LineError.
 *
 * @param start The first of them.
 */
export function parseTree(lines: readonly string[], start = 0): Trace {
  const { options, next } = parseOptions(lines, start);
  const end = armsStart(lines);
  return { options, steps: parseSteps(lines, next, end), arms: parseArms(lines, end) };
}

/** The options, if the line at `index` has them, and where the lines go on. */
export function parseOptions(
  lines: readonly string[],
  index: number,
): { options: Trace["options"]; next: number } {
  const line = lines[index];
  if (!line?.startsWith("options: ")) return { options: {}, next: index };
  try {
    return { options: { ...JSON.parse(unescapeText(line.slice("options: ".length))) }, next: index + 1 };
  } catch {
    throw new LineError(index, "has options that are not valid JSON");
  }
}

export function armsStart(lines: readonly string[]): number {
  const start = lines.lastIndexOf("branches");
  return start < 0 ? lines.length : start;
}

export function parseArms(lines: readonly string[], start: number): Arm[] {
  const arms: Arm[] = [];
  let file: string | undefined;
  for (let index = start + 1; index < lines.length; index++) {
    const { depth, text } = splitIndent(lines, index);
    const arm = depth === 2 && file ? parseArm(text, file) : undefined;
    if (arm) arms.push(arm);
    else if (depth === 1) file = unescapeText(text);
    else throw new LineError(index, "is not a branch");
  }
  return arms;
}

interface Open {
  index: number;
  line: ParsedLine;
  steps: Step[];
  isInnermost: boolean;
  nested: number;
  /** The way to an innermost step under it. */
  path?: number[];
}

export function parseSteps(lines: readonly string[], start: number, end: number): Step[] {
  const root: Pick<Open, "steps" | "path"> = { steps: [] };
  const open: Open[] = [];
  let expanded = 0;
  const close = (): void => {
    const { index, line, steps, isInnermost, nested, path } = open.pop()!;
    const parent = open.at(-1) ?? root;
    let step = line.build(steps);
    if (!step) throw new LineError(index, "is not a call");
    if (nested > 0 && path && isCall(step)) {
      expanded += nested * (steps.length + path.length * COST_OF_A_CALL);
      if (expanded > MOST_NESTED_STEPS) throw new LineError(index, "nests calls deeper than any real trace");
      step = expandRecursion(step, nested, path);
    } else if (nested > 0) throw new LineError(index, "has no innermost step under it");
    const way = nested > 0 ? undefined : path;
    if (isInnermost || way) {
      if (parent === root || parent.path || way && (isInnermost || !isCall(step))) {
        throw new LineError(index, "has an innermost step that belongs to no nested call");
      }
      parent.path = [parent.steps.length, ...way ?? []];
    }
    parent.steps.push(step);
  };
  for (let index = start; index < end; index++) {
    const { depth, text } = splitIndent(lines, index);
    if (depth > open.length) throw new LineError(index, "is indented too far");
    while (open.length > depth) close();
    const [prefix, innermost, nested] = /^(innermost: )?(?:(\d+)× nested: )?/.exec(text)!;
    const line = parseLine(text.slice(prefix.length), open.at(-1)?.line.file ?? "");
    if (!line) throw new LineError(index, "is not a call");
    open.push({ index, line, steps: [], isInnermost: !!innermost, nested: Number(nested ?? 0) });
  }
  while (open.length > 0) close();
  return root.steps;
}

function splitIndent(lines: readonly string[], index: number): { depth: number; text: string } {
  const line = lines[index]!;
  const [indent] = /^\s*/.exec(line)!;
  const depth = indent.length / INDENT.length;
  if (!Number.isInteger(depth) || /[^ ]/.test(indent)) {
    throw new LineError(index, "is not indented by pairs of spaces");
  }
  return { depth, text: line.slice(indent.length) };
}
