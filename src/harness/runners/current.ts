import { DenoRunner } from "./deno.ts";
import { NodeRunner } from "./node.ts";
import type { TestRunner } from "./runner.ts";

let runner: TestRunner | undefined;

export function currentRunner(): TestRunner {
  return runner ??= "Deno" in globalThis ? new DenoRunner() : new NodeRunner();
}
