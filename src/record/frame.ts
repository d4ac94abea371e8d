import type { Note } from "./call_store.ts";
import type { Recording } from "./recording.ts";
import { clock, type Fate, type Handover, type Strand } from "./strand.ts";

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
  /** Children that belong in the tree but are not in the stored call. */
  attached: Frame[] | undefined = undefined;
  isAttached = false;
  /** Its handovers that led to a call. */
  handovers: Handover[] | undefined = undefined;
  /** Its handovers that were given a closure, and may still call it. */
  offers: Handover[] | undefined = undefined;
  /** Set where the caller waited for it, but not at once. */
  fate: Fate | undefined = undefined;
  /** For a later call: whether a strand holds it. If none does, it is a stray. */
  isInStrand = false;
  /** For a stray: where its closure was written, and for a stream's callback, when it came. */
  position = 0;
  arrival = 0;
  /** For a request that was served: gives the status, once there is one. */
  status: (() => number | undefined) | undefined = undefined;
  /** For `depth` and `scope`: the level and the file of the nearest call that is shown. */
  level = 0;
  file = "";
  /** It is left out, and was stored without its calls, as none of them is shown. */
  isPruned = false;
}

export function extraOf(frame: Frame): Extra {
  return frame.extra ??= new Extra();
}

export function noteOf(frame: Frame): Note {
  return extraOf(frame).note ??= {};
}
