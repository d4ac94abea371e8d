import { currentRuntime } from "../../runtime/current.ts";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { TracelockError } from "../../shared/error.ts";
import { withoutStack } from "../drift_error.ts";
import { Session } from "../life/session.ts";
import { observeTests, wrapNodeTest } from "../life/test_styles.ts";
import { readEnvironment } from "../options/environment.ts";
import type { Config } from "../options/options.ts";
import { validateOptions } from "../options/validate.ts";
import { readText } from "../project.ts";
import { Tracer } from "../tracer.ts";

/** Set on the global object by the command line, which imports a configuration only to read it. */
export const READ_ONLY: unique symbol = Symbol.for("tracelock.readConfigOnly");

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
  if (session) {
    throw withoutStack(() =>
      new TracelockError("setup() must run once, before any test is declared. Call it only in the preload.")
    );
  }

  const { run } = environment;
  if (run?.isQuiet && !run.side && mayRetry(runtime)) run.isQuiet = false;
  const preload = callerOfSetup();
  const started = session = new Session(
    { runtime, environment, config, preload },
    runtime.obstacle(),
  );
  runtime.followTests(observeTests(started), () => started.finish());
  if (started.blindness) return config;
  if (environment.run?.coverage) {
    started.coverage = new (await import("../../coverage/collector.ts")).CoverageCollector();
  }
  const onCoverage = started.coverage?.add.bind(started.coverage);
  const nodeTest = (body: unknown): unknown => wrapNodeTest(started, body);
  started.tracer = await Tracer.start({
    runtime,
    root: started.root,
    config,
    preload,
    testFile: pathOfScript(runtime.entry()),
    nodeTest,
    onCoverage,
    shadow: started.snapshot!.hasFormat1
      ? (await import("../../format1/recorder/mod.ts")).format1Shadow
      : undefined,
  });
  return config;
}

/** The session of this test file. Undefined when tracelock is switched off. */
export function currentSession(): Session | undefined {
  if (session) return session;
  const runtime = currentRuntime();
  const environment = readEnvironment(runtime);
  if (environment.isOff) return undefined;
  const noPreload: Obstacle = {
    cause: "setup() has not run",
    remedy:
      "Put `export default await setup();` in tracelock.config.ts (`tracelock init` does), and preload it:\n  "
      + runtime.testCommand("./tracelock.config.ts", "", environment.isUpdating),
  };
  return session = new Session({ runtime, environment, config: {}, preload: undefined }, noPreload);
}

/** Deno gives a test with the option `retry` another attempt only if it fails, so there drift must fail it. */
function mayRetry(runtime: Runtime): boolean {
  const path = runtime.name === "deno" && pathOfScript(runtime.entry());
  return !!path && runtime.may("read", path) && /[{,]\s*retry\s*[:,}]/.test(readText(runtime, path));
}

function callerOfSetup(): string | undefined {
  const frames = (new Error().stack ?? "").matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):\d+:\d+\)?$/gm);
  const [own, ...callers] = Array.from(frames, ([, script]) => pathOfScript(script!));
  return callers.find((path) => path !== undefined && path !== own);
}
