// Tests put their own `fetch` in place of ours, and so do msw and nock. A request through one is a request all the
// same. The test must go on finding the very function that it put there, so a stub gets its stand-in only while
// code other than the test's is running.

import type { AnyFunction } from "./patch.ts";

interface Slot {
  holder: Record<string, unknown>;
  key: string;
  /** What is there when nothing is stubbed. */
  ours: unknown;
  watch(stub: AnyFunction): AnyFunction;
  stub?: unknown;
  standIn?: unknown;
}

const { apply, set } = Reflect;
const slots: Slot[] = [];
let hasStandIns = false;

/** Keeps a function watched when it is replaced. The first is `fetch`. */
export function watchStubsOf(holder: object, key: string, watch: Slot["watch"]): void {
  slots.push({ holder: holder as Slot["holder"], key, ours: Reflect.get(holder, key), watch });
}

export function showStandIns(isShown: boolean): void {
  if (!isShown && !hasStandIns) return;
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i]!;
    const current = slot.holder[slot.key];
    if (current === slot.ours || typeof current !== "function") continue;
    if (current === slot.standIn) isShown || set(slot.holder, slot.key, slot.stub);
    else if (isShown) set(slot.holder, slot.key, standInFor(slot, current));
  }
}

function standInFor(slot: Slot, stub: unknown): unknown {
  hasStandIns = true;
  if (stub !== slot.stub) slot.standIn = slot.watch((slot.stub = stub) as AnyFunction);
  return slot.standIn;
}

/** Probe around the `fetch` or the `globalThis` of a call to `fetch`, for a caller that has no frame. */
export function watched(value: unknown): unknown {
  const slot = slots[0];
  const current = globalThis.fetch;
  if (slot?.key !== "fetch" || current === slot.ours || current === slot.standIn) return value;
  if (typeof current !== "function") return value;
  if (value === current) return standInFor(slot, current);
  if (value !== globalThis) return value;
  return { fetch: (...args: unknown[]) => apply(standInFor(slot, current) as AnyFunction, globalThis, args) };
}
