// What `deno test` shows in no public API. Where a version lacks any of it, the answer is "no".

import { realProcess } from "../../shared/real_process.ts";
import type { Definition } from "./deno_declarations.ts";

interface Internals {
  testSanitizeOps?: boolean;
  testSanitizeResources?: boolean;
  core?: {
    resources?(): Record<string, string>;
    hasPromise?(id: number): boolean;
    isLeakTracingEnabled?(): boolean;
    setLeakTracingEnabled?(isEnabled: boolean): void;
    getAllLeakTraces?(): Map<number, unknown>;
    ops?: { op_test_snapshot_in_update_mode?(): boolean };
  };
}

const internals: Internals = "Deno" in globalThis && Reflect.get(Deno, Reflect.get(Deno, "internal")) || {};

/** `deno test -u`. */
export function hasOwnUpdateFlag(): boolean {
  try {
    return internals.core?.ops?.op_test_snapshot_in_update_mode?.() === true;
  } catch {
    return false;
  }
}

export interface Sanitizers {
  ops: boolean;
  resources: boolean;
}

/** Undefined if the test runs under neither. */
export function sanitizersOf({ sanitizeOps, sanitizeResources }: Definition): Sanitizers | undefined {
  const ops = sanitizeOps ?? internals.testSanitizeOps ?? false;
  const resources = sanitizeResources ?? internals.testSanitizeResources ?? false;
  return ops || resources ? { ops, resources } : undefined;
}

/** What the sanitizers look at, as far as a script can see it. */
export interface Activity {
  resources: Record<string, string>;
  timers: number;
}

export function currentActivity(): Activity {
  return {
    resources: internals.core?.resources?.() ?? {},
    timers: realProcess().getActiveResourcesInfo?.().filter((type) => type === "Timeout").length ?? 0,
  };
}

/** The sanitizers run after the last hook and tell no script, so this makes their comparison once more. */
export function leakSince(before: Activity, { ops, resources }: Sanitizers): string | undefined {
  const after = currentActivity();
  const onlyIn = (one: Activity, other: Activity): string | undefined =>
    resources ? Object.entries(one.resources).find(([id]) => !(id in other.resources))?.[1] : undefined;
  const [opened, closed] = [onlyIn(after, before), onlyIn(before, after)];
  if (opened) return `Leaks detected: the test left a "${opened}" open.`;
  if (closed) return `Leaks detected: the test closed a "${closed}" that it had not opened.`;
  return ops && after.timers > before.timers ? "Leaks detected: the test left a timer running." : undefined;
}

/** The key of timers among Deno's leak traces. */
const TIMER = 2;
/** Operations are numbered from 0, and can only be asked for one by one. Later ones than this go unseen. */
const MOST_OPERATIONS = 1 << 17;

/** Counted, as the sanitizer does: each module that loads ends the load hook's operation, and starts another. */
function pendingOperations(): number {
  const hasPromise = internals.core?.hasPromise;
  let count = 0;
  for (let id = 0; hasPromise && id < MOST_OPERATIONS; id++) if (hasPromise(id)) count++;
  return count;
}

/**
 * The result tells what has been started since, and is still pending. Deno does not say which it is, and its
 * sanitizer excuses some: a worker's channel, and the timer of `AbortSignal.timeout`.
 */
export function watchPending(): () => "operation" | "timer" | undefined {
  const { core } = internals;
  const wasEnabled = core?.isLeakTracingEnabled?.() ?? false;
  const operations = pendingOperations();
  core?.setLeakTracingEnabled?.(true);
  return () => {
    const traces = core?.getAllLeakTraces?.();
    core?.setLeakTracingEnabled?.(wasEnabled);
    return pendingOperations() > operations ? "operation" : traces?.has(TIMER) ? "timer" : undefined;
  };
}
