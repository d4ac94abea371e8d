// The parser and the glob matcher are needed at once or not at all: in the middle of the load hook, which
// cannot await. `require` can load them there.

import { createRequire } from "node:module";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Runtime } from "../runtime/runtime.ts";

// Written out as imports so that their dependencies are in the module graph, and get installed.
const MODULES = {
  "../instrument/instrument": () => import("../instrument/instrument.ts"),
  "./globs": () => import("./globs.ts"),
};

type Name = keyof typeof MODULES;
type Exports<T extends Name> = Awaited<ReturnType<typeof MODULES[T]>>;

const loaded = new Map<Name, unknown>();

/** Set by the load hook, which must step aside: Deno would wait for it to answer while it is still busy. */
export const loading: { around<T>(load: () => T): T } = { around: (load) => load() };

export function loadNow<T extends Name>(name: T): Exports<T> {
  const path = name + extname(import.meta.url);
  if (!loaded.has(name)) loaded.set(name, loading.around(() => createRequire(import.meta.url)(path)));
  return loaded.get(name) as Exports<T>;
}

/** Loads everything now where `require` could not later: from a URL, or without leave to read our own files. */
export async function prepareToLoad(runtime: Runtime): Promise<void> {
  if (import.meta.url.startsWith("file:") && runtime.may("read", fileURLToPath(import.meta.url))) return;
  for (const [name, load] of Object.entries(MODULES)) loaded.set(name as Name, await load());
}
