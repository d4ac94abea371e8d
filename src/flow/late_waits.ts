// A test may start a worker and leave it to a hook to stop it, which awaits the promise that the worker has kept. By
// then the test's recording is closed and no probe runs, but V8 still tells of each subscription to a promise.
//
// This runs inside the user's code, so it calls no method that a test could have replaced.

import { frameOf } from "../record/fates.ts";
import { Frame, Handover, type Recording } from "../record/recording.ts";
import { functionAt } from "../record/sites.ts";
import { Stamp } from "../record/stamp.ts";
import { resultUseOf } from "./call_sites.ts";
import { linksOf, sideTable } from "./links.ts";

const emptyRecord = Object.create.bind(Object, null, {});
/** By the moment at which each started. */
const awaitedOf = sideTable((): Record<number, Frame | Handover> => emptyRecord());

/** Call when any code subscribes to a promise. */
export function noteSubscription(promise: object): void {
  const origin = Stamp.originOf(promise);
  // What a library makes later, in a strand, is its own and was never handed to the project.
  if (!(origin instanceof Frame || origin instanceof Handover)) return;
  const { recording } = frameOf(origin);
  if (!recording.closed || !recording.options.whole) return;
  awaitedOf(recording)[origin.order] = origin;
}

/** Marks what has been awaited since a recording closed. Call once its trace is built, and before its flow is. */
export function applyLateWaits(recording: Recording): void {
  const starts = new Set(Object.values(awaitedOf(recording)));
  for (const start of starts) {
    if (!mayBeKept(start)) continue;
    linksOf(start).isAwaitedElsewhere = true;
    if (start instanceof Frame) {
      recording.attach(start);
      if (start.index < 0 && start.calledBy) starts.add(start.calledBy);
    } else {
      for (const part of [...start.members ?? [], ...start.sources ?? []]) {
        starts.add(part as Frame | Handover);
      }
    }
  }
}

function mayBeKept(start: Frame | Handover): boolean {
  // A pool that closes waits for promises of its own, also for those of a query that was dropped.
  if (!(start instanceof Frame)) return resultUseOf(start) !== "discarded";
  if (!start.parent) return false;
  // An async function subscribes to the promise that it returns a tick later, when the test may be over.
  return !start.isWaitedFor || !functionAt(start.parent.site)?.async || resultUseOf(start) === "stored";
}
