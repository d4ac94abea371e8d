// How one caller's waiting differs between two traces.

import type { Call, Step } from "../reduce/trace.ts";
import type { Timing } from "./change.ts";
import { type Run, runsOf } from "./runs.ts";

export interface TimingChange {
  was: Timing;
  now: Timing;
}

export class Awaiting {
  readonly #wasGathered: boolean;
  readonly #isGathered: boolean;

  /** @param runs The calls of both sides. */
  constructor(readonly before: readonly Step[], readonly after: readonly Step[], runs: readonly Run[]) {
    // A trace of format 1 does not say which calls a `Promise.all` is for.
    const isTold = runs.some(({ timing }) => timing === "concurrent");
    this.#wasGathered = !isTold && hasCombinator(before) && !hasCombinator(after);
    this.#isGathered = !isTold && hasCombinator(after) && !hasCombinator(before);
  }

  /** Undefined if the caller waits for a call as it did. */
  ofCall(a: Run, b: Run): TimingChange | undefined {
    // A function that no longer hands a promise on cannot be waited for, which says nothing more.
    if (a.call.joined + b.call.joined > 0 && endsInReturn(a.call) !== endsInReturn(b.call)) return undefined;
    const was = a.timing === "unawaited" && this.#wasGathered ? "concurrent" : a.timing;
    const now = b.timing === "unawaited" && this.#isGathered ? "concurrent" : b.timing;
    return was !== now || a.timing === b.timing && a.call.joined !== b.call.joined ? { was, now } : undefined;
  }

  /** The same for promises that are not in the trace. Empty where the caller just waits more or less often. */
  ofOthers(): Partial<TimingChange> | undefined {
    const [was, now] = [this.before, this.after].map((steps): Timing =>
      handsOnPromise(steps) ? "returned" : "unawaited"
    ) as [Timing, Timing];
    if (was !== now) return { was, now };
    return waitsOf(this.before) === waitsOf(this.after) ? undefined : {};
  }
}

function endsInReturn({ steps }: Call): boolean {
  return handsOnPromise(steps) || runsOf(steps).some(({ call }) => call.returned);
}

function handsOnPromise(steps: readonly Step[]): boolean {
  return steps.some((step) => step.kind === "wait" && step.on === "return");
}

function hasCombinator(steps: readonly Step[]): boolean {
  return steps.some((step) =>
    step.kind === "wait"
      ? step.on.startsWith("Promise.")
      : step.kind === "repeat" && hasCombinator(step.steps)
  );
}

/** How often a level waits, and on what. */
function waitsOf(steps: readonly Step[]): string {
  const counts = new Map<string, number>();
  const count = (steps: readonly Step[], weight: number): void => {
    for (const step of steps) {
      if (step.kind === "repeat") count(step.steps, weight * step.count);
      else if (step.kind === "wait") counts.set(step.on, (counts.get(step.on) ?? 0) + weight);
    }
  };
  count(steps, 1);
  return [...counts].sort().join();
}
