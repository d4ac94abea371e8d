import { join } from "node:path";
import type { Runtime } from "../../runtime/runtime.ts";
import { readText } from "../project.ts";

/** Where most manifests have it. Every package that loads is asked, and parsing a large one takes milliseconds. */
const LEADING_NAME = /^\s*\{\s*"name"\s*:\s*"([^"\\]*)"/;

export function nameOfPackage(runtime: Runtime, folder: string): string | undefined {
  if (!runtime.may("read", folder)) return undefined;
  return LEADING_NAME.exec(readText(runtime, join(folder, "package.json")))?.[1]
    ?? manifestOf(runtime, folder).name;
}

function manifestOf(
  runtime: Runtime,
  folder: string,
): { name?: string; exports?: object; main?: string; module?: string } {
  try {
    return { ...JSON.parse(readText(runtime, join(folder, "package.json"))) };
  } catch {
    // If that matters, the runtime says so.
    return {};
  }
}

/**
 * The files that importing a path of a package can lead to, under any condition, from its folder. Undefined if the
 * package may not be read.
 *
 * @param subpath Empty for the package itself.
 */
export function filesOfExport(runtime: Runtime, folder: string, subpath: string): string[] | undefined {
  if (!runtime.may("read", folder)) return undefined;
  const { exports, main, module } = manifestOf(runtime, folder);
  const isMap = Object.keys(exports ?? {}).some((key) => key.startsWith("."));
  const exported = Object.entries(isMap ? exports! : { ".": exports }).flatMap(([key, target]) => {
    const [before, after] = key.replace(/^\.\/?/, "").split("*") as [string, string?];
    if (after === undefined) return before === subpath ? leavesOf(target) : [];
    const matches = subpath.startsWith(before) && subpath.endsWith(after);
    const middle = subpath.slice(before.length, subpath.length - after.length);
    return matches && middle ? leavesOf(target).map((file) => file.replaceAll("*", middle)) : [];
  });
  const written = subpath ? [subpath] : leavesOf([main ?? "index", module]);
  const files = [...exported, ...written.flatMap((path) => [path, `${path}.js`, `${path}/index.js`])]
    .map((file) => file.replace(/^\.\/|(?<=\/)\//g, ""));
  return [...new Set(files)].filter((file) =>
    /\.[cm]?js$/.test(file) && runtime.files.stat(join(folder, file))
  );
}

function leavesOf(target: unknown): string[] {
  return typeof target === "string" ? [target] : Object.values(target ?? {}).flatMap(leavesOf);
}
