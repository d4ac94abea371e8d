// What Vitest loads as its runner. That may go through Vite, which would make a second copy of whatever is imported
// here, so the rest of tracelock is required.

import realConsole from "node:console";
import { createRequire } from "node:module";
import type { RunnerClass } from "./api.ts";

// Written out as an import so that it is in the module graph, and gets packed.
const WORKER = () => import("./worker.ts");

function requireWorker(): Awaited<ReturnType<typeof WORKER>> {
  const { console } = globalThis;
  // Our warnings keep the console that they find as they load. Vitest's would hide them with a passing test's output.
  globalThis.console = realConsole as Console;
  try {
    // Not by `node:path`, which the package's build turns into a module of ours that would load too early.
    const extension = new URL(import.meta.url).pathname.split(".").at(-1);
    return createRequire(import.meta.url)(`./worker.${extension}`);
  } finally {
    globalThis.console = console;
  }
}

const Runner: RunnerClass = await requireWorker().tracingRunner();
export default Runner;
