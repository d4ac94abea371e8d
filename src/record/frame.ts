import type { Note } from "./call_store.ts";
import type { Recording } from "./recording.ts";

/**
 * A call that something may need to find again: it can suspend, or made a closure, or scheduled a callback.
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

  constructor(recording: Recording, parent: Frame | undefined, index: number, site: number, hidden: boolean) {
    this.recording = recording;
    this.parent = parent;
    this.index = index;
    this.site = site;
    this.hidden = hidden;
    this.depth = parent ? parent.depth + 1 : 0;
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
  /** How many callbacks it has scheduled. */
  tickets = 0;
  /** For a later call: the ticket it came with, and where its closure was written. */
  ticket = 0;
  position = 0;
  arrival = 0;
  /** For `depth` and `scope`: the level and the file of the nearest call that is shown. */
  level = 0;
  file = "";
}

export function extraOf(frame: Frame): Extra {
  return frame.extra ??= new Extra();
}

export function noteOf(frame: Frame): Note {
  return extraOf(frame).note ??= {};
}

/** Where a callback belongs. */
export interface Ticket {
  /** Absent for work that belongs to no test. */
  frame: Frame | undefined;
  /** Which of the frame's callbacks this is, from 1. A test's own ticket has 0. */
  order: number;
  /** The ticket to go back to once the callback has been handed over. */
  previous?: Ticket | undefined;
  isHeld?: boolean;
  /** A function with probes has come with it. */
  isUsed?: boolean;
}
