// The source files in a folder, whether or not a test has loaded them.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { loadNow } from "../../harness/loading/on_demand.ts";
import { readText } from "../../harness/project.ts";
import type { Site } from "../../instrument/table.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { stripTypes } from "../../runtime/strip_types.ts";

const SOURCE = /\.(?:[cm]?[jt]sx?|vue|svelte|astro)$/;
const MAX_PATHS = 50_000;

export interface Source {
  path: string;
  text: string;
}

/** Undefined if there are too many to go through. */
export function sourcesIn(runtime: Runtime, folders: readonly string[]): Source[] | undefined {
  const { files } = runtime;
  const sources: Source[] = [];
  const seen = new Set<string>();
  const queue = [...folders];
  for (const path of queue) {
    if (queue.length > MAX_PATHS) return undefined;
    try {
      const names = files.list(path).filter((name) => name !== "node_modules" && !name.startsWith("."));
      if (names.length === 0) {
        if (SOURCE.test(path) && !/\.d\.[cm]?ts$/.test(path)) {
          sources.push({ path, text: readText(runtime, path) });
        }
        continue;
      }
      // A link may lead back up.
      if (seen.size === seen.add(files.realPath(path)).size) continue;
      for (const name of names) queue.push(join(path, name));
    } catch {
      // No module comes from a folder that may not be read.
    }
  }
  return sources;
}

/**
 * What traces would call the functions of a module. Undefined if it cannot be parsed here, as with JSX.
 *
 * @param file Its path from the project root.
 */
export function functionNamesIn(
  { path, text }: Source,
  file: string,
  hasShortNames: boolean,
): string[] | undefined {
  try {
    const url = pathToFileURL(path).href;
    const source = /\.[cm]?ts$/.test(path) ? stripTypes(text, url, true) : text;
    return namesOf(
      loadNow("instrument/instrument").instrument({ url, source, role: "traced", file }).sites,
      hasShortNames,
    );
  } catch {
    return undefined;
  }
}

/** @param hasShortNames With `validate` beside the local function `checkout.validate`, as `ignore` knows it. */
export function namesOf(sites: readonly Site[], hasShortNames: boolean): string[] {
  return sites.flatMap((site) =>
    site.kind === "function" ? [site.name, ...hasShortNames && site.shortName ? [site.shortName] : []] : []
  );
}
