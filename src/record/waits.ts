// What an `await` or a `return` of a promise adds to the top frame.

import { waitCode, WAITS } from "../instrument/table.ts";
import { cover, type Covered, settle } from "./fates.ts";
import { currentHandover, handoverIn } from "./handovers.ts";
import * as memory from "./memory.ts";
import { isObject } from "./objects.ts";
import { type Frame, type Handover, type Origin, RETURNED } from "./recording.ts";
import { isRevised } from "./revisions.ts";
import { RETURN, RETURN_LAST } from "./sites.ts";
import { append } from "./stack.ts";
import { Stamp } from "./stamp.ts";

const { COUNT, stack, state } = memory;

// By code. A recorded `call` is a wait for the frame's last call, whatever was written.
const IS_CALL = [false, ...WAITS.map(({ form }) => form === "call")];
const AS_CALL = [0, ...WAITS.map(({ loop }) => waitCode("call", loop))];
const AS_OTHER = [0, ...WAITS.map(({ form, loop }) => waitCode(form === "call" ? "other" : form, loop))];
const PLAIN_WAIT = waitCode("other", "none");
const WAIT_FOR_ITEM = waitCode("call", "timed");
const NOTHING: Covered[] = [];

let collected: unknown;

/** Probe around an awaited call of `Array.fromAsync`, which waits once for each item as a `for await` does. */
export function collect<T>(promise: T): T {
  if (state.recording && isRevised(state.recording, "fromAsyncIsLoop")) collected = promise;
  return promise;
}

/** Returns the handover in which to call the value's `then`, if it may have one. */
export function noteWait(frame: Frame, code: number, value: unknown, isPlain: boolean): Handover | undefined {
  if (collected !== undefined) {
    if (value === collected) code = WAIT_FOR_ITEM;
    collected = undefined;
  }
  const at = stack[frame.base + COUNT]!;
  const origin = isObject(value) ? Stamp.originOf(value) : undefined;
  const thenableIn = isObject(value) && !isPlain ? handoverIn(frame) : undefined;
  if (thenableIn) thenableIn.isScheduling = true;
  const current = IS_CALL[code] ? currentHandover(frame) : thenableIn;
  const covered = waitFor(frame, at, origin, current);
  const isLast = settleUnlessLast(frame, covered);
  const endsInCall = IS_CALL[code] && covered?.length === 0 && at > frame.mark;
  frame.recording.options.causes?.onWait(frame, at, value, isLast);
  append((isLast || endsInCall ? AS_CALL : AS_OTHER)[code]!);
  return thenableIn;
}

export function noteReturn(frame: Frame, promise: object, origin: Origin): void {
  const isLast = settleUnlessLast(frame, waitFor(frame, RETURNED, origin, undefined));
  frame.recording.options.causes?.onReturn(frame, promise, isLast);
  append(isLast ? RETURN_LAST : RETURN);
}

/** Waits for all that the running statement has started, as a runner does for a test, or a server for a handler. */
export function noteWaitForAll(frame: Frame, value: unknown): void {
  const at = stack[frame.base + COUNT]!;
  const origin = isObject(value) ? Stamp.originOf(value) : undefined;
  const covered = waitFor(frame, at, origin, handoverIn(frame));
  const isLast = settleUnlessLast(frame, covered);
  if (origin) frame.recording.options.causes?.onReturn(frame, value as object, isLast);
  append((isLast ? AS_CALL : AS_OTHER)[PLAIN_WAIT]!);
}

/** Undefined in the usual case, where it is the promise of the last call and there is nothing more to it. */
function waitFor(
  frame: Frame,
  at: number,
  origin: Origin | undefined,
  current: Handover | undefined,
): Covered[] | undefined {
  const count = stack[frame.base + COUNT]!;
  const latest = currentHandover(frame);
  if (origin && latest?.members?.length === 1 && latest.members[0] === origin && !latest.promise) {
    const call = origin as Frame;
    if (call.index === count - 1 && !call.isWaitedFor && !latest.isGathering) {
      call.isWaitedFor = true;
      return undefined;
    }
  }
  if (!current && !origin) return NOTHING;
  const origins = current && origin ? [current, origin] : [current ?? origin!];
  const wasOpen = latest && !latest.fate;
  const covered = cover(frame, origins, { at, isGathered: false });
  // What the statement does later comes after all that it did at once.
  if (wasOpen && latest.fate) latest.index = count;
  return covered;
}

/** Returns whether all that was covered is the frame's last call. That needs no mark, as the next step says it. */
function settleUnlessLast(frame: Frame, covered: Covered[] | undefined): boolean {
  if (!covered) return true;
  let own: Covered | undefined;
  let count = 0;
  for (let i = 0; i < covered.length; i++) if (covered[i]!.call.parent === frame && ++count) own = covered[i];
  const isLast = count === 1 && isLastCall(frame, own!);
  settle(covered, isLast ? own : undefined);
  return isLast;
}

function isLastCall(frame: Frame, { call, fate }: Covered): boolean {
  const since = frame.handover;
  return call.index === stack[frame.base + COUNT]! - 1 && !fate.isGathered
    && (!since || since.order < call.order || since === call.calledBy || since.fate !== undefined);
}
