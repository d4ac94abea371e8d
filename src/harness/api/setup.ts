import { currentRuntime } from "../../runtime/current.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { readEnvironment } from "../options/environment.ts";
import type { Config } from "../options/options.ts";
import { validateOptions } from "../options/validate.ts";
import { READ_ONLY } from "../project.ts";
import { isViteProcess } from "../runners/unsupported.ts";
import { plugin, startSession } from "./current_session.ts";

/** Vite runs its configuration from such a file, together with what that imports from the project. */
const VITE_CONFIG = /\.timestamp-\d+-\w+\.mjs$/;

/**
 * Starts tracing for this test file. Call it in `tracelock.config.ts`, and give that file to `--preload`.
 *
 * @example
 * ```ts
 * import { setup } from "tracelock";
 *
 * export default await setup({ exclude: ["src/generated/**"] });
 * ```
 *
 * @returns The configuration, to be the file's default export. The `tracelock` command reads it there.
 */
export async function setup(config: Config = {}): Promise<Config> {
  validateOptions("setup", config);
  const runtime = currentRuntime();
  const environment = readEnvironment(runtime);
  const preload = callerOfSetup();
  const isOnlyRead = READ_ONLY in globalThis || isViteProcess() || VITE_CONFIG.test(preload ?? "")
    || preload !== undefined && preload === plugin.configFile;
  if (environment.isOff || isOnlyRead) return plugin.config = config;
  await startSession({ runtime, environment, config, preload });
  return config;
}

function callerOfSetup(): string | undefined {
  const frames = (new Error().stack ?? "").matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):\d+:\d+\)?$/gm);
  const [own, ...callers] = Array.from(frames, ([, script]) => pathOfScript(script!));
  return callers.find((path) => path !== undefined && path !== own);
}
