import { denoRuntime } from "./deno.ts";
import type { Runtime } from "./runtime.ts";

let runtime: Runtime | undefined;

export function currentRuntime(): Runtime {
  return runtime ??= denoRuntime();
}
