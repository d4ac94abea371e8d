import type { Step } from "../reduce/trace.ts";
import { renderLine } from "../snapshot/line.ts";

/** How many steps of one level are aligned, from its first difference on. */
const WINDOW = 100;

/** Two steps with the same line, or one that only one side has. */
export interface Aligned {
  before?: Step | undefined;
  after?: Step | undefined;
}

/** One level side by side. */
export function* alignSteps(before: readonly Step[], after: readonly Step[]): Generator<Aligned> {
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    if (before[i]?.hash === after[j]?.hash) {
      yield { before: before[i++], after: after[j++] };
      continue;
    }
    const pairs = alignWindow(before.slice(i, i + WINDOW), after.slice(j, j + WINDOW));
    // Where the window cuts a list short, its far end is aligned for want of anything better.
    const isCut = i + WINDOW < before.length || j + WINDOW < after.length;
    for (const pair of isCut ? pairs.slice(0, WINDOW / 2) : pairs) {
      if (pair.before) i++;
      if (pair.after) j++;
      yield pair;
    }
  }
}

/** The longest common subsequence of the steps' own lines, preferring steps that are equal throughout. */
function alignWindow(before: Step[], after: Step[]): Aligned[] {
  const [olds, news] = [before, after].map((steps) => steps.map((step) => renderLine(step, ""))) as [
    string[],
    string[],
  ];
  const gain = (i: number, j: number): number =>
    olds[i] !== news[j] ? 0 : before[i]!.hash === after[j]!.hash ? 3 : 2;
  const width = after.length + 1;
  const best = new Uint16Array((before.length + 1) * width);
  const at = (i: number, j: number): number => best[i * width + j]!;
  for (let i = before.length - 1; i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      best[i * width + j] = Math.max(at(i + 1, j), at(i, j + 1), at(i + 1, j + 1) + gain(i, j));
    }
  }
  const aligned: Aligned[] = [];
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    const hasBoth = i < before.length && j < after.length;
    if (hasBoth && gain(i, j) > 0 && at(i, j) === at(i + 1, j + 1) + gain(i, j)) {
      aligned.push({ before: before[i++], after: after[j++] });
    } else if (i < before.length && (!hasBoth || at(i + 1, j) >= at(i, j + 1))) {
      aligned.push({ before: before[i++] });
    } else aligned.push({ after: after[j++] });
  }
  return aligned;
}
