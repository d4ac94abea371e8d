// What instrumented code calls around `await` and `yield`. The frame is falsy when the function
// started outside any recording.

import { NO_WAIT, POLL } from "../instrument/table.ts";
import { admit } from "./admit.ts";
import { startAsync } from "./call_probes.ts";
import { enterHandover, handoverIn, renew } from "./handovers.ts";
import * as memory from "./memory.ts";
import { expectAwait, expectNoAwait, isPlainPromise } from "./promises.ts";
import type { Frame } from "./recording.ts";
import { driving } from "./relays.ts";
import { functionAt } from "./sites.ts";
import { append, finish, push, suspend, unwindTo } from "./stack.ts";
import { noteWait } from "./waits.ts";

const { COUNT, stack, state } = memory;

/** Notes how many calls the frame has made, so that `pause` can tell whether the awaited one is among them. */
export function mark(first: Frame | undefined): Frame | undefined {
  const frame = first && first.latest;
  if (frame && frame.base !== 0) {
    frame.mark = stack[frame.base + COUNT]!;
    renew(frame.base);
    // A library may set a timer before it makes any promise. In a test, it is cheap enough to be ready for that.
    if (frame.hidden && frame.base === state.base && state.recording) enterHandover(handoverIn(frame));
  }
  return first;
}

/** `mark` again after the arguments, so that `await lib(f())` does not read as `await f()`. */
export function remark<T>(frame: Frame | undefined, argument: T): T {
  mark(frame);
  return argument;
}

export function poll(): void {
  if (state.recording) append(POLL);
}

export function pause<T>(first: Frame | undefined, wait: number, value?: T): T | undefined {
  const frame = first && first.latest;
  if (!frame || frame.base === 0) return value;
  if (frame.base !== state.base) unwindTo(frame.base);
  frame.waiting = wait !== NO_WAIT;
  const isPlain = isPlainPromise(value);
  const thenableIn = frame.waiting ? noteWait(frame, wait, value, isPlain) : undefined;
  if (!frame.waiting && functionAt(frame.site)!.async) frame.recording.options.causes?.onYield(frame, value);
  suspend(frame);
  if (frame.waiting || functionAt(frame.site)!.async) expectAwait(isPlain, thenableIn);
  return value;
}

export function resume<T>(first: Frame | undefined, value?: T): T | undefined {
  const frame = first && first.latest;
  if (frame && frame.base === 0 && !frame.recording.closed) {
    expectNoAwait();
    if (frame.waiting) frame.recording.options.causes?.onResume(frame);
    if (frame.waiting || !resumeUnderConsumer(first)) push(frame);
  }
  return value;
}

/**
 * Each run of a generator is a call of whoever asked for the next item, which shows how the two interleave. A
 * stream asks when it likes, so an async generator that anything else drives just goes on where it was.
 */
function resumeUnderConsumer(first: Frame): boolean {
  const previous = first.latest;
  const { generator, async, ordering } = functionAt(previous.site)!;
  const isAskedFor = !async || driving.isGenerator;
  driving.isGenerator = false;
  if (!generator || !isAskedFor || ordering === "stream" || previous.hidden && !previous.isLeftOut) {
    return false;
  }
  if (state.recording !== previous.recording) return false;
  finish(previous);
  const frame = admit(previous.site, undefined, true);
  if (!frame) return true;
  first.latest = frame;
  frame.statement = previous.statement;
  frame.isResumed = true;
  if (async) startAsync(frame);
  return true;
}
