import { type Call, isCall, type Step } from "../reduce/trace.ts";
import { distinctParents } from "../reduce/walk.ts";
import { subjectOf } from "../snapshot/line.ts";
import { keyOf } from "./change.ts";

/** A test of any step under `steps`: whether it is a call with one of `keys`, or has one under it. */
export function leadsTo(steps: readonly Step[], keys: ReadonlySet<string>): (step: Step) => boolean {
  const leading = new Set<number>();
  const leads = (step: Step): boolean => leading.has(step.hash) || isCall(step) && keys.has(keyOf(step));
  for (const parent of distinctParents(steps)) if (parent.steps.some(leads)) leading.add(parent.hash);
  return leads;
}

/** The shortest way to a call, as the steps that have a line each. */
export function wayTo(
  steps: readonly Step[],
  isTarget: (call: Call) => boolean,
  mayEnter: (step: Step) => boolean = () => true,
): Step[] | undefined {
  interface Place {
    step: Step;
    above: Place | undefined;
  }
  const seen = new Set<number>();
  const queue: Place[] = steps.map((step) => ({ step, above: undefined }));
  for (const place of queue) {
    const subject = subjectOf(place.step);
    if (isCall(subject) && isTarget(subject)) {
      const way = [];
      for (let at: Place | undefined = place; at; at = at.above) way.push(at.step);
      return way.reverse();
    }
    if (seen.has(subject.hash) || !mayEnter(subject)) continue;
    seen.add(subject.hash);
    for (const step of subject.steps) queue.push({ step, above: place });
  }
  return undefined;
}
