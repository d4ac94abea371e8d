// Runs in the process of `tracelock run`, before the script.

import { constants } from "node:os";
import process from "node:process";
import { type PackedEntry, packEntry } from "../../harness/life/file_report.ts";
import { warn } from "../../harness/machinery/blindness.ts";
import { following } from "../../harness/machinery/follower.ts";
import { Machinery } from "../../harness/machinery/machinery.ts";
import { type Config, mergeOptions, type TraceOptions } from "../../harness/options/options.ts";
import { READ_ONLY } from "../../harness/project.ts";
import { state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { finish, unwindTo } from "../../record/stack.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { messageOf } from "../../shared/error.ts";
import { toEntry } from "../../snapshot/codec.ts";
import { Timeline } from "./timeline.ts";

export interface ScriptRequest {
  root: string;
  script: string;
  configFile: string | undefined;
  options: TraceOptions;
  /** Where the `ScriptReport` goes. */
  reportFile: string;
  /** Where a timed trace goes, in place of the call tree. */
  timelineFile: string | undefined;
}

export interface ScriptReport {
  entry?: PackedEntry;
  /** How many calls the timed trace had no room for. */
  dropped?: number;
  /** Why there is no trace, or no whole one. */
  problem?: string;
}

/** Records every call from now until the process ends, however it ends. */
export async function traceScript(
  { root, script, configFile, options, reportFile, timelineFile }: ScriptRequest,
  importConfig: () => Promise<{ default: Config }>,
): Promise<void> {
  const runtime = currentRuntime();
  // Under Node, the script's threads and forks inherit this preload.
  if (!runtime.files.claimFolder(`${reportFile}.taken`)) return;
  const write = (path: string, text: string): void =>
    runtime.files.write(path, new TextEncoder().encode(text));
  const giveUp = (problem: string): never => {
    write(reportFile, JSON.stringify({ problem }));
    return process.exit();
  };
  const obstacle = runtime.obstacle();
  if (obstacle) return giveUp(`${obstacle.cause}.\n${obstacle.remedy}`);
  Reflect.set(globalThis, READ_ONLY, true);
  const { default: config } = await importConfig().catch((error) =>
    giveUp(`${configFile} does not load under these flags: ${messageOf(error)}`)
  );
  const machinery = await Machinery.start({ runtime, root, config, preload: configFile })
    .catch((error) => giveUp(messageOf(error)));
  for (const glob of machinery.loader.filter.settings.unmatched ?? []) {
    warn(`Warning: tracelock: The option "include" has "${glob}", which matches no file.`);
  }
  const timeline = timelineFile ? new Timeline() : undefined;
  const ignore = [...config.ignore ?? [], ...options.ignore ?? []];
  const recorder = machinery.recorder(mergeOptions(config, { ...options, ignore }), {
    script: { ambient: true, ...timeline && { timeline: timeline.onEdge } },
  });

  const sumUp = (): ScriptReport => {
    machinery.consultWitness();
    if (machinery.obstacle) return { problem: `${machinery.obstacle.cause}.\n${machinery.obstacle.remedy}` };
    if (machinery.loader.probed.size === 0) {
      return {
        problem:
          "it got no probes. Check that it is not excluded, and that package.json does not say \"type\": \"commonjs\".",
      };
    }
    // An exit in the middle of a call leaves that call and its callers on the stack.
    while (state.base !== 0) finish(unwindTo(state.base));
    recorder.stop();
    if (!timeline || recorder.recording.exceeded) return { entry: packEntry(toEntry(recorder.trace())) };
    write(timelineFile!, timeline.render(script));
    return { dropped: timeline.dropped };
  };
  let hasEnded = false;
  const end = (): void =>
    withPristineBuiltins(() => {
      if (hasEnded) return;
      hasEnded = true;
      try {
        write(reportFile, JSON.stringify(sumUp()));
      } catch (error) {
        write(reportFile, JSON.stringify({ problem: messageOf(error) }));
      }
      following.follower?.removeFiles();
    });
  // Each runtime has ways to end that only one of these hears of.
  globalThis.addEventListener?.("unload", end);
  process.on("exit", end);
  process.on("uncaughtExceptionMonitor", () => process.listenerCount("uncaughtException") === 0 && end());
  for (const signal of ["SIGINT", ...process.platform === "win32" ? [] : ["SIGTERM"]] as const) {
    process.on(signal, () => {
      if (process.listenerCount(signal) > 1) return;
      end();
      process.exit(128 + constants.signals[signal as NodeJS.Signals]);
    });
  }
}
