// The calls that are running now, on one integer stack. Each level is a header and then the
// (callee, rounds) pairs of the calls that it has made. A plain call allocates nothing: it pushes a header,
// and on return is stored and becomes a pair of the level below.
//
// This runs inside the user's code, so it calls no method that a test could have replaced.

import { DEEPEST, LEFT_OUT, NO_NOTE, RESUMED } from "./call_store.ts";
import { carry } from "./context.ts";
import { showStandIns } from "./effects/stubs.ts";
import * as memory from "./memory.ts";
import { replacePending } from "./placeholders.ts";
import { extraOf, Frame, LATER, type Recording } from "./recording.ts";
import type { Limits } from "./selection.ts";
import { EFFECT, functionAt, HIDDEN, PENDING, STRETCH } from "./sites.ts";

const {
  BELOW,
  CAPACITY,
  CAREFUL,
  COUNT,
  FAST,
  FRAMED,
  HEADER,
  IDLE,
  leftOutSites,
  SITE,
  FLAG_BITS,
  HANDED_OVER,
  STATE,
  STRETCH_LENGTH,
  stack,
  state,
} = memory;

/** The frames of the levels that have one, bottom first. The bottom level always does. */
const frames: (Frame | undefined)[] = [];
let frameCount = 0;
/** How many of them `apart` has put out of sight. */
let floor = 0;

/** Brings `state` in line with the top frame's recording. */
export function refresh(): void {
  if (frameCount === floor) return leaveAll();
  const { recording } = frames[frameCount - 1]!;
  if (state.store !== recording.store) state.store = recording.store;
  if (recording.closed) {
    leaveAll();
    state.mode = IDLE;
    return;
  }
  state.recording = recording;
  state.stamp = recording.id;
  state.values = recording.options.values !== undefined;
  state.results = state.values || recording.hasPromises;
  state.mode = recording.selective ? CAREFUL : FAST;
}

function leaveAll(): void {
  state.recording = undefined;
  state.stamp = 0;
  state.values = state.results = false;
  state.mode = state.open > 0 ? CAREFUL : IDLE;
}

/** Adds a finished call, or an await, to the top level. */
export function append(call: number): void {
  const { base, top } = state;
  stack[base + COUNT]!++;
  if (stack[top - 2] === call && top > base + HEADER) {
    stack[top - 1]!++;
    return;
  }
  stack[top] = call;
  stack[top + 1] = 1;
  state.top = top + 2;
  if (top - base > STRETCH_LENGTH) moveToFrame(topFrame());
}

export function push(frame: Frame): void {
  const base = state.top;
  stack[base + SITE] = frame.site;
  stack[base + BELOW] = state.base;
  stack[base + COUNT] = frame.count;
  stack[base + STATE] = frame.statement << FLAG_BITS | FRAMED;
  frames[frameCount++] = frame;
  state.base = frame.base = base;
  state.top = base + HEADER;
  if (frame.recording !== state.recording) refresh();
  showStandIns(isUnderTest(frame));
  if (base > CAPACITY) exceed(frame.recording, "depth");
  if (frame.recording.selective && !frame.hidden) frame.recording.options.timeline?.("enter", frame);
}

/** Returns its base. */
export function pushLeftOut(site: number): number {
  const { top: base, store } = state;
  const { isWhole, leftOutLeaves, blank } = state.recording!;
  leftOutSites[base / HEADER | 0] = site;
  stack[base + SITE] = isWhole ? leftOutLeaves[site] ??= store.intern(site, LEFT_OUT, stack, 0, 0) : blank;
  stack[base + BELOW] = state.base;
  stack[base + COUNT] = 0;
  stack[base + STATE] = 0;
  state.top = base + HEADER;
  return state.base = base;
}

/** Stores the top level, which `pushLeftOut` has made. */
export function storeLeftOut(base: number): number {
  const { isWhole, blank } = nearestFrame().recording;
  if (!isWhole && state.top === base + HEADER + 2 && stack[base + HEADER] === blank) return blank;
  const site = isWhole ? leftOutSites[base / HEADER | 0]! : HIDDEN;
  return state.store.intern(site, LEFT_OUT, stack, base + HEADER, state.top);
}

