// Calls that are recorded from outside, as leaves: effects and spied methods.

import { types } from "node:util";
import { admit, callingFrame, isInsideLeaf } from "../admit.ts";
import { args as noteArgs, end, fail } from "../call_probes.ts";
import { addMember, frameOf, isWithin } from "../fates.ts";
import { continuation, enterHandover, handoverIn } from "../handovers.ts";
import { IDLE, state } from "../memory.ts";
import { isObject } from "../objects.ts";
import { border, fallback } from "../placement.ts";
import { withPristineBuiltins } from "../pristine.ts";
import { type Frame, LATER, noteOf, type Recording } from "../recording.ts";
import { EFFECT, SPY } from "../sites.ts";
import { Stamp } from "../stamp.ts";
import { continueEvents } from "./emitters.ts";
import type { AnyFunction } from "./patch.ts";

const { apply } = Reflect;
const { isPromise } = types;

/** What a call is to be recorded as. */
export interface Leaf {
  name: string;
  /** The names of the commands that it sends together. */
  parts?: readonly string[] | undefined;
  /** It goes on after it has returned, although it gives no promise and takes no callback. */
  async?: boolean | undefined;
  /** Its callback is a listener, which may be removed again and so must reach it as it is. */
  listens?: boolean | undefined;
  onStart?(frame: Frame): void;
}

/** Undefined leaves a call out. */
export type LeafNamer = (args: unknown[], self: unknown, recording: Recording) => Leaf | undefined;

/** Returns `original` with its calls recorded. A proxy keeps its name, length and properties. */
export function recordCalls<F extends AnyFunction>(
  original: F,
  site: typeof EFFECT | typeof SPY,
  namer: LeafNamer,
): F {
  return new Proxy(original, {
    apply(target, self, args): unknown {
      const caller = state.mode === IDLE ? undefined : callingFrame() ?? fallback.ambient?.frame;
      const leaf = caller && !caller.recording.closed && !isInsideLeaf(caller)
        && withPristineBuiltins(() => namer(args, self, caller.recording));
      if (!leaf) return apply(target, self, args);
      // A spied object is the user's, and may compare the functions that it is given.
      const hasCallback = site === EFFECT && !leaf.listens && continueInCallback(args);
      const run = leaf.listens && leaf.async ? continuation() : undefined;
      const frame = startLeaf(site, leaf.name, caller.recording);
      if (!frame) return apply(target, self, args);
      leaf.onStart?.(frame);
      border.onEffect?.(frame);
      for (let i = 0; leaf.parts && i < leaf.parts.length; i++) {
        const part = startLeaf(site, leaf.parts[i]!, frame.recording);
        if (part) end(part);
      }
      const keepsValues = site === SPY && state.values;
      if (keepsValues && args.length > 0) noteArgs(args);
      let result: unknown;
      try {
        enterHandover(handoverIn(frame));
        return result = apply(target, self, args);
      } catch (error) {
        fail(frame, error);
        throw error;
      } finally {
        if (run && isObject(result)) continueEvents(result, run);
        if (hasCallback || leaf.async || isPromise(result)) noteAsync(frame, result);
        end(frame, keepsValues ? result : undefined);
      }
    },
  });
}

function startLeaf(site: number, name: string, { options: { redact } }: Recording): Frame | undefined {
  if (redact && site === EFFECT) name = withPristineBuiltins(() => redact(name));
  const frame = admit(site, undefined, true, name);
  if (frame) noteOf(frame).name = name;
  return frame;
}

function noteAsync(frame: Frame, result: unknown): void {
  noteOf(frame).async = true;
  const origin = isPromise(result) ? Stamp.originOf(result) : undefined;
  if (origin && isWithin(frameOf(origin), frame)) Stamp.reassign(result as object, frame);
  if (frame.index !== LATER) addMember(handoverIn(frame.parent!), frame);
  frame.recording.options.causes?.onAsync(frame, result);
}

/** Makes the last function among the arguments the continuation of the caller. Returns whether there was one. */
export function continueInCallback(args: unknown[]): boolean {
  let at = args.length - 1;
  while (at >= 0 && typeof args[at] !== "function") at--;
  if (at < 0) return false;
  const run = continuation();
  args[at] = new Proxy(args[at] as AnyFunction, {
    apply: (target, self, args) => run(() => apply(target, self, args)),
  });
  return true;
}
