// Notes which timers go off again and again, so that a trace need not count how often they did.

import { INTERVAL, ONCE } from "../instrument/table.ts";
import { carry } from "./context.ts";
import { currentHandover } from "./handovers.ts";
import { added } from "./lists.ts";
import { state } from "./memory.ts";
import { extraOf, type Frame, LATER } from "./recording.ts";
import { isRevised } from "./revisions.ts";
import { topFrame } from "./stack.ts";

/**
 * Probe between `schedule` and the call of `setTimeout` or `setInterval`.
 *
 * @param kind What `timerKindOf` has found.
 */
export function timer<T>(kind: number, argument: T): T {
  const handover = state.recording && currentHandover(topFrame());
  if (!handover) return argument;
  handover.timer = kind;
  const { frame, frame: { recording } } = handover;
  if (kind === ONCE || !isRevised(recording, "roundsUncounted")) return argument;
  const round = kind === INTERVAL ? undefined : roundAround(frame, kind);
  // The rounds of a timeout that sets itself again do not nest, but stand side by side like those of an interval.
  if (round) {
    round.extra!.setsTimerAgain = true;
    carry(round.calledBy);
  } else {
    extraOf(frame).intervals = added(frame.extra!.intervals, handover);
    recording.attach(frame);
  }
  return argument;
}

function roundAround(from: Frame, cycle: number): Frame | undefined {
  for (let frame: Frame | undefined = from; frame; frame = frame.parent) {
    if (frame.index === LATER && frame.calledBy?.timer === cycle) return frame;
  }
  return undefined;
}
