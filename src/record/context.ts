// The async context, which carries a strand across timers, sockets and whatever else is not a promise. Entering it
// costs as much as ten calls, so it changes only where other people's code may go on later.

import { AsyncLocalStorage } from "node:async_hooks";
import type { Strand } from "./recording.ts";

const context = new AsyncLocalStorage<Strand | undefined>();

// Bound now, in case a test stubs the prototype.
export const carriedStrand: () => Strand | undefined = context.getStore.bind(context);
export const carry: (strand: Strand | undefined) => void = context.enterWith.bind(context);

export function carrying<T>(strand: Strand | undefined, work: () => T): T {
  // Not `run`, which would also undo what `work` enters into the user's own storages.
  const previous = carriedStrand();
  carry(strand);
  try {
    return work();
  } finally {
    carry(previous);
  }
}

/** Runs `work` so that nothing that it leaves behind belongs to a test. */
export function detached<T>(work: () => T): T {
  return carrying(undefined, work);
}
