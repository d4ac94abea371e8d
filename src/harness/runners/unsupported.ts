import { currentRuntime } from "../../runtime/current.ts";

/** The key under which the plugin tells Vitest's workers why it has left their project alone. */
export const REFUSAL = "tracelock.refusal";

/** Whether this is the process that reads Vite's configuration, and runs no test. */
export function isViteProcess(): boolean {
  return /^vite(?:st)?$/.test(program()) && !/[\\/]workers[\\/]/.test(currentRuntime().entry());
}

/** What to tell the user of a test runner that tracelock cannot follow. */
export function unsupportedRunner(): string | undefined {
  const vitest = Reflect.get(globalThis, "__vitest_worker__");
  if (vitest?.providedContext?.[REFUSAL]) return vitest.providedContext[REFUSAL];
  const pool: string | undefined = vitest?.ctx?.pool;
  if (pool?.startsWith("vm")) return cannotTraceInPool(pool);
  const name = program();
  if (pool || name === "vitest") {
    return cannotTraceUnder(
      "Vitest without the plugin",
      "import { tracelock } from \"tracelock/vitest\" in Vitest's configuration and add `plugins: [tracelock()]`",
    );
  }
  const other = "Bun" in globalThis
    ? "Bun"
    : /^_?mocha$/.test(name)
    ? "Mocha"
    : /^jest\b/.test(name) && "Jest";
  return other ? cannotTraceUnder(other, "move these tests to one of those") : undefined;
}

export function cannotTraceInPool(pool: string): string {
  return cannotTraceUnder(`Vitest's ${pool} pool`, "set `pool` to \"forks\" or \"threads\"");
}

export function cannotTraceUnder(runner: string, remedy: string): string {
  return `tracelock cannot trace under ${runner}: it supports Deno.test, node:test, and Vitest's forks and threads `
    + `pools with its plugin, so ${remedy}, or set TRACELOCK=off.`;
}

/** The npm package whose program this process runs. Not the environment, which a test's own children inherit. */
function program(): string {
  return /.*\/node_modules\/([\w-]+)/.exec(currentRuntime().entry())?.[1] ?? "";
}
