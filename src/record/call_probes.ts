// What instrumented code calls as a function starts and ends. `enter`, `exit` and `arm` are the hot paths,
// and are kept small enough for V8 to inline.

import { admit, isQuietlyLeftOut } from "./admit.ts";
import { NO_NOTE } from "./call_store.ts";
import { addMember, frameOf } from "./fates.ts";
import { handoverIn } from "./handovers.ts";
import * as memory from "./memory.ts";
import { isObject } from "./objects.ts";
import { claimLatestPromise, isPlainPromise } from "./promises.ts";
import { extraOf, type Frame, LATER, noteOf } from "./recording.ts";
import { functionAt } from "./sites.ts";
import { append, checkSize, finish, pushLeftOut, storeLeftOut, topFrame, unwindTo } from "./stack.ts";
import { Stamp } from "./stamp.ts";
import { describeThrown, STACK_OVERFLOW } from "./thrown.ts";
import { noteReturn } from "./waits.ts";

const { BELOW, CAPACITY, COUNT, FAST, FRAMED, HEADER, SITE, STATE, lastEnteredBy, stack, state } = memory;

/** Starts a synchronous call. Returns its place on the stack, or 0 if it is not recorded. */
export function enter(site: number, creator?: Frame): number {
  const base = state.top;
  if (state.mode !== FAST || base > CAPACITY) return enterRarely(site, creator);
  stack[base + SITE] = site;
  stack[base + BELOW] = state.base;
  stack[base + COUNT] = 0;
  stack[base + STATE] = 0;
  state.base = base;
  state.top = base + HEADER;
  return base;
}

/** `enter` for functions that always need a closer look: those of tests, and the callbacks of streams. */
export function enterRarely(site: number, creator?: Frame): number {
  return isQuietlyLeftOut(site) ? pushLeftOut(site) : admit(site, creator, false)?.base ?? 0;
}

export function exit(base: number, result?: unknown): void {
  if (base !== state.base || stack[base + STATE]! & FRAMED || state.results && isOfNote(result)) {
    return end(unwindTo(base), result);
  }
  const call = state.top === base + HEADER ? stack[base + SITE]! : storeLevel(base);
  state.top = base;
  state.base = stack[base + BELOW]!;
  append(call);
}

function isOfNote(result: unknown): boolean {
  return state.values || typeof result === "object" && result !== null && Stamp.isOn(result);
}

function storeLevel(base: number): number {
  const { store } = state;
  const size = store.size;
  const call = stack[base + SITE]! < 0
    ? storeLeftOut(base)
    : store.intern(stack[base + SITE]!, NO_NOTE, stack, base + HEADER, state.top);
  if (store.size !== size && state.recording) checkSize(state.recording);
  return call;
}

/** About 500 calls. */
const DEEP = 500 * HEADER;
/**
 * Arguments that take as much stack as V8 wants for compiling a function. Runaway recursion must overflow before a
 * call starts: in a promise hook V8 would print the error, and in a later probe it would leave a promise unhandled.
 */
const HEADROOM: undefined[] = new Array(7000).fill(undefined);
const { apply } = Reflect;
const ignore = (): void => {};

/** Starts a call that can suspend. */
export function begin(site: number, creator?: Frame): Frame | undefined {
  if (state.top > DEEP) apply(ignore, undefined, HEADROOM);
  const frame = admit(site, creator, true);
  if (functionAt(site)!.async) startAsync(frame);
  return frame;
}

/** A frame has just been pushed for a call, or a resumption, that has a promise of its own. */
export function startAsync(frame: Frame | undefined): void {
  claimLatestPromise(frame);
  if (frame && (!frame.hidden || frame.isLeftOut)) state.results = frame.recording.hasPromises = true;
  if (frame && frame.index !== LATER) addMember(handoverIn(frame.parent!), frame);
  frame?.recording.options.causes?.onAsync(frame);
}

let readyPromise: unknown;

/** Probe around a promise that is returned with nothing left to wait for. */
export function ready<T>(promise: T): T {
  if (state.recording) readyPromise = promise;
  return promise;
}

export function end(first: Frame, result?: unknown): void {
  const frame = first.latest;
  const { recording, recording: { closed, options: { values } } } = frame;
  if (frame.base !== 0) {
    if (frame.base !== state.base) unwindTo(frame.base);
  } else if (closed) return;
  if (values && result !== undefined && !frame.hidden && !closed && !frame.extra?.note?.throws) {
    const note = noteOf(frame);
    note.result = values.result(result, note.name ?? functionAt(frame.site)!.name);
  }
  const declared = isObject(result) && frame.base !== 0 && functionAt(frame.site);
  if (declared && !declared.generator) {
    frame.mayReturnThenable = !isPlainPromise(result);
    const origin = Stamp.originOf(result as object);
    // Whether a promise from before the test has a stamp depends on which tests have run.
    if (origin && frameOf(origin).recording === recording) {
      if (result !== readyPromise || origin !== frame.handover) noteReturn(frame, result as object, origin);
      if (!declared.async && frame.index !== LATER) addMember(handoverIn(frame.parent!), frame);
    }
  }
  finish(frame);
}

export function fail(call: number | Frame, error: unknown): void {
  const frame = typeof call === "number" ? unwindTo(call) : call.latest;
  const thrown = describeThrown(error);
  noteOf(frame).throws = thrown === STACK_OVERFLOW ? "RangeError" : thrown;
  if (thrown === STACK_OVERFLOW) extraOf(frame).overflowed = true;
}

/** The running call, for its closures to name as their creator. */
export function here(): Frame | undefined {
  return state.recording && topFrame();
}

export function args(values: unknown[]): void {
  const frame = topFrame();
  if (frame.hidden) return;
  noteOf(frame).args = frame.recording.options.values!.args(values, functionAt(frame.site)?.params ?? []);
}

export function arm(site: number): void {
  if (lastEnteredBy[site] !== state.stamp) noteArm(site);
}

function noteArm(site: number): void {
  const { recording } = state;
  if (!recording || recording.selective && (stack[state.base + SITE]! < 0 || topFrame().hidden)) return;
  recording.arms[site] = true;
  lastEnteredBy[site] = recording.id;
}
