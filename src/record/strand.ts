// Other people's code has no probes, but each time that it runs, it is because an earlier run asked for that. Those
// runs form a tree, and its depth-first order is one that timing cannot change, and in which whatever is awaited
// comes before what awaits it.

import type { Frame } from "./frame.ts";

/** Counts up. Only the order of its values within one synchronous run reaches a trace. */
export const clock = { now: 0 };

/** The `order` of a strand that a timer or a socket started. Nothing tells it from its like but what it did. */
export const UNORDERED = 0;

/** One synchronous run of code with no probes. */
export class Strand {
  /** The functions and effects that it called. */
  calls: Frame[] | undefined = undefined;
  /** The runs that it asked for, of those that led to a call. */
  branches: Strand[] | undefined = undefined;
  isLinked = false;
  declare readonly handover: Handover;
  declare readonly parent: Strand | undefined;
  /** When its parent asked for it. */
  declare readonly order: number;

  constructor(parent: Strand | undefined, order: number) {
    this.handover = parent ? parent.handover : this as Strand as Handover;
    this.parent = parent;
    this.order = order;
  }
}

/** The root of a tree of strands: one statement of a frame that left work to be done later. */
export class Handover extends Strand {
  /** How many steps the frame had taken by then. */
  index: number;
  fate: Fate | undefined = undefined;
  /** It is a call of `Promise.all` or its kin, so what it waits for runs side by side. */
  isGathering = false;
  /** The async calls that it made before it returned. */
  members: Frame[] | undefined = undefined;
  hasMembers = false;
  /** Where the promises come from that it waits for. */
  sources: Origin[] | undefined = undefined;
  /** The first promise that it made, unless that was a project function's own. */
  promise: object | undefined = undefined;
  /** The call and the statement that a closure is written in which it may have been given. */
  offeredBy: Frame | undefined = undefined;
  offeredIn = 0;
  /** That closure's site, once it has called one. */
  closure = 0;
  declare readonly frame: Frame;
  declare readonly statement: number;

  constructor(frame: Frame, index: number, statement: number) {
    super(undefined, ++clock.now);
    this.frame = frame;
    this.index = index;
    this.statement = statement;
  }
}

/** What made a promise: an async call, or code with no probes. */
export type Origin = Frame | Strand;

/** How a frame came to wait for something that it had started. */
export interface Fate {
  /** The position of the `await` among the frame's steps, or one of the two below. */
  at: number;
  /** Through `Promise.all` or its kin. */
  isGathered: boolean;
}

/** The frame returned the promise. */
export const RETURNED = -1;
/** A caller of the frame waited for it. */
export const BY_CALLER = -2;
