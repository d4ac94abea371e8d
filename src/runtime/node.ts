// Deno loads the files of this runtime too, so they fetch the slower built-in modules only when they are called.

import { pathToFileURL } from "node:url";
import { nodeFiles } from "./node_files.ts";
import { loadNodeScript } from "./node_scripts.ts";
import type { Obstacle, Runtime } from "./runtime.ts";

/** Earlier load hooks break `require`. */
const OLDEST = [24, 11, 1] as const;

export function nodeRuntime(): Runtime {
  // Taken now, before a test can stub or change them.
  const { env, stdout } = process;
  const [, script] = process.argv;
  const flags = nodeFlags();
  const files = nodeFiles();
  const entry = script ? pathToFileURL(files.stat(script) ? files.realPath(script) : script).href : "";

  return {
    name: "node",
    files,
    entry: () => entry,
    cwd: process.cwd.bind(process),
    env: (name) => env[name],
    may: (access: "env" | "read" | "write", path?: string) =>
      access === "env" || (process.permission?.has(`fs.${access}`, path) ?? true),
    // The runner sets FORCE_COLOR for its test files when it has a terminal itself.
    hasColors: () => !env.NO_COLOR && (stdout.isTTY || !["", "0"].includes(env.FORCE_COLOR ?? "")),
    obstacle: () => versionObstacle(process.versions.node) ?? modeObstacle(flags),

    loadUntouched: (url, context, next) => next(url, context),
    loadScript: loadNodeScript,
  };
}

export function versionObstacle(version: string): Obstacle | undefined {
  const [major = 0, minor = 0, patch = 0] = version.split(".").map((part) => parseInt(part));
  if ((major - OLDEST[0] || minor - OLDEST[1] || patch - OLDEST[2]) >= 0) return undefined;
  return {
    cause: `it needs Node ${OLDEST.join(".")} or later, and this is ${version}`,
    remedy: "Upgrade Node, or set TRACELOCK=off to run the tests untraced.",
  };
}

function modeObstacle(flags: string[]): Obstacle | undefined {
  if (!process.getBuiltinModule("node:worker_threads").isMainThread) {
    return { cause: "this is a worker", remedy: "Run the test on the main thread." };
  }
  if (process.env.NODE_V8_COVERAGE || flags.includes("--experimental-test-coverage")) {
    return {
      cause: "Node's own coverage is on, and tracing would corrupt its report",
      remedy: "Use `tracelock test --runtime node --coverage` to get both from one run, "
        + "or set TRACELOCK=off for the coverage run.",
    };
  }
  if (sharesProcess(flags)) {
    return { cause: "all test files share one process", remedy: "Drop --test-isolation=none." };
  }
  if (process.permission) {
    return { cause: "Node's permission model is on", remedy: "Drop --permission." };
  }
  return undefined;
}

export function nodeFlags(): string[] {
  return [...process.execArgv, ...process.env.NODE_OPTIONS?.split(" ") ?? []];
}

export function sharesProcess(flags: string[]): boolean {
  return flags.includes("--test") && /test-isolation[= ]none/.test(flags.join(" "));
}
