import { types } from "node:util";
import { admit } from "../admit.ts";
import { args as noteArgs, end, fail } from "../call_probes.ts";
import { type Frame, LATER, noteOf } from "../frame.ts";
import { IDLE, state } from "../memory.ts";
import { withPristineBuiltins } from "../pristine.ts";
import type { Recording } from "../recording.ts";
import { EFFECT, SPY } from "../sites.ts";
import { topFrame } from "../stack.ts";
import { currentTicket, issueTicket, withTicket } from "../tickets.ts";
import { patch } from "./patch.ts";

const { apply } = Reflect;

export type AnyFunction = (...args: never[]) => unknown;

/** Names a call from its arguments and its `this`. */
export type Labeller = (args: unknown[], self: unknown) => string;

/** Returns `original` with its calls recorded as leaves. A proxy keeps its name, length and properties. */
export function recordCalls<F extends AnyFunction>(
  original: F,
  site: typeof EFFECT | typeof SPY,
  isWanted: (recording: Recording) => boolean,
  label: Labeller,
): F {
  return new Proxy(original, {
    apply(target, self, args): unknown {
      const caller = state.mode === IDLE ? undefined : state.base !== 0 ? topFrame() : currentTicket()?.frame;
      if (!caller || caller.recording.closed || !isWanted(caller.recording) || isLeaf(caller)) {
        return apply(target, self, args);
      }
      const name = withPristineBuiltins(() => safely(label, args, self));
      const frame = admit(site, undefined, true, name);
      if (!frame) return apply(target, self, args);
      noteOf(frame).name = name;
      const keepsValues = site === SPY && state.values;
      if (keepsValues && args.length > 0) noteArgs(args);
      let result: unknown;
      try {
        return result = withTicket(issueTicket(frame), () => apply(target, self, args));
      } catch (error) {
        fail(frame, error);
        throw error;
      } finally {
        end(frame, keepsValues ? result : undefined);
      }
    },
  });
}

/** What an effect or a spied method does inside is its own affair, also when a test's stub does it. */
function isLeaf(frame: Frame): boolean {
  while (frame.site !== EFFECT && frame.site !== SPY) {
    if (!frame.hidden || frame.index === LATER || !frame.parent) return false;
    frame = frame.parent;
  }
  return true;
}

/** Bad arguments are for the real function to refuse. */
function safely(label: Labeller, args: unknown[], self: unknown): string {
  try {
    return label(args, self);
  } catch {
    return "invalid call";
  }
}

/** Functions and module namespaces, each with its stand-in. */
const standIns = new WeakMap<object, unknown>();
const standInOf = standIns.get.bind(standIns);
const remember = standIns.set.bind(standIns);

/** Returns `fn` as an effect. `original` is the function that ES imports still hold. */
export function watch<F extends AnyFunction>(fn: F, label: Labeller, original: object = fn): F {
  const standIn = recordCalls(fn, EFFECT, wantsEffects, label);
  remember(original, standIn);
  remember(standIn, standIn);
  return standIn;
}

function wantsEffects({ options }: Recording): boolean {
  return options.effects;
}

/** Records each of the named methods that `holder` has. */
export function watchMethods(
  holder: object | undefined,
  names: string[],
  label: (name: string) => Labeller,
): void {
  if (!holder) return;
  for (const name of names) patch<AnyFunction>(holder, name, (original) => watch(original, label(name)));
}

/** Set by the module that watches `fetch`. */
export const stubs: { labelFetch?: Labeller } = {};

/**
 * Probe around a callee that patching cannot reach: an import from a built-in module, or a `fetch` that the
 * test has stubbed. Anything else comes back as it is.
 */
export function watched(value: unknown): unknown {
  if (state.mode === IDLE || typeof value !== "function" && (typeof value !== "object" || !value)) {
    return value;
  }
  const known = standInOf(value);
  if (known) return known;
  if (value === globalThis.fetch && stubs.labelFetch) return watch(value as AnyFunction, stubs.labelFetch);
  if (!types.isModuleNamespaceObject(value)) return value;
  const namespace = new Proxy({}, { get: (_, key) => watched(Reflect.get(value, key)) });
  remember(value, namespace);
  return namespace;
}
