import { currentRuntime } from "../../runtime/current.ts";
import type { Obstacle } from "../../runtime/runtime.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { TracelockError } from "../../shared/error.ts";
import { withoutStack } from "../drift_error.ts";
import { Session } from "../life/session.ts";
import { Blindness } from "../machinery/blindness.ts";
import { type Environment, readEnvironment } from "../options/environment.ts";
import type { Config } from "../options/options.ts";
import { validateOptions } from "../options/validate.ts";
import { currentRunner, isViteProcess, unsupportedRunner } from "../runners/current.ts";

/** Set on the global object by the command line, which imports a configuration only to read it. */
export const READ_ONLY: unique symbol = Symbol.for("tracelock.readConfigOnly");

/** What Vitest's plugin and `setup()` must know of each other. */
export const plugin: {
  /** The session of the test file that the plugin is running. */
  session?: Session | undefined;
  /** The file whose configuration the plugin starts its sessions with. */
  configFile?: string | undefined;
  /** What `setup()` was last given, where it only hands that back. */
  config?: Config;
} = {};

/** Vite runs its configuration from such a file, together with what that imports from the project. */
const VITE_CONFIG = /\.timestamp-\d+-\w+\.mjs$/;

let hasStarted = false;
let session: Session | undefined;
let unsupported: Blindness | undefined;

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
  if (plugin.session) {
    throw withoutStack(() =>
      new TracelockError(
        "Under Vitest, the plugin takes the place of a preload. Call setup() only in tracelock.config.ts.",
      )
    );
  }
  if (tellIfUnsupported(environment)) return config;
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
    preload,
  });
  return config;
}

/** The session of this test file. Undefined when tracelock is switched off, or does not support the runner. */
export function currentSession(): Session | undefined {
  if (plugin.session ?? session) return plugin.session ?? session;
  const runtime = currentRuntime();
  const environment = readEnvironment(runtime);
  if (environment.isOff || tellIfUnsupported(environment)) return undefined;
  const runner = currentRunner();
  const noPreload: Obstacle = {
    cause: "setup() has not run",
    remedy:
      "Put `export default await setup();` in tracelock.config.ts (`tracelock init` does), and preload it:\n  "
      + runner.command("./tracelock.config.ts", "", environment.isUpdating),
  };
  return session = Session.blind({ runtime, runner, environment, config: {}, preload: undefined }, noPreload);
}

/** Why there is no session, unless tracelock is switched off. */
export function whyUnsupported(): string | undefined {
  return unsupported?.message;
}

function tellIfUnsupported({ isStrict }: Environment): boolean {
  const message = unsupportedRunner();
  if (message) (unsupported ??= new Blindness(message, isStrict)).tell(undefined);
  return !!message;
}

function callerOfSetup(): string | undefined {
  const frames = (new Error().stack ?? "").matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):\d+:\d+\)?$/gm);
  const [own, ...callers] = Array.from(frames, ([, script]) => pathOfScript(script!));
  return callers.find((path) => path !== undefined && path !== own);
}
