import { denoRuntime } from "./deno.ts";
import { nodeRuntime } from "./node.ts";
import type { Runtime } from "./runtime.ts";

let runtime: Runtime | undefined;

export function currentRuntime(): Runtime {
  return runtime ??= "Deno" in globalThis ? denoRuntime() : nodeRuntime();
}
