import { dirname, join, relative } from "node:path";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { painter } from "../../shared/terminal.ts";
import { snapshotOf } from "../../snapshot/place.ts";
import { SnapshotStore } from "../../snapshot/store.ts";
import type { Environment } from "../options/environment.ts";
import { type Config, DEFAULT_LIMITS } from "../options/options.ts";
import { relativePath } from "../project.ts";
import type { TestRunner } from "../runners/runner.ts";
import type { MessageSettings } from "./drift.ts";
import type { Place } from "./place.ts";
import { SnapshotCheck } from "./snapshot_check.ts";

export interface SessionSettings {
  runtime: Runtime;
  runner: TestRunner;
  environment: Environment;
  config: Config;
  /** The absolute path of the file that called `setup()`. */
  preload: string | undefined;
  place: Place;
}

/** What is known of a test file before any of it runs. */
export interface OpenedFile {
  tracesAll: boolean;
  /** Tests are left out, or may be. */
  isPartial: boolean;
  messages: MessageSettings;
  /** The command that updates every file's snapshot. */
  updateAllCommand: string;
  /** Why it cannot be traced. */
  obstacle: Obstacle | undefined;
  /** Absent if there is an obstacle. */
  snapshot: SnapshotCheck | undefined;
}

const NO_WRITE: Obstacle = {
  cause: "an update needs the permission to write snapshots",
  remedy: "Add --allow-write to the command, or use -A.",
};

/** Reads the snapshot of the test file that this process runs. */
export function openTestFile(settings: SessionSettings): OpenedFile {
  const { runtime, environment: { run, isUpdating, commandLine }, config, preload, place } = settings;
  const { root, file, isSample } = place;
  const cwd = runtime.cwd();
  const fromCwd = (path: string): string => relativePath(cwd, path).replace(/^(?!\.\.\/|[A-Z]:)/, "./");
  const preloadPath = fromCwd(preload ?? join(root, "tracelock.config.ts"));
  const mayNotWrite = isUpdating && !runtime.may("write", dirname(join(root, snapshotOf(file))));
  const obstacle = runtime.obstacle() ?? (mayNotWrite ? NO_WRITE : undefined);
  const store = new SnapshotStore(
    runtime.files,
    place.snapshot.folder,
    place.snapshot.file,
    config.limits?.bytes ?? DEFAULT_LIMITS.bytes,
  );
  return {
    // A sample is named by its line numbers, and is only one of its file's tests.
    tracesAll: !isSample && !!(config.all || run?.all),
    isPartial: isSample || !!run?.partial,
    messages: {
      paint: painter(runtime.hasColors()),
      pathTo: (file) => relative(cwd, join(root, file)),
      updateCommand: commandLine.command(preloadPath, fromCwd(place.path), true),
    },
    updateAllCommand: commandLine.command(preloadPath, "", true),
    obstacle,
    snapshot: obstacle
      ? undefined
      : new SnapshotCheck(store, isUpdating, !!run?.observe && !run.side?.baseline),
  };
}
