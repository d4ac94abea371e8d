import { type Arm, isCall, type Step, type Trace } from "../reduce/trace.ts";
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

/** A trace as one indented tree, or undefined if that has more than `most` lines, or is deeper than `deepest`. */
export function renderTree(trace: Trace, most: number, deepest: number = Infinity): string[] | undefined {
  const lines = renderOptions(trace);
  const arms = renderArms(trace.arms);
  for (const line of renderSteps(trace.steps)) {
    if (lines.push(line) + arms.length > most || line.search(/[^ ]/) > deepest * INDENT.length) {
      return undefined;
    }
  }
  return lines.concat(arms);
}
