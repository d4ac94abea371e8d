// Work that a test does not wait for, like the loser of a race, gets further on one run than on the next. So a
// call that was still waiting when the test ended equals any call that did the same and then went on.

import { type Call, isCall, type Step, type Wait } from "../reduce/trace.ts";
import { unfold } from "../reduce/walk.ts";

interface Side {
  steps: readonly Step[];
  unfinished: boolean;
}

/** Whether two lists of steps differ only in how far unfinished work had come. */
export function isSameFlow(before: readonly Step[], after: readonly Step[]): boolean {
  const pending: [Side, Side][] = [[
    { steps: before, unfinished: false },
    { steps: after, unfinished: false },
  ]];
  const seen = new Set<string>();
  const meet = (a: Call | Wait, b: Call | Wait, isCut = false): boolean => {
    if (a.hash === b.hash) return true;
    if (a.kind === "wait" || b.kind === "wait" || !isSameStart(a, b)) return false;
    // A caller that was cut short had not come to the wait that joins its calls.
    if (!isCut && a.joined !== b.joined) return false;
    const pair = `${a.hash} ${b.hash}`;
    if (!seen.has(pair)) pending.push([a, b]);
    seen.add(pair);
    return true;
  };
  for (const [a, b] of pending) if (!isSameLevel(a, b, meet)) return false;
  return true;
}

function isSameStart(a: Call, b: Call): boolean {
  return a.kind === b.kind && a.name === b.name && a.file === b.file && a.awaited === b.awaited
    && a.returned === b.returned && a.resumed === b.resumed && a.transaction === b.transaction
    && a.later === b.later && a.args === b.args
    && (a.unfinished || b.unfinished || a.throws === b.throws && a.result === b.result);
}

function isSameLevel(
  a: Side,
  b: Side,
  meet: (a: Call | Wait, b: Call | Wait, isCut?: boolean) => boolean,
): boolean {
  // A task that has called nothing is shown only while it is unfinished, and so are the awaits that follow it.
  const hasIdleTask = a.steps.some(holdsIdleTask) || b.steps.some(holdsIdleTask);
  const isCut = a.unfinished || b.unfinished;
  const expectsCallbacks = hasIdleTask && [a, b].some(({ steps }) => callbacksOf(steps).some(isIdleTask));
  if (expectsCallbacks && !isCut && !hasSameCallbacks(a.steps, b.steps, meet)) return false;
  const cursors = [a, b].map(({ steps }) =>
    new Cursor(
      steps,
      // Whether a wait has a line depends on what it has led to by the end.
      (step) => step.kind === "wait" ? !hasIdleTask && !isCut : !((isCut || expectsCallbacks) && step.later),
    )
  );
  const [left, right] = cursors as [Cursor, Cursor];
  while (left.step || right.step) {
    const idle = cursors.find(({ step }) => step && isIdleTask(step));
    // The loser of a race holds the place of whatever it would have called.
    if (idle && cursors.every(({ step }) => step && isCall(step) && step.joined > 0)) {
      for (const cursor of cursors) cursor.advance(1);
    } else if (idle && left.step?.kind !== right.step?.kind) idle.advance(1);
    else if (!left.step || !right.step) return (left.step ? b : a).unfinished;
    else if (!meet(left.step, right.step, isCut)) return false;
    else {
      const count = Math.min(left.count, right.count);
      left.advance(count);
      right.advance(count);
    }
  }
  return true;
}

/** A side that still expects a callback may lack some that the other side has had. */
function hasSameCallbacks(
  a: readonly Step[],
  b: readonly Step[],
  meet: (a: Call, b: Call) => boolean,
): boolean {
  const [left, right] = [callbacksOf(a), callbacksOf(b)];
  const [fewer, more] = left.some(isIdleTask) ? [left, right] : [right, left];
  if (more.some(isIdleTask)) return true;
  const take = (isIt: (call: Call) => boolean): boolean => {
    const index = more.findIndex(isIt);
    return index >= 0 && more.splice(index, 1).length > 0;
  };
  return fewer.filter((call) => !isIdleTask(call) && !take(({ hash }) => hash === call.hash))
    .every((call) => take((other) => meet(call, other)));
}

function callbacksOf(steps: readonly Step[]): Call[] {
  return unfold(steps).flatMap(([step, count]) =>
    isCall(step) && step.later ? Array<Call>(count).fill(step) : []
  ).toArray();
}

function isIdleTask(step: Step): boolean {
  return step.kind === "task" && step.unfinished && step.steps.length === 0;
}

function holdsIdleTask(step: Step): boolean {
  return isCall(step) ? isIdleTask(step) : step.steps.some(holdsIdleTask);
}

class Cursor {
  step: Call | Wait | undefined;
  count = 0;
  readonly #runs: Iterator<[Call | Wait, number]>;

  constructor(steps: readonly Step[], isWanted: (step: Call | Wait) => boolean) {
    this.#runs = unfold(steps).filter(([step]) => isWanted(step));
    this.advance(0);
  }

  advance(count: number): void {
    this.count -= count;
    if (this.count === 0) [this.step, this.count] = this.#runs.next().value ?? [undefined, 0];
  }
}