function pop(frame: Frame): void {
  frame.count = stack[frame.base + COUNT]!;
  frame.statement = stack[frame.base + STATE]! >> FLAG_BITS;
  state.top = frame.base;
  state.base = stack[frame.base + BELOW]!;
  frame.base = 0;
  frames[--frameCount] = undefined;
  const below = frameCount > floor ? frames[frameCount - 1] : undefined;
  if (below?.recording !== frame.recording) refresh();
  showStandIns(below !== undefined && isUnderTest(below));
  restoreContext(frame);
  if (frame.recording.selective && !frame.hidden) frame.recording.options.timeline?.("leave", frame);
}

export function isUnderTest({ hidden, isLeftOut, site }: Frame): boolean {
  return (!hidden || isLeftOut) && site !== EFFECT;
}

/** Undoes what a frame's handovers did to the async context. */
function restoreContext(frame: Frame): void {
  if (frame.outerStrand === undefined) return;
  carry(frame.outerStrand ?? undefined);
  frame.outerStrand = undefined;
}

/** Runs `work` as if from the event loop: whoever is running now is not its caller. */
export function apart<T>(work: () => T): T {
  const { base } = state;
  if (base === 0) return work();
  const outerFloor = floor;
  floor = frameCount;
  state.base = 0;
  refresh();
  try {
    return work();
  } finally {
    floor = outerFloor;
    state.base = base;
    refresh();
  }
}

/** That of the highest level that has one. */
export function nearestFrame(): Frame {
  return frames[frameCount - 1]!;
}

/** The frame of the top level. Gives one to it, and to each level below it, that has none yet. */
export function topFrame(): Frame {
  let parent = frames[frameCount - 1]!;
  if (parent.base === state.base) return parent;
  const bases: number[] = [];
  for (let base = state.base; base !== parent.base; base = stack[base + BELOW]!) bases[bases.length] = base;
  for (let i = bases.length - 1; i >= 0; i--) {
    const base = bases[i]!;
    const isLeftOut = stack[base + SITE]! < 0;
    const above = parent.extra;
    parent = childOf(parent, isLeftOut ? leftOutSites[base / HEADER | 0]! : stack[base + SITE]!, isLeftOut);
    if (isLeftOut) {
      parent.isLeftOut = true;
      extraOf(parent).level = above!.level;
      extraOf(parent).file = above!.file;
    }
    parent.base = base;
    stack[base + STATE]! |= FRAMED;
    frames[frameCount++] = parent;
  }
  return parent;
}

/** A frame for the next call of a frame that is on the stack. */
export function childOf(parent: Frame, site: number, hidden: boolean): Frame {
  const frame = new Frame(parent.recording, parent, stack[parent.base + COUNT]!, site, hidden);
  frame.calledIn = stack[parent.base + STATE]! >> FLAG_BITS;
  if (stack[parent.base + STATE]! & HANDED_OVER) frame.calledBy = parent.handover;
  return frame;
}

/** The frame at `base`, once the levels that a stack overflow stranded above it are gone. */
export function unwindTo(base: number): Frame {
  while (state.base > base) {
    if (stack[state.base + STATE]! & FRAMED) pop(frames[frameCount - 1]!);
    else {
      state.top = state.base;
      state.base = stack[state.base + BELOW]!;
    }
  }
  return topFrame();
}

/** Takes the top frame off the stack, to be pushed again later. */
export function suspend(frame: Frame): void {
  moveToFrame(frame);
  pop(frame);
  if (frame.slot >= 0 || !frame.parent) return;
  const { recording } = frame;
  frame.slot = recording.suspendedCount++;
  recording.suspended[frame.slot] = frame;
  if (frame.index !== LATER) append(PENDING);
  if ((frame.slot & 1023) === 1023) checkSize(recording);
}

/** Ends a frame that is on top of the stack or suspended, and puts its call in its parent. */
export function finish(frame: Frame): void {
  const { recording, slot } = frame;
  const size = recording.store.size + recording.held;
  store(frame);
  if (slot >= 0) {
    const last = recording.suspended[--recording.suspendedCount]!;
    recording.suspended[last.slot = slot] = last;
  }
  if (frame.index === LATER) {
    if (frame.call !== HIDDEN && frame.call !== recording.blank) recording.attach(frame);
  } else if (slot < 0) append(frame.call);
  else if (!replacePending(frame)) recording.attach(frame);
  if (recording.store.size + recording.held !== size) checkSize(recording);
}

