// A look at a recording that goes on. Calls that are running or waiting are stored as they are so far.

import { carriedStrand } from "../../record/context.ts";
import { isWithin } from "../../record/fates.ts";
import { BELOW, HEADER, stack, state } from "../../record/memory.ts";
import { extraOf, type Frame, LATER, type Recording } from "../../record/recording.ts";
import { PENDING } from "../../record/sites.ts";
import { store, topFrame } from "../../record/stack.ts";

/** Runs `read` while the recording looks as if it had been closed. */
export function peek<T>(recording: Recording, read: () => T): T {
  const current = state.base === 0 ? carriedStrand()?.handover.frame : topFrame();
  const open = new Set([recording.root, ...recording.suspended.slice(0, recording.suspendedCount)]);
  /** For a frame on the stack: the call that it is making, whose place no pair holds yet. */
  const calling = new Set<Frame>();
  for (const running of [current, ...open]) {
    for (let frame = running; frame?.recording === recording && frame.base !== 0; frame = frame.parent) {
      open.add(frame);
      if (frame.slot < 0 && frame.index !== LATER && frame.parent) calling.add(frame.parent);
    }
  }
  const ends = new Map<number, number>();
  for (let [base, end] = [state.base, state.top]; base !== 0; [base, end] = [stack[base + BELOW]!, base]) {
    ends.set(base, end);
  }
  for (const frame of open) {
    const extra = extraOf(frame);
    const pairs = (frame.pairs ?? []).concat(
      Array.from(stack.subarray(frame.base + HEADER, ends.get(frame.base) ?? 0)),
      calling.has(frame) ? [PENDING, 1] : [],
    );
    // The store keeps the note that it is given, and the real one may yet change.
    const copy = {
      ...frame,
      base: 0,
      packed: 0,
      pairs,
      extra: { ...extra, note: extra.note && { ...extra.note } },
    };
    store(copy);
    frame.call = copy.call;
    // How far the running call's callers have come is no matter of timing.
    extra.unfinished = frame.waiting && frame.base === 0 && !isWithin(current, frame);
    recording.attach(frame);
  }
  try {
    return read();
  } finally {
    for (const frame of open) {
      frame.call = 0;
      frame.extra!.unfinished = false;
    }
  }
}
