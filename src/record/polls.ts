// Notes where the rounds of a poll begin and end. The notes stand beside a frame's steps and are none of them, so
// whoever has no use for them sees the loop as any other.

import { TIMER } from "../instrument/table.ts";
import { frameOf } from "./fates.ts";
import { added } from "./lists.ts";
import * as memory from "./memory.ts";
import { isObject } from "./objects.ts";
import { clock, extraOf, type Frame, LATER, type PollMark } from "./recording.ts";
import { functionAt, soleWaits } from "./sites.ts";
import { checkSize, topFrame } from "./stack.ts";
import { Stamp } from "./stamp.ts";

const { COUNT, stack, state } = memory;

/** How many functions may stand between a loop and its timer. */
const MAX_WRAPPERS = 4;

/**
 * Probe before a loop that may be a poll. Returns its frame if it is one.
 *
 * @param names The functions that it awaits.
 */
export function startPoll(...names: string[]): Frame | undefined {
  if (!state.recording) return undefined;
  const frame = topFrame();
  if (!hasSleep(frame, names)) return undefined;
  note(frame, "start");
  frame.recording.attach(frame);
  return frame;
}

export function nextRound(frame: Frame): void {
  note(frame, "round");
  checkSize(frame.recording);
}

export function endPoll(frame: Frame): void {
  note(frame, "end");
}

/**
 * Probe around what an `await` in a poll is about to wait for.
 *
 * @param isLast Its round has no more to do afterwards.
 */
export function sleep<T>(
  frame: Frame | undefined,
  isLast: boolean,
  names: string[],
  value?: T,
): T | undefined {
  if (!frame || frame.base === 0 || !hasSleep(frame, names)) return value;
  const position = stack[frame.base + COUNT]!;
  const origin = isObject(value) ? Stamp.originOf(value) : undefined;
  let call = origin && frameOf(origin);
  while (call && call.depth > frame.depth + 1) call = call.parent;
  const isOfLastCall = call?.parent === frame && call.index !== LATER && call.index === position - 1;
  note(frame, "sleep", isOfLastCall ? position - 1 : position);
  note(frame, isLast ? "done" : "wake", position + 1);
  return value;
}

/** Whether any of the functions that a frame awaits is a sleep. */
export function hasSleep(frame: Frame, names: string[]): boolean {
  const isInTest = functionAt(frame.site)?.role === "hidden";
  for (let i = 0; i < names.length; i++) {
    let name = names[i];
    for (let wrappers = 0; name !== undefined && wrappers <= MAX_WRAPPERS; wrappers++) {
      if (name === TIMER) return true;
      // To the code under test, a function of the test's that takes its time is a fake and no sleep.
      name = soleWaits.traced[name] ?? (isInTest ? soleWaits.hidden[name] : undefined);
    }
  }
  return false;
}

function note(frame: Frame, kind: PollMark["kind"], position = stack[frame.base + COUNT]!): void {
  if (frame.base === 0 || frame.recording.closed) return;
  const extra = extraOf(frame);
  extra.pollMarks = added(extra.pollMarks, { kind, position, order: ++clock.now });
  frame.recording.held++;
}
