// The async context, which carries a strand across timers, sockets and whatever else is not a promise. Entering it
// costs as much as several calls, so it changes only where other people's code may go on later.

import { AsyncLocalStorage } from "node:async_hooks";
import { denoCore } from "./deno_core.ts";
import type { Strand } from "./recording.ts";

const { getPrototypeOf } = Reflect;

interface Slot {
  get(): Strand | undefined;
  set(strand: Strand | undefined): void;
}

function slotInStorage(): Slot {
  const storage = new AsyncLocalStorage<Strand | undefined>();
  // Bound now, in case a test stubs the prototype.
  return { get: storage.getStore.bind(storage), set: storage.enterWith.bind(storage) };
}

/**
 * Deno's storages add to a WeakMap each time that one is entered, which is many times slower than a property of the
 * record that they share. That record is internal, so it is used only if they and we are seen to keep each other's values.
 */
function slotInDenoCore(): Slot | undefined {
  const { getAsyncContext, setAsyncContext } = denoCore;
  if (!getAsyncContext || !setAsyncContext) return undefined;
  const slot: Slot = {
    get: () => getAsyncContext<{ tracelock: Strand }>()?.tracelock,
    set(tracelock): void {
      const record = getAsyncContext();
      // Deno's own records have no prototype, and a spread that has met one such is ten times slower ever after.
      if (record && getPrototypeOf(record)) setAsyncContext({ ...record, tracelock });
      else setAsyncContext({ ...record, tracelock });
    },
  };
  const [other, token] = [slotInStorage(), {} as Strand];
  const outer = getAsyncContext();
  try {
    other.set(token);
    slot.set(token);
    if (other.get() !== token) return undefined;
    other.set(undefined);
    return slot.get() === token ? slot : undefined;
  } catch {
    return undefined;
  } finally {
    setAsyncContext(outer);
  }
}

const slot = slotInDenoCore() ?? slotInStorage();

export const carriedStrand: Slot["get"] = slot.get;
export const carry: Slot["set"] = slot.set;

export type Holding<Value> = <T>(value: Value, work: () => T) => T;

/** Holds a value in an async context while `work` runs. `run` would also undo what `work` enters into the user's own. */
export function holding<Value>(get: () => Value, set: (value: Value) => void): Holding<Value> {
  return function hold(value, work) {
    const previous = get();
    set(value);
    try {
      return work();
    } finally {
      set(previous);
    }
  };
}

export const carrying: Holding<Strand | undefined> = holding(carriedStrand, carry);

/** Runs `work` so that nothing that it leaves behind belongs to a test. */
export function detached<T>(work: () => T): T {
  return carrying(undefined, work);
}
