// Which calls the clock repeats: those in the rounds of an interval or a poll.

import { INTERVAL } from "../instrument/table.ts";
import { hasSleep } from "../record/polls.ts";
import { type Frame, LATER } from "../record/recording.ts";
import { functionAt } from "../record/sites.ts";

export function isPeriodic(call: Frame): boolean {
  return isRoundOfTimer(call) || isRecursivePoll(call) || roundOf(call) !== 0;
}

/** An interval calls it, or a timeout that sets itself again. */
export function isRoundOfTimer({ index, calledBy }: Frame): boolean {
  return index === LATER && calledBy !== undefined && calledBy.timer >= INTERVAL;
}

/** Its function sleeps, and has called itself to try again. */
function isRecursivePoll({ site, parent }: Frame): boolean {
  const waits = site === parent!.site && functionAt(site)?.waitsBeforeRepeat;
  return !!waits && hasSleep(parent!, waits);
}

/** Tells apart the rounds of the innermost poll in which a call's caller has made it. Outside any, it is 0. */
export function roundOf(call: Frame): number {
  const marks = call.parent!.extra?.pollMarks ?? [];
  const { order } = call.index === LATER && call.calledBy || call;
  /** How many polls have ended between the mark and the call. */
  let ended = 0;
  for (let i = marks.length - 1; i >= 0; i--) {
    const mark = marks[i]!;
    if (mark.order > order) continue;
    if (mark.kind === "end") ended++;
    else if (mark.kind === "start" && ended > 0) ended--;
    else if (ended === 0 && (mark.kind === "start" || mark.kind === "round")) return mark.order;
  }
  return 0;
}
