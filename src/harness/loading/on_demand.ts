// All of tracelock's own code that loads once tests may be running, and so must get past their stubs and mocks.
//
// The parser, the glob matcher and most adapters are needed at once or not at all: in the middle of a module's
// loading, which cannot await. `require` can load them there.

import { fileURLToPath } from "node:url";
import type { Adapter } from "../../adapters/adapter.ts";
import { BUILT_IN, type DeferredAdapter } from "../../adapters/built_in/mod.ts";
import { detached } from "../../record/context.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { withRealDisk } from "../../runtime/real_disk.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { IS_ON_DISK, ownModule, ownUrl } from "../../shared/own_files.ts";
import { requireModule } from "./require.ts";

// By their paths from src/. Written out as imports so that their dependencies are in the module graph, and get installed.
const MODULES = {
  "instrument/instrument": () => import("../../instrument/instrument.ts"),
  "labels/sql": () => import("../../labels/sql.ts"),
  "harness/loading/globs": () => import("./globs.ts"),
};

/** Those that can be waited for. */
const AWAITED = {
  "flow/mod": () => import("../../flow/mod.ts"),
  "harness/life/computed_tests": () => import("../life/computed_tests.ts"),
  "harness/life/drift": () => import("../life/drift.ts"),
  "notices/options/mod": () => import("../../notices/options/mod.ts"),
  "rules/check": () => import("../../rules/check.ts"),
};

const DEFERRED = BUILT_IN.filter((adapter) => "file" in adapter);

type Imports = typeof MODULES & typeof AWAITED;
type Exports<T extends keyof Imports> = Awaited<ReturnType<Imports[T]>>;

const loaded = new Map<string, unknown>();

/** Set by the load hook, which steps aside for tracelock's own code. */
export const loading: { around<T>(load: () => T): T } = { around: (load) => load() };

function requireOwn(name: string): unknown {
  if (!loaded.has(name)) {
    const load = (): unknown => requireModule(new URL(ownModule(`src/${name}`)));
    loaded.set(name, loading.around(() => withRealDisk(load)));
  }
  return loaded.get(name);
}

export function loadNow<T extends keyof typeof MODULES>(name: T): Exports<T> {
  return requireOwn(name) as Exports<T>;
}

/**
 * Node's `import()` reads through `node:fs` in a later turn, when a stub cannot be set aside. Deno's does not, and
 * unlike `require` it needs no permission, which the test may have dropped.
 */
export function loadLater<T extends keyof typeof AWAITED>(name: T): Promise<Exports<T>> {
  const load = "Deno" in globalThis
    ? AWAITED[name]
    : () => Promise.resolve(withPristineBuiltins(() => requireOwn(name)));
  return detached<unknown>(load) as Promise<Exports<T>>;
}

function nameOf({ file }: DeferredAdapter): string {
  return `adapters/built_in/${file}`;
}

function loadAdapter(adapter: DeferredAdapter): Pick<Adapter, "attach"> {
  // Now, so that no statement waits for it, and so that a failure is reported as the adapter's.
  if (adapter.hasSql) loadNow("labels/sql");
  return requireOwn(nameOf(adapter)) as Pick<Adapter, "attach">;
}

/** Has a built-in adapter load its code as it is attached. */
export function withLoading(adapter: Adapter | DeferredAdapter): Adapter {
  return "file" in adapter
    ? { ...adapter, attach: (exports, hooks) => loadAdapter(adapter).attach(exports, hooks) }
    : adapter;
}

export function loadAdapters(): void {
  DEFERRED.forEach(loadAdapter);
}

/** The folder that `require` must be able to read. Undefined if this copy is not on the disk. */
export function ownSources(): string | undefined {
  return IS_ON_DISK ? fileURLToPath(ownUrl("src")) : undefined;
}

/** Loads everything now where `require` could not later: from a URL, or without leave to read our own files. */
export async function prepareToLoad(runtime: Runtime): Promise<void> {
  const folder = ownSources();
  if (folder && runtime.may("read", folder)) return;
  for (const [name, load] of Object.entries(MODULES)) loaded.set(name, await load());
  for (const adapter of DEFERRED) loaded.set(nameOf(adapter), await adapter.load());
}
