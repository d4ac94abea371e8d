// A recording while it is open, with its frames and strands. They all point at each other, and so are one module.

import type { Abroad } from "./abroad.ts";
import { CallStore, LEFT_OUT, type Note } from "./call_store.ts";
import { added } from "./lists.ts";
import type { Limits, Selection } from "./selection.ts";
import { HIDDEN } from "./sites.ts";

export interface RecordingOptions extends Selection {
  causes?: CauseListener | undefined;
  /** Told each time a shown call starts or stops running. */
  timeline?: (edge: "enter" | "leave", frame: Frame) => void;
  /** Told when a call that came from the event loop has ended, and at other times. */
  onAttach?: () => void;
}

/** Hears what is needed to tell which call could only start after which. It changes nothing of the call tree. */
export interface CauseListener {
  /** A call with a frame has started, in a strand or else under its caller. */
  onStart(frame: Frame, name: string, strand?: Strand): void;
  /** A strand starts in place of the one that woke it. */
  onContinue(strand: Strand): void;
  /** A frame has come to a statement in which a closure is written. */
  onClosure(frame: Frame, statement: number): void;
  /** An async function has got its promise, or an effect has returned and goes on. */
  onAsync(frame: Frame, result?: unknown): void;
  /** @param isForLast The wait is stored as one for the frame's last call. */
  onWait(frame: Frame, at: number, value: unknown, isForLast: boolean): void;
  /** An async generator yields, which awaits the value. */
  onYield(frame: Frame, value: unknown): void;
  onResume(frame: Frame): void;
  onReturn(frame: Frame, promise: object, isOfLast: boolean): void;
  /** A frame waits for what neither it nor its callees have started. */
  onForeignWait(frame: Frame, at: number, start: Frame | Handover): void;
  close(): void;
}

/** What is still pending when a test ends was, as a rule, started not long before. */
const MOST_EXPECTED = 4096;

let nextId = 1;

/** The calls of one test, as they come in. */
export class Recording {
  readonly id: number = nextId++;
  readonly store: CallStore = new CallStore();
  readonly root: Frame = new Frame(this, undefined, 0, HIDDEN, true);
  /** The first `suspendedCount` have suspended and not ended. Shrinking an array is slow, so the rest are stale. */
  readonly suspended: Frame[] = [];
  suspendedCount = 0;
  /** Frames that are attached to their parents. */
  readonly attached: Frame[] = [];
  /** The latest callbacks given to `.then`, `setTimeout` and their kin, each with the promise or the timer. */
  readonly expected: { handover: Handover; result: object }[] = [];
  #expectedCount = 0;
  /** Served requests that cannot be told apart by what was sent, so that timing decides which call gets which. */
  readonly twins: Frame[][] = [];
  /** Arms entered, by site id. */
  readonly arms: Record<number, true> = Object.create(null);
  /** Which sites `ignores` leaves out, as far as it has been asked. */
  readonly ignored: Record<number, boolean> = Object.create(null);
  readonly kept: Record<number, boolean> = Object.create(null);
  /** Which calls the test makes itself, and not through a library, by where they are made. */
  readonly ownCalls: Record<string, boolean> = Object.create(null);
  /** A synchronous call that is left out, with nothing under it. */
  readonly blank: number = this.store.intern(HIDDEN, LEFT_OUT, [], 0, 0);
  /** By site, where it keeps its name. */
  readonly leftOutLeaves: Record<number, number> = Object.create(null);
  /** Calls that are left out are stored like the rest. */
  isWhole: boolean;
  /** Whether every call must be looked at, instead of taking the fast path. */
  readonly selective: boolean;
  /** Steps held outside the store, counted against the size limit. */
  held = 0;
  /** The project's code has made a promise, or has had one made. */
  hasPromises = false;
  closed = false;
  exceeded: keyof Limits | undefined = undefined;

  constructor(readonly options: RecordingOptions, readonly outer: Recording | undefined) {
    const { ignores, depth, modulesOnly, effectsOnly, onEntry, timeline } = options;
    this.selective = depth !== Infinity || modulesOnly || !!effectsOnly || !!ignores || !!onEntry
      || !!timeline;
    this.isWhole = !!options.whole;
  }

  /** Makes a frame reachable from the root, so that it is put in its place when the trace is built. */
  attach(frame: Frame): void {
    for (; frame.parent && !extraOf(frame).isAttached; frame = frame.parent) {
      const above = extraOf(frame.parent);
      above.attached = added(above.attached, frame);
      this.attached[this.attached.length] = frame;
      extraOf(frame).isAttached = true;
      this.held += FRAME_WEIGHT;
      if (frame.extra!.isPruned && frame.count > 0) {
        // What is attached to it needs its positions back.
        frame.call = this.store.intern(HIDDEN, LEFT_OUT, [this.blank, frame.count], 0, 2);
      }
    }
    this.options.onAttach?.();
  }

