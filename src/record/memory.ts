// The recorder's stack and its registers.
//
// V8 reloads an imported or exported binding at every use, and folds only a module's private constants. So the
// hot modules copy what they need from here into constants of their own, which makes a probe twice as fast.

import { CallStore } from "./call_store.ts";
import type { Recording } from "./recording.ts";

// The header of a level.
/** Negative for a call that is left out and has no frame: what it is stored as if it calls nothing. */
export const SITE = 0;
export const BELOW = 1;
export const COUNT = 2;
/** The id of the running statement, above the two flags below. One more integer would slow every call. */
export const STATE = 3;
export const HEADER = 4;

/** The level has a Frame. */
export const FRAMED = 1;
/** The running statement has a Handover. */
export const HANDED_OVER = 2;
export const FLAG_BITS = 2;

/** A level with this many integers moves them to its frame, which packs them. */
export const STRETCH_LENGTH = 256;
/** Enough for the deepest stack that V8 allows by default. Untouched pages cost nothing. */
export const CAPACITY = 1 << 23;

/** No recording is open, or the running code belongs to none. */
export const IDLE = 0;
export const FAST = 1;
/** The next call needs a closer look: it comes from the event loop, or the recording is selective. */
export const CAREFUL = 2;

const STACK_LENGTH = CAPACITY + 2 * STRETCH_LENGTH;
const LEVELS = STACK_LENGTH / HEADER;
const MOST_ARMS = 1 << 22;

/** One block, so large that the system maps it page by page. Smaller ones would be cleared for every test file. */
const { buffer, BYTES_PER_ELEMENT: BYTES } = new Int32Array(STACK_LENGTH + LEVELS + MOST_ARMS);

export const stack: Int32Array = new Int32Array(buffer, 0, STACK_LENGTH);

/** The sites of the levels that are left out, by their base over HEADER. */
export const leftOutSites: Int32Array = new Int32Array(buffer, STACK_LENGTH * BYTES, LEVELS);

/** For each arm, the last recording that entered it. A site past the end just takes the slow path. */
export const lastEnteredBy: Int32Array = new Int32Array(buffer, (STACK_LENGTH + LEVELS) * BYTES);

/** Fields of one constant object, which V8 reaches faster than module variables. */
export const state = {
  mode: IDLE as number,
  /** Where the top level starts, or 0 when nothing is running. */
  base: 0,
  top: HEADER as number,
  recording: undefined as Recording | undefined,
  store: new CallStore() as CallStore,
  /** The id of `recording`, or 0. */
  stamp: 0,
  values: false,
  /** Whether a call's result needs a look: for `values`, or as it may be a promise that the project has made. */
  results: false,
  /** How many recordings are open. */
  open: 0,
};
