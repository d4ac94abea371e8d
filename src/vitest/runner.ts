// What Vitest loads as its runner. That may go through Vite, which would make a second copy of whatever is imported
// here, so the rest of tracelock is required.

import realConsole from "node:console";
import { createRequire } from "node:module";
import { extname } from "node:path";
import type { RunnerClass } from "./api.ts";

// Written out as an import so that it is in the module graph, and gets packed.
const WORKER = () => import("./worker.ts");

function requireWorker(): Awaited<ReturnType<typeof WORKER>> {
  const { console } = globalThis;
  // Our warnings keep the console that they find as they load. Vitest's would hide them with a passing test's output.
  globalThis.console = realConsole as Console;
  try {
    return createRequire(import.meta.url)(`./worker${extname(new URL(import.meta.url).pathname)}`);
  } finally {
    globalThis.console = console;
  }
}

const Runner: RunnerClass = await requireWorker().tracingRunner();
export default Runner;