  expect(handover: Handover, result: object): void {
    this.expected[this.#expectedCount++ % MOST_EXPECTED] = { handover, result };
  }

  isTooLarge(): boolean {
    return this.store.size / 2 + this.held + this.suspendedCount * FRAME_WEIGHT > this.options.limits.size;
  }
}

/** A frame takes the memory of several stored steps. */
const FRAME_WEIGHT = 4;

/**
 * A call that something may need to find again: it can suspend, or made a closure or a promise.
 * Other calls exist only as integers on the stack.
 *
 * `parent` and `index` are an address in the tree. They stay valid after the call has been stored, so
 * nothing has to be held open for a callback that may never come.
 */
export class Frame {
  /** Where the frame is on the stack, or 0. */
  base = 0;
  /** How many calls and awaits it had made when it last left the stack. */
  count = 0;
  /** `count` just before the call that it is about to await. */
  mark = 0;
  /** Pairs that have been moved off the stack. */
  pairs: number[] | undefined = undefined;
  /** How many of `pairs` have been packed into stretches. */
  packed = 0;
  /** The stored call, once it has ended. */
  call = 0;
  /** Its slot among the recording's suspended frames, or -1 if it has never suspended. */
  slot = -1;
  /** Whether it last suspended at an `await`, rather than a `yield`. */
  waiting = false;
  /** Its caller has awaited it, or has returned its promise. */
  isWaitedFor = false;
  /** It returned an object that is no plain promise. */
  mayReturnThenable = false;
  /** The statement that it was in when it last left the stack. */
  statement = 0;
  /** The statement of its caller that called it. */
  calledIn = 0;
  /** The handover that called it, and the latest of its own. */
  calledBy: Handover | undefined = undefined;
  handover: Handover | undefined = undefined;
  /** While it has changed the async context: what that was. Null stands for none. */
  outerStrand: Strand | null | undefined = undefined;
  /** For a generator: the frame of its latest resumption. Instrumented code holds on to the first. */
  latest: Frame = this;
  isResumed = false;
  /** It is hidden by the options, and not for being the test's. */
  isLeftOut = false;
  /** What only a few frames need. */
  extra: Extra | undefined = undefined;
  // Declared only: a field that starts out undefined loses V8's fast form for integers.
  declare readonly recording: Recording;
  declare readonly parent: Frame | undefined;
  /** Its position among its parent's calls, or LATER. */
  declare readonly index: number;
  declare readonly site: number;
  declare readonly hidden: boolean;
  declare readonly depth: number;
  /** When it started, or no later than its first closure or promise. */
  declare readonly order: number;

  constructor(recording: Recording, parent: Frame | undefined, index: number, site: number, hidden: boolean) {
    this.recording = recording;
    this.parent = parent;
    this.index = index;
    this.site = site;
    this.hidden = hidden;
    this.depth = parent ? parent.depth + 1 : 0;
    this.order = ++clock.now;
  }
}

/** The index of a call that came from the event loop. */
export const LATER = -1;

export class Extra {
  note: Note | undefined = undefined;
  /** Ended by a stack overflow, after however many calls the machine allowed. */
  overflowed = false;
  unfinished = false;
  /** It only holds the place of a timeout's callback. */
  isPendingTimer = false;
  /** Children that belong in the tree but are not in the stored call. */
  attached: Frame[] | undefined = undefined;
  isAttached = false;
  /** Its handovers that led to a call. */
  handovers: Handover[] | undefined = undefined;
  /** Its handovers that were given a closure, and may still call it. */
  offers: Handover[] | undefined = undefined;
  /** Its handovers that are timers which go off again and again, whether or not they have. */
  intervals: Handover[] | undefined = undefined;
  /** For the callback of a timeout: it has led to the next round. */
  setsTimerAgain = false;
  /** In the order in which they were made. */
  pollMarks: PollMark[] | undefined = undefined;
  /** Set where the caller waited for it, but not at once. */
  fate: Fate | undefined = undefined;
  /** For a later call: whether a strand holds it. If none does, it is a stray. */
  isInStrand = false;
  /** For a stray: where its closure was written, and for a stream's callback, when it came. */
  position = 0;
  arrival = 0;
  /** For a request that was served: gives the status, once there is one. */
  status: (() => number | undefined) | undefined = undefined;
  /** For an effect: what it has led to in a worker or a child process. */
  abroad: Abroad | undefined = undefined;
  /** For `depth` and `scope`: the level and the file of the nearest call that is shown. */
  level = 0;
  file = "";
  /** It is left out, and was stored without its calls, as none of them is shown. */
  isPruned = false;
}

/** A point in a loop that sleeps between rounds. Such loops nest, and one that the test's end cut short has no `end`. */
export interface PollMark {
  /** A `sleep` ends in `wake`, or in `done` if its round has no more to do. */
  kind: "start" | "round" | "sleep" | "wake" | "done" | "end";
  /** That of the frame's next step. */
  position: number;
  /** Compares with the `order` of frames and handovers. */
  order: number;
}

export function extraOf(frame: Frame): Extra {
  return frame.extra ??= new Extra();
}

export function noteOf(frame: Frame): Note {
  return extraOf(frame).note ??= {};
}

/** Counts up. Only the order of its values within one synchronous run reaches a trace. */
export const clock = { now: 0 };

/** The `order` of a strand that a timer or a socket started. Nothing tells it from its like but what it did. */
export const UNORDERED = 0;

/**
 * One synchronous run of code with no probes. Each is asked for by an earlier one, so they form a tree. Its
 * depth-first order is one that timing cannot change, and in which what is awaited comes before what awaits it.
 */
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
  /** It is a call of `.then` or its kin, also by an `await` of a thenable, or of a timer. */
  isScheduling = false;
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
  /** For a call of `setTimeout` or `setInterval`: `ONCE`, `INTERVAL` or more. Otherwise 0. */
  timer = 0;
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
