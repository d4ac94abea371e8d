import { currentRuntime } from "../../runtime/current.ts";
import type { Obstacle } from "../../runtime/runtime.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { TracelockError } from "../../shared/error.ts";
import { withoutStack } from "../drift_error.ts";
import { Session } from "../life/session.ts";
import { readEnvironment } from "../options/environment.ts";
import type { Config } from "../options/options.ts";
import { validateOptions } from "../options/validate.ts";
import { currentRunner } from "../runners/current.ts";

/** Set on the global object by the command line, which imports a configuration only to read it. */
export const READ_ONLY: unique symbol = Symbol.for("tracelock.readConfigOnly");

let hasStarted = false;
let session: Session | undefined;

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
  if (environment.isOff || READ_ONLY in globalThis) return config;
  if (hasStarted || session) {
    throw withoutStack(() =>
      new TracelockError("setup() must run once, before any test is declared. Call it only in the preload.")
    );
  }
  hasStarted = true;
  session = await Session.start({
    runtime,
    runner: currentRunner(),
    environment,
    config,
    preload: callerOfSetup(),
  });
  return config;
}

/** The session of this test file. Undefined when tracelock is switched off. */
export function currentSession(): Session | undefined {
  if (session) return session;
  const runtime = currentRuntime();
  const environment = readEnvironment(runtime);
  if (environment.isOff) return undefined;
  const runner = currentRunner();
  const noPreload: Obstacle = {
    cause: "setup() has not run",
    remedy:
      "Put `export default await setup();` in tracelock.config.ts (`tracelock init` does), and preload it:\n  "
      + runner.command("./tracelock.config.ts", "", environment.isUpdating),
  };
  return session = Session.blind({ runtime, runner, environment, config: {}, preload: undefined }, noPreload);
}

function callerOfSetup(): string | undefined {
  const frames = (new Error().stack ?? "").matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):\d+:\d+\)?$/gm);
  const [own, ...callers] = Array.from(frames, ([, script]) => pathOfScript(script!));
  return callers.find((path) => path !== undefined && path !== own);
}
