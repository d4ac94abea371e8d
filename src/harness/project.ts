import { dirname, join, relative } from "node:path";
import type { Runtime } from "../runtime/runtime.ts";
import { TracelockError } from "../shared/error.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import type { Config } from "./options/options.ts";

export const CONFIG_FILES: readonly string[] = ["ts", "mts", "js", "mjs"].map((type) =>
  `tracelock.config.${type}`
);
const MANIFESTS = ["deno.json", "deno.jsonc", "package.json"];

/** Set on the global object by whoever imports a configuration only to read it. `setup()` then starts nothing. */
export const READ_ONLY: unique symbol = Symbol.for("tracelock.readConfigOnly");

/** At the project root. Holds the last run's results, and the cache if it may not go elsewhere. */
export const WORK_FOLDER = ".tracelock";

/**
 * The folder that paths in snapshots start from: the nearest one above `start` with a tracelock configuration,
 * or else a workspace, or else a manifest. It does not depend on where the command was typed.
 */
export function findRoot(runtime: Runtime, start: string): string {
  const { files } = runtime;
  let nearest: string | undefined;
  let workspace: string | undefined;
  for (
    let folder = start, below = "";
    folder !== below && runtime.may("read", folder);
    [below, folder] = [folder, dirname(folder)]
  ) {
    const names = files.list(folder);
    if (CONFIG_FILES.some((name) => names.includes(name))) return folder;
    const manifests = MANIFESTS.filter((name) => names.includes(name));
    if (manifests.length > 0) nearest ??= folder;
    if (manifests.some((name) => /"workspaces?"\s*:/.test(readText(runtime, join(folder, name))))) {
      workspace ??= folder;
    }
    if (names.includes(".git")) break;
  }
  const cwd = runtime.cwd();
  return workspace ?? nearest ?? (/^(?:\.\.|[A-Z]:|\/)/.test(relativePath(cwd, start)) ? start : cwd);
}

/** What a configuration file exports, with no tracing started. */
export async function readConfig(
  path: string,
  importDefault: (path: string) => Promise<unknown>,
): Promise<Config> {
  Reflect.set(globalThis, READ_ONLY, true);
  try {
    const config = await importDefault(path);
    if (typeof config === "object" && config !== null) return config;
    throw new TracelockError(`${path} must export what setup() returns: \`export default await setup();\``);
  } finally {
    Reflect.deleteProperty(globalThis, READ_ONLY);
  }
}

/** Empty if there is no such file. */
export function readText({ files }: Runtime, path: string): string {
  return new TextDecoder().decode(files.read(path));
}

/** With forward slashes, as in snapshots. */
export function relativePath(from: string, to: string): string {
  return withForwardSlashes(relative(from, to));
}

/** Makes the work folder, which keeps itself out of version control. */
export function makeWorkFolder({ files }: Runtime, root: string, inside: string): string {
  const folder = join(root, WORK_FOLDER, inside);
  files.makeFolder(folder);
  const ignore = join(root, WORK_FOLDER, ".gitignore");
  if (!files.stat(ignore)) files.write(ignore, new TextEncoder().encode("*\n"));
  return folder;
}
