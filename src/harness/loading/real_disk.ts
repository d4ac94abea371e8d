// Node's `require` reads through the public functions of `node:fs`, which a test may have stubbed. Deno's does not.

const fs = "Deno" in globalThis ? {} : process.getBuiltinModule("node:fs");
const originals = Object.entries(Object.getOwnPropertyDescriptors(fs)).filter(([name]) =>
  name.endsWith("Sync")
);

/** Runs `work` with those functions as they were when tracelock loaded. */
export function withRealDisk<T>(work: () => T): T {
  const stubs = originals.map(([name]) => Object.getOwnPropertyDescriptor(fs, name));
  for (const [name, original] of originals) Reflect.defineProperty(fs, name, original);
  try {
    return work();
  } finally {
    originals.forEach(([name], index) => {
      if (stubs[index]) Reflect.defineProperty(fs, name, stubs[index]);
      else Reflect.deleteProperty(fs, name);
    });
  }
}
