// Ways through a trace. Calls can nest tens of thousands deep, so none of them recurses on depth.

import type { Call, Step, Wait } from "./trace.ts";

/** Each distinct step that has steps under it, after all of those under it. */
export function distinctParents(steps: readonly Step[]): Step[] {
  const ordered: Step[] = [];
  const seen = new Set<number>();
  const path: { step?: Step; steps: readonly Step[]; next: number }[] = [{ steps, next: 0 }];
  while (path.length > 0) {
    const top = path.at(-1)!;
    const step = top.steps[top.next++];
    if (!step) {
      path.pop();
      if (top.step) ordered.push(top.step);
    } else if (step.steps.length > 0 && !seen.has(step.hash)) {
      seen.add(step.hash);
      path.push({ step, steps: step.steps, next: 0 });
    }
  }
  return ordered;
}

/**
 * Visits each call of a trace with how often it ran at that place, and its caller. A subtree that occurs many
 * times is gone through once. Tasks are looked through.
 */
export function forEachCall(
  steps: readonly Step[],
  visit: (call: Call, times: number, caller: Call | undefined) => void,
): void {
  const weights = new Map<number, number>();
  const visitUnder = (caller: Call | undefined, steps: readonly Step[], weight: number): void => {
    const pending = [{ steps, weight }];
    for (const { steps, weight } of pending) {
      for (const step of steps) {
        if (step.kind === "repeat") pending.push({ steps: step.steps, weight: weight * step.count });
        else if (step.kind === "task") pending.push({ steps: step.steps, weight });
        else if (step.kind !== "wait") {
          visit(step, weight, caller);
          if (step.steps.length > 0) weights.set(step.hash, (weights.get(step.hash) ?? 0) + weight);
        }
      }
    }
  };
  visitUnder(undefined, steps, 1);
  for (const parent of distinctParents(steps).reverse()) {
    const weight = weights.get(parent.hash);
    if (weight) visitUnder(parent as Call, parent.steps, weight);
  }
}

/** The steps of one level as they happened: each call or wait, with how many times it ran in a row. */
export function* unfold(steps: readonly Step[]): Generator<[step: Call | Wait, count: number]> {
  // Repeats nest no deeper than the logarithm of the number of calls.
  for (const step of steps) {
    const [only] = step.steps;
    if (step.kind !== "repeat") yield [step, 1];
    else if (step.steps.length === 1 && only!.kind !== "repeat") yield [only!, step.count];
    else for (let round = 0; round < step.count; round++) yield* unfold(step.steps);
  }
}
