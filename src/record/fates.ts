// Which of the things that a frame has started does an `await` or a `return` wait for? The value's own origin, all
// that the same statement started, and whatever those have subscribed to: that last takes in `.then` chains,
// `Promise.all` and any library's like of it, with no need to know them.

import { added } from "./lists.ts";
import { BY_CALLER, extraOf, type Fate, Frame, type Handover, type Origin, RETURNED } from "./recording.ts";

const SEEN_FROM_ABOVE: Fate = { at: BY_CALLER, isGathered: false };
/** A function has returned an object that leads to the promise, such as a thenable. */
const HANDED_UP: Fate = { at: RETURNED, isGathered: false };

/** Notes an async call as part of the statement that made it. */
export function addMember(handover: Handover, call: Frame): void {
  call.calledBy = handover;
  handover.members = added(handover.members, call);
  handover.index = call.index + 1;
  handover.hasMembers = true;
  handover.closure ||= call.site;
}

/** A handover has subscribed to a promise. */
export function follow(handover: Handover, source: Origin): void {
  const start = source instanceof Frame ? source : source.handover;
  if (start === handover) return;
  if (handover.fate) return settle(cover(handover.frame, [source], fateThrough(handover, handover.fate)));
  handover.sources = added(handover.sources, start);
}

/** A call of the waiting frame, and how it is waited for. */
export interface Covered {
  call: Frame;
  fate: Fate;
}

/** Gives a fate to all that `origins` stand for. The frame's own calls are returned instead, for `settle`. */
export function cover(frame: Frame, origins: Origin[], fate: Fate): Covered[] {
  const covered: Covered[] = [];
  const fates: Fate[] = [];
  /** The callers of what is known to be within the frame. Checking each again would be quadratic. */
  const isCaller: boolean[] = [];
  const add = (list: Origin[] | undefined, fate: Fate): void => {
    for (let i = 0; list && i < list.length; i++) {
      fates[origins.length] = fate;
      origins[origins.length] = list[i]!;
    }
  };
  for (let i = 0; i < origins.length; i++) {
    const origin = origins[i]!;
    const given = fates[i] ?? fate;
    const start = origin instanceof Frame ? origin.index < 0 && origin.calledBy || origin : origin.handover;
    const owner = start instanceof Frame ? start.parent : start.frame;
    if (!isCaller[i] && !isWithin(owner, frame)) {
      frame.recording.options.causes?.onForeignWait(frame, fate.at, start);
      continue;
    }
    const own = owner === frame ? given : owner!.mayReturnThenable ? HANDED_UP : SEEN_FROM_ABOVE;
    if (owner !== frame) {
      isCaller[origins.length] = true;
      add([owner!], given);
    }
    if (start instanceof Frame) {
      if (start.isWaitedFor || start.index < 0) continue;
      start.isWaitedFor = true;
      covered[covered.length] = { call: start, fate: own };
    } else if (!start.fate) {
      start.fate = own;
      add(start.members, fateThrough(start, given));
      add(start.sources, fateThrough(start, given));
      start.members = start.sources = undefined;
    }
  }
  return covered;
}

/** Marks calls as waited for in a way that their place among the caller's steps does not tell. */
export function settle(covered: Covered[], except?: Covered): void {
  for (let i = 0; i < covered.length; i++) {
    if (covered[i] === except) continue;
    const { call, fate } = covered[i]!;
    extraOf(call).fate = fate;
    call.recording.attach(call);
  }
}

function fateThrough({ isGathering }: Handover, fate: Fate): Fate {
  return isGathering && !fate.isGathered ? { at: fate.at, isGathered: true } : fate;
}

export function frameOf(origin: Origin): Frame {
  return origin instanceof Frame ? origin : origin.handover.frame;
}

export function isWithin(inner: Frame | undefined, outer: Frame): boolean {
  while (inner && inner.depth > outer.depth) inner = inner.parent;
  return inner === outer;
}