/** Stores what a frame has done so far as its `call`, and takes it off the stack. */
export function store(frame: Frame): void {
  const { extra, base, recording, hidden, isLeftOut } = frame;
  const isNamed = !hidden || isLeftOut && recording.isWhole;
  const site = isNamed ? frame.site : HIDDEN;
  const note = isNamed ? noteIdOf(frame) : isLeftOut && isSynchronous(frame) ? LEFT_OUT : NO_NOTE;
  if (!isNamed && note === LEFT_OUT && hasOnlyBlanks(frame)) {
    frame.call = recording.blank;
    extraOf(frame).isPruned = true;
  } else if (extra?.overflowed) frame.call = recording.store.intern(site, note, stack, 0, 0);
  else if (base !== 0 && !frame.pairs) {
    frame.call = recording.store.intern(site, note, stack, base + HEADER, state.top);
  } else {
    if (base !== 0 && state.top > base + HEADER) moveToFrame(frame);
    const pairs = frame.pairs ?? [];
    frame.call = recording.store.intern(site, note, pairs, 0, pairs.length);
  }
  recording.held -= frame.packed >> 1;
  frame.pairs = undefined;
  if (base !== 0) pop(frame);
}

function noteIdOf({ extra, recording, isResumed, isLeftOut }: Frame): number {
  if (!extra) return isResumed ? RESUMED : NO_NOTE;
  const isDeepest = !isLeftOut && extra.level >= recording.options.depth;
  if (!extra.note && !isResumed) return isLeftOut ? LEFT_OUT : isDeepest ? DEEPEST : NO_NOTE;
  const note = extra.note ??= {};
  if (isResumed) note.resumed = true;
  if (isLeftOut) note.leftOut = true;
  if (isDeepest) note.deepest = true;
  return recording.store.noteId(note);
}

function isSynchronous({ site, extra }: Frame): boolean {
  return !(functionAt(site)?.async ?? extra?.note?.async);
}

function hasOnlyBlanks({ base, pairs, recording, extra }: Frame): boolean {
  if (base === 0 || pairs || extra?.isAttached) return false;
  return state.top === base + HEADER
    || state.top === base + HEADER + 2 && stack[base + HEADER] === recording.blank;
}

export function checkSize(recording: Recording): void {
  if (!recording.isTooLarge()) return;
  if (!recording.isWhole || !recording.selective) return exceed(recording, "size");
  // The snapshot may still fit, and `record()` need not be asked for more.
  recording.isWhole = false;
  recording.held -= recording.options.limits.size;
}

/** Stops a recording that has outgrown a limit. The program goes on, and the test fails when it ends. */
export function exceed(recording: Recording, limit: keyof Limits): void {
  if (recording.closed) return;
  recording.exceeded = limit;
  recording.closed = true;
  refresh();
}

function moveToFrame(frame: Frame): void {
  const start = frame.base + HEADER;
  const end = state.top;
  if (end === start) return;
  if (!frame.pairs && end === start + 2) {
    // Most async functions suspend once, with one pair, and a literal is by far the cheapest array.
    frame.pairs = [stack[start]!, stack[start + 1]!];
  } else {
    const pairs = frame.pairs ??= [];
    // Packing first leaves the newest pairs open, where a call that is still pending can be filled in.
    if (pairs.length - frame.packed >= STRETCH_LENGTH) pack(frame, pairs);
    for (let i = start; i < end; i++) pairs[pairs.length] = stack[i]!;
  }
  state.top = start;
}

function pack(frame: Frame, pairs: number[]): void {
  const { recording, packed } = frame;
  const stretch = recording.store.intern(STRETCH, NO_NOTE, pairs, packed, pairs.length);
  if (packed > 0 && pairs[packed - 2] === stretch) pairs[packed - 1]!++;
  else {
    pairs[packed] = stretch;
    pairs[packed + 1] = 1;
    frame.packed += 2;
    recording.held++;
  }
  pairs.length = frame.packed;
  checkSize(recording);
}
