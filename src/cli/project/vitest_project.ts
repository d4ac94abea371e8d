import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { readText } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { findDenoManifest, JsonFile } from "./json_file.ts";

/** In the order in which Vitest looks for them. */
const CONFIGS = ["vitest", "vite"].flatMap((tool) =>
  ["ts", "mts", "cts", "js", "mjs", "cjs"].map((type) => `${tool}.config.${type}`)
);

/** The absolute path of the file in a folder that Vitest takes its configuration from. */
export function findVitestConfig(folder: string): string | undefined {
  return CONFIGS.map((name) => join(folder, name)).find(existsSync);
}

/** Whether a project has the plugin, or else has Vitest and no sign of Deno. */
export function usesVitest(root: string, cwd: string = process.cwd()): boolean {
  const folders = [...new Set([cwd, root, ...pnpmWorkspaceOf(root)])];
  const configs = folders.flatMap((folder) => findVitestConfig(folder) ?? []);
  if (configs.some((path) => readText(currentRuntime(), path).includes("tracelock/vitest"))) return true;
  const manifests = folders.map((folder) => JsonFile.lenient(join(folder, "package.json")));
  const has = (name: string): boolean =>
    manifests.some((file) => file?.get("devDependencies", name) ?? file?.get("dependencies", name));
  const runsDeno = manifests.some((file) => /\bdeno\b/.test(JSON.stringify(file?.get("scripts") ?? "")));
  return has("vitest") && !has("deno") && !runsDeno && !folders.some(findDenoManifest);
}

/** The top of the pnpm workspace that a folder is in, if any. Its members often leave Vitest to it. */
function pnpmWorkspaceOf(folder: string): string[] {
  if (existsSync(join(folder, "pnpm-workspace.yaml"))) return [folder];
  return dirname(folder) === folder || existsSync(join(folder, ".git"))
    ? []
    : pnpmWorkspaceOf(dirname(folder));
}
