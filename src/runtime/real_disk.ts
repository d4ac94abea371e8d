// Keeping a function of `node:fs` is not enough to get past a test's stubs, since it calls others by their public
// names. Node's `readFileSync` and its loader call `fs.openSync`, and Deno's `rmSync` calls `Deno.removeSync`.

import { type Original, originalsOf, withOriginals } from "../shared/originals.ts";

const ORIGINALS = "Deno" in globalThis ? synchronousIn(Deno) : [
  ...synchronousIn(process.getBuiltinModule("node:fs")),
  ...originalsOf(nativeBinding()),
  ...originalsOf(process.getBuiltinModule("node:buffer").Buffer),
];

/** Runs synchronous `work` with the file system as it was when tracelock loaded. */
export function withRealDisk<T>(work: () => T): T {
  return withOriginals(ORIGINALS, work);
}

/** The same functions, each run on the real file system. */
export function onRealDisk<T extends object>(functions: T): T {
  const { apply } = Reflect;
  return Object.fromEntries(
    Object.entries(functions).map(([name, original]) => [
      name,
      (...args: never[]) => withRealDisk(() => apply(original, undefined, args)),
    ]),
  ) as T;
}

function synchronousIn(holder: object): Original[] {
  return originalsOf(holder, Object.keys(holder).filter((name) => name.endsWith("Sync")));
}

/** What lies under `node:fs`, where mock-fs puts its file system. */
function nativeBinding(): object {
  const hasFlag = "noDeprecation" in process;
  // Node may warn that this is deprecated, though the user never called it.
  if (!hasFlag) Reflect.set(process, "noDeprecation", true);
  try {
    return Reflect.get(process, "binding")("fs");
  } catch {
    // Then no test can reach it either.
    return {};
  } finally {
    if (!hasFlag) Reflect.deleteProperty(process, "noDeprecation");
  }
}
