// A socket that is kept alive delivers every event in the context of its first request. An emitter can be tied to
// the code that it is working for instead.

import { state } from "../memory.ts";
import type { AnyFunction } from "./patch.ts";

const { apply } = Reflect;

type Run = (work: () => unknown) => unknown;

const continuations = new WeakMap<object, Run | undefined>();
const continuationOf = continuations.get.bind(continuations);

/** It takes effect where the emitter's `emit` is `continuing`. */
export const continueEvents: (emitter: object, run: Run | undefined) => unknown = continuations.set.bind(
  continuations,
);

/** @param only The one event to treat so. */
export function continuing(emit: AnyFunction, only?: string): AnyFunction {
  return function(this: object, ...args: unknown[]): unknown {
    const run = state.base === 0 && (!only || args[0] === only) ? continuationOf(this) : undefined;
    return run ? run(() => apply(emit, this, args)) : apply(emit, this, args);
  };
}
