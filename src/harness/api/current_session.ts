// The session that `traced()` and `record()` find, whoever has started it.

import { currentRuntime } from "../../runtime/current.ts";
import type { Obstacle } from "../../runtime/runtime.ts";
import { TracelockError } from "../../shared/error.ts";
import { withoutStack } from "../drift_error.ts";
import { emptyReport, writeFileReport } from "../life/file_report.ts";
import { hasNothingToTrace, UNFORESEEN } from "../life/nothing_to_trace.ts";
import { findPlace } from "../life/place.ts";
import type { Session } from "../life/session.ts";
import type { SessionSettings } from "../life/test_file.ts";
import { Blindness, obstacleMessage } from "../machinery/blindness.ts";
import { type Environment, readEnvironment } from "../options/environment.ts";
import type { Config } from "../options/options.ts";
import { unsupportedRunner } from "../runners/unsupported.ts";

/** What Vitest's plugin and `setup()` must know of each other. */
export const plugin: {
  /** The session of the test file that the plugin is running. */
  session?: Session | undefined;
  /** The file whose configuration the plugin starts its sessions with. */
  configFile?: string | undefined;
  /** What `setup()` was last given, where it only hands that back. */
  config?: Config;
} = {};

let hasStarted = false;
let session: Session | Blindness | undefined;
let unsupported: Blindness | undefined;

/** For `setup()`. Starts none under a runner that is not supported. */
export async function startSession(settings: Omit<SessionSettings, "runner" | "place">): Promise<void> {
  if (plugin.session) {
    throw withoutStack(() =>
      new TracelockError(
        "Under Vitest, the plugin takes the place of a preload. Call setup() only in tracelock.config.ts.",
      )
    );
  }
  if (tellIfUnsupported(settings.environment)) return;
  if (hasStarted || session) {
    throw withoutStack(() =>
      new TracelockError("setup() must run once, before any test is declared. Call it only in the preload.")
    );
  }
  hasStarted = true;
  const { runtime, environment } = settings;
  const place = findPlace(runtime, environment);
  if (!hasNothingToTrace({ ...settings, place })) {
    session = await (await import("../life/start.ts")).startUnderOwnRunner({ ...settings, place });
    return;
  }
  session = new Blindness(obstacleMessage(place.file, UNFORESEEN), environment.isStrict);
  if (environment.run) writeFileReport(runtime.files, environment.run.folder, emptyReport(place));
}

/** The session of this test file, or why it has none. Undefined when tracelock is off, or does not support the runner. */
export function currentSession(): Session | Blindness | undefined {
  if (plugin.session ?? session) return plugin.session ?? session;
  const runtime = currentRuntime();
  const environment = readEnvironment(runtime);
  if (environment.isOff || tellIfUnsupported(environment)) return undefined;
  const noPreload: Obstacle = {
    cause: "setup() has not run",
    remedy:
      "Put `export default await setup();` in tracelock.config.ts (`tracelock init` does), and preload it:\n  "
      + environment.commandLine.command("./tracelock.config.ts", "", environment.isUpdating),
  };
  return session = new Blindness(
    obstacleMessage(findPlace(runtime, environment).file, noPreload),
    environment.isStrict,
  );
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
