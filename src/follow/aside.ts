// tracelock's own use of the disk and of timers, which no trace, stub or fake clock may see.

import { IDLE, state } from "../record/memory.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { onRealDisk } from "../runtime/real_disk.ts";

// Not imported: Node would fix the names that it exports before an adapter has patched them.
const { accessSync, closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } = process
  .getBuiltinModule("node:fs");
export const disk = onRealDisk({ accessSync, closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync });

export const { setInterval, setTimeout } = process.getBuiltinModule("node:timers");
export const { queueMicrotask } = globalThis;
export const now: () => number = performance.now.bind(performance);

/** Runs synchronous `work`, whose effects are not recorded. It must call no code of the project's. */
export function aside<T>(work: () => T): T {
  const { mode } = state;
  state.mode = IDLE;
  try {
    return withPristineBuiltins(work);
  } finally {
    state.mode = mode;
  }
}

/** Holds this thread up until `isOver` or for so long, as the scheduler might have. */
export function block(milliseconds: number, isOver: () => boolean): void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (const end = now() + milliseconds; !isOver() && now() < end;) Atomics.wait(cell, 0, 0, 2);
}

/** A method that does more, and keeps its name, length and properties. */
export function around<F extends object, Self = object>(
  original: F,
  call: (proceed: (args?: unknown[], self?: unknown) => unknown, self: Self, args: unknown[]) => unknown,
): F {
  return new Proxy(original, {
    apply: (target, self, args) =>
      call((given = args, on = self) => Reflect.apply(target as () => unknown, on, given), self, args),
  });
}
