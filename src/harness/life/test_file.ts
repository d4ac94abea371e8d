import { dirname, join, relative } from "node:path";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { DOC_SAMPLE, pathOfScript } from "../../runtime/script_url.ts";
import { painter } from "../../shared/terminal.ts";
import { snapshotOf, SnapshotStore } from "../../snapshot/store.ts";
import { baselineOf, type Environment } from "../options/environment.ts";
import { type Config, DEFAULT_LIMITS } from "../options/options.ts";
import { findRoot, relativePath } from "../project.ts";
import type { TestRunner } from "../runners/runner.ts";
import type { MessageSettings } from "./drift.ts";
import { SnapshotCheck } from "./snapshot_check.ts";

export interface SessionSettings {
  runtime: Runtime;
  runner: TestRunner;
  environment: Environment;
  config: Config;
  /** The absolute path of the file that called `setup()`. */
  preload: string | undefined;
}

/** What is known of a test file before any of it runs. */
export interface OpenedFile {
  root: string;
  /** From the root. */
  file: string;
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

/** Finds the test file that this process runs, and reads its snapshot. */
export function openTestFile(settings: SessionSettings, knownObstacle: Obstacle | undefined): OpenedFile {
  const { runtime, runner, environment: { run, isUpdating }, config, preload } = settings;
  const cwd = runtime.cwd();
  const testFile = pathOfScript(runtime.entry().replace(DOC_SAMPLE, "")) ?? cwd;
  // A documentation sample is named by its line numbers, and is only one of its file's tests.
  const isSample = DOC_SAMPLE.test(runtime.entry());
  const side = run?.side;
  const root = side?.root ?? findRoot(runtime, dirname(testFile));
  const file = relativePath(root, testFile);
  const fromCwd = (path: string): string => relativePath(cwd, path).replace(/^(?!\.\.\/|[A-Z]:)/, "./");
  const preloadPath = fromCwd(preload ?? join(root, "tracelock.config.ts"));
  const mayNotWrite = isUpdating && !runtime.may("write", dirname(join(root, snapshotOf(file))));
  const obstacle = knownObstacle ?? (mayNotWrite ? NO_WRITE : undefined);
  const store = new SnapshotStore(
    runtime.files,
    side?.baseline ?? root,
    side?.baseline ? baselineOf(file) : snapshotOf(file),
    config.limits?.bytes ?? DEFAULT_LIMITS.bytes,
  );
  return {
    root,
    file,
    tracesAll: !isSample && !!(config.all || run?.all),
    isPartial: isSample || !!run?.partial,
    messages: {
      paint: painter(runtime.hasColors()),
      pathTo: (file) => relative(cwd, join(root, file)),
      updateCommand: runner.command(preloadPath, fromCwd(testFile), true),
    },
    updateAllCommand: runner.command(preloadPath, "", true),
    obstacle,
    snapshot: obstacle ? undefined : new SnapshotCheck(store, isUpdating, !!run?.observe && !side?.baseline),
  };
}
