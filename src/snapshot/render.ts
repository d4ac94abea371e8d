import { type Arm, hashSteps, isCall, type Step, type Trace } from "../reduce/trace.ts";
import { hex } from "../shared/hash.ts";
import { escapeText } from "./escape.ts";
import { fileUnder, renderArm, renderLine, subjectOf } from "./line.ts";
import { findRecursion, type Recursion } from "./recursion.ts";

export const INDENT = "  ";

interface Pending {
  step: Step;
  indent: string;
  callerFile: string;
  /** What is left of the way to the innermost step of a folded recursion. */
  recursion?: Omit<Recursion, "count"> | undefined;
}

/** A trace's calls as indented lines, one at a time, so that a caller can stop early. */
export function* renderSteps(steps: readonly Step[]): Generator<string> {
  const levels: Iterator<Pending>[] = [under(steps, "", "")];
  while (levels.length > 0) {
    const next = levels.at(-1)!.next();
    if (next.done) {
      levels.pop();
      continue;
    }
    let { step, indent, callerFile, recursion } = next.value;
    let prefix = "";
    if (recursion?.path.length === 0) {
      prefix = "innermost: ";
      step = recursion.innermost;
      recursion = undefined;
    }
    const found = !recursion && isCall(step) ? findRecursion(step) : undefined;
    if (found) prefix += `${found.count}× nested: `;
    yield indent + prefix + renderLine(step, callerFile);
    levels.push(
      under(subjectOf(step).steps, indent + INDENT, fileUnder(step, callerFile), found ?? recursion),
    );
  }
}

function* under(
  steps: readonly Step[],
  indent: string,
  callerFile: string,
  outer?: Pending["recursion"],
): Generator<Pending> {
  for (const [index, step] of steps.entries()) {
    const recursion = outer?.path[0] === index
      ? { path: outer.path.slice(1), innermost: outer.innermost }
      : undefined;
    yield { step, indent, callerFile, recursion };
  }
}

export function renderOptions({ options }: Pick<Trace, "options">): string[] {
  return Object.keys(options).length === 0 ? [] : [`options: ${escapeText(JSON.stringify(options))}`];
}

export function renderArms(arms: readonly Arm[]): string[] {
  return arms.flatMap((arm, index) => [
    ...index === 0 ? ["branches"] : [],
    ...arm.file === arms[index - 1]?.file ? [] : [INDENT + escapeText(arm.file)],
    INDENT + INDENT + renderArm(arm),
  ]);
}

/** Every line of a trace, or undefined if there are more than `most`. */
export function renderTrace(trace: Trace, most: number): string[] | undefined {
  const lines = [...renderOptions(trace)];
  const room = most - trace.arms.length;
  for (const line of renderSteps(trace.steps)) if (lines.push(line) > room) return undefined;
  return room < 0 ? undefined : lines.concat(renderArms(trace.arms));
}

const OUTLINE_LINES = 40;
const OUTLINE_WIDTH = 12;

/** The top of a long trace, with a digest for each part left out, so that a pull request shows where it changed. */
export function renderOutline(steps: readonly Step[]): string[] {
  let outline = outlineTo(1, steps, "", "");
  for (let depth = 2; depth < OUTLINE_LINES; depth++) {
    const deeper = outlineTo(depth, steps, "", "");
    if (deeper.length > OUTLINE_LINES || deeper.length === outline.length) break;
    outline = deeper;
  }
  return outline;
}

function outlineTo(depth: number, steps: readonly Step[], indent: string, callerFile: string): string[] {
  const short = (hash: number): string => `#${hex(hash).slice(-8)}`;
  const lines = steps.slice(0, OUTLINE_WIDTH).flatMap((step) => {
    const line = indent + renderLine(step, callerFile);
    const inner = subjectOf(step).steps;
    if (inner.length === 0) return [line];
    if (depth === 1) return [`${line} … ${short(step.hash)}`];
    return [line, ...outlineTo(depth - 1, inner, indent + INDENT, fileUnder(step, callerFile))];
  });
  const rest = steps.slice(OUTLINE_WIDTH);
  return rest.length === 0 ? lines : [...lines, `${indent}… ${rest.length} more ${short(hashSteps(rest))}`];
}
