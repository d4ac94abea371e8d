// Where the running code is in the tree of strands, and the probes that tell one handover from the next.

import { types } from "node:util";
import { HANDS_CLOSURE, ONCE } from "../instrument/table.ts";
import { carriedStrand, carry, carrying } from "./context.ts";
import { added } from "./lists.ts";
import * as memory from "./memory.ts";
import { isObject } from "./objects.ts";
import {
  clock,
  extraOf,
  type Frame,
  Handover,
  LATER,
  type Recording,
  Strand,
  UNORDERED,
} from "./recording.ts";
import { isRevised } from "./revisions.ts";
import { functionAt } from "./sites.ts";
import { apart, topFrame } from "./stack.ts";

const { COUNT, FLAG_BITS, FRAMED, HANDED_OVER, STATE, stack, state } = memory;
const { isPromise } = types;
// Taken now, before a test can fake it.
const { queueMicrotask } = globalThis;

/** The strand that is running now, as opposed to one that a later callback merely carries. */
export const running: { strand: Strand | undefined } = { strand: undefined };

/** Probe before a statement that calls something. */
export function statement(id: number): void {
  const at = state.base + STATE;
  stack[at] = stack[at]! & FRAMED | id << FLAG_BITS;
  if (id & HANDS_CLOSURE) state.recording?.options.causes?.onClosure(topFrame(), id);
}

/** What the running statement calls from here on is another handover. */
export function renew(base: number): void {
  stack[base + STATE]! &= ~HANDED_OVER;
}

/** Probe between the calls of one statement whose results are kept apart. */
export function nextPart(): void {
  if (state.recording && isRevised(state.recording, "promisesToldApart")) renew(state.base);
}

/** The handover of the statement that a frame on the stack is in, if that has one yet. */
export function currentHandover(frame: Frame): Handover | undefined {
  return stack[frame.base + STATE]! & HANDED_OVER ? frame.handover : undefined;
}

export function handoverIn(frame: Frame): Handover {
  const word = stack[frame.base + STATE]!;
  if (word & HANDED_OVER) return frame.handover!;
  stack[frame.base + STATE] = word | HANDED_OVER;
  const id = word >> FLAG_BITS;
  const handover = frame.handover = new Handover(frame, stack[frame.base + COUNT]!, id);
  noteOffer(handover);
  return handover;
}

/** How many functions of the project's may pass a closure on, as `enqueue(job)` does to `queue.add`. */
const MOST_WRAPPERS = 3;

function noteOffer(handover: Handover): void {
  let { frame, statement } = handover;
  for (let wrappers = 0; !(statement & HANDS_CLOSURE); wrappers++) {
    if (wrappers === MOST_WRAPPERS || frame.index === LATER || !frame.parent) return;
    statement = frame.calledIn;
    // The closure itself, or an effect, is no wrapper.
    if (functionAt(frame.site)?.statement !== 0) return;
    frame = frame.parent;
  }
  handover.offeredBy = frame;
  handover.offeredIn = statement;
  const extra = extraOf(frame);
  const { offers } = extra;
  const last = offers?.[offers.length - 1];
  const isSpent = last && (last.closure || !last.promise || last.frame === frame && last.fate);
  if (isSpent) offers[offers.length - 1] = handover;
  else extra.offers = added(offers, handover);
}

/** Has timers and sockets carry a handover, until its frame leaves the stack. */
export function enterHandover(handover: Handover): Handover {
  const outer = carriedStrand();
  if (outer === handover) return handover;
  if (handover.frame.outerStrand === undefined) handover.frame.outerStrand = outer ?? null;
  carry(handover);
  return handover;
}

/** The strand of code that has no frame under it. Undefined outside any open recording. */
export function runningStrand(): Strand | undefined {
  const carried = carriedStrand();
  if (!carried || carried.handover.frame.recording.closed) return undefined;
  if (carried === running.strand) return carried;
  const strand = running.strand = new Strand(carried, UNORDERED);
  carry(strand);
  // Nothing else tells when a timer's or a socket's callback has returned.
  queueMicrotask(() => {
    if (running.strand === strand) running.strand = undefined;
  });
  return strand;
}

/**
 * Returns a way to run callbacks as the continuation of the code that is running now. A pool or a socket would
 * run them in the context of whoever happened to wake it.
 */
export function continuation(): <T>(work: () => T) => T {
  const parent = state.base === 0 ? runningStrand() : state.recording && handoverIn(topFrame());
  return (work) => {
    const outer = running.strand;
    const strand = running.strand = parent && new Strand(parent, ++clock.now);
    strand?.handover.frame.recording.options.causes?.onContinue(strand);
    try {
      return apart(() => carrying(strand, work));
    } finally {
      running.strand = outer;
    }
  };
}

/** Probe before `Promise.all` and its kin. */
export function gather<T>(argument: T): T {
  if (!state.recording) return argument;
  renew(state.base);
  handoverIn(topFrame()).isGathering = true;
  return argument;
}

/** Probe before a call like `setTimeout` or `.then`. */
export function schedule<T>(argument: T): T {
  if (!state.recording) return argument;
  renew(state.base);
  enterHandover(handoverIn(topFrame())).isScheduling = true;
  return argument;
}

/** Set between the probes around `import()`: what the async context was. */
export const importing: { outer: Strand | null | undefined } = { outer: undefined };

/** Probe before `import()`. */
export function detach<T>(argument: T): T {
  if (state.open === 0) return argument;
  importing.outer = carriedStrand() ?? null;
  carry(undefined);
  return argument;
}

/** Probe after `schedule` or `detach`. */
export function scheduled<T>(result: T): T {
  if (importing.outer !== undefined) {
    carry(importing.outer ?? undefined);
    importing.outer = undefined;
  } else if (state.recording && isObject(result)) {
    const handover = currentHandover(topFrame());
    if (handover && (isPromise(result) || handover.timer === ONCE)) state.recording.expect(handover, result);
  }
  return result;
}

/** The recording that the running code belongs to, even if that has ended. */
export function currentRecording(): Recording | undefined {
  return (state.base !== 0 ? topFrame() : carriedStrand()?.handover.frame)?.recording;
}
