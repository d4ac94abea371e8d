// What a wait turns out to have been for, where neither the stored call nor a fate says so.

import { frameOf, isWithin } from "../record/fates.ts";
import { Frame, type Handover, LATER } from "../record/recording.ts";
import { functionAt } from "../record/sites.ts";
import { type Known, linksOf, NOTHING, STARTED } from "./links.ts";

/** Notes what a frame knows from a wait on. */
export function join(frame: Frame, at: number, known: Known): void {
  if (frame.recording.closed || known.length === 0 && !linksOf(frame).isMisleading) return;
  const joins = linksOf(frame).joins ??= [];
  joins[joins.length] = { at, known };
  frame.recording.attach(frame);
  // Work that calls a `resolve` is waited for, although its own promise is dropped.
  const lists = [known];
  for (let i = 0; i < lists.length; i++) {
    for (let j = 0; j < lists[i]!.length; j++) {
      const mark = lists[i]![j]!;
      const { call, reached } = mark;
      if (mark.isCredited || i === 0 && !mark.hasSignalled || call.recording !== frame.recording) continue;
      mark.isCredited = true;
      lists[lists.length] = linksOf(call).known ?? NOTHING;
      const start = call.index === LATER ? call.calledBy : reached === STARTED ? undefined : call;
      if (!start || (start instanceof Frame ? start.isWaitedFor : start.fate) || linksOf(start).waiting) {
        continue;
      }
      claim(frame, at, start, isWithin(call, frame));
      linksOf(start).isAwaitedElsewhere = hasAsyncBetween(
        start instanceof Frame ? start.parent : start.frame,
        frame,
      );
    }
  }
}

/** Such a function is over when it returns, although work that it has started calls a `resolve` of its caller's. */
function hasAsyncBetween(starter: Frame | undefined, waiter: Frame): boolean {
  for (; starter && starter.depth > waiter.depth; starter = starter.parent) {
    if (functionAt(starter.site)?.async) return true;
  }
  return false;
}

/** @param isNear The waiter is among the starter's callers or callees, so that the wait has a place in its flow. */
export function claim(frame: Frame, at: number, start: Frame | Handover, isNear: boolean): void {
  linksOf(start).waiting = isWithin(frameOf(start), frame) ? "waited" : "shared";
  if (start instanceof Frame) frame.recording.attach(start);
  if (!isNear) return;
  const collects = linksOf(frame).collects ??= [];
  collects[collects.length] = { at, start };
  frame.recording.attach(frame);
}
