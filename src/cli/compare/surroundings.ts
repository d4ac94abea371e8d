// Links the folders above a repository into the mirror, so that `../lib` leads from a copy to where it always did.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, parse } from "node:path";
import { link, linkPackages, trySymlink, type Twin } from "./links.ts";

/** What runtimes and tools look for in the folders above a project. */
const LOOKED_UP =
  /^(?:package\.json|deno\.(?:jsonc?|lock)|[jt]sconfig.*\.json|\.env.*|\.npmrc|pnpm-workspace\.yaml)$/;
const MAY_NAME_FILES = /\.(?:[cm]?[jt]sx?|jsonc?)$/;
/** The last segment of a quoted path. */
const QUOTED_NAME = /[/\\"'`]([^/\\"'`\n]+)(?=["'`])/g;

/**
 * @param mirrored Where a real path lies in the mirror.
 * @param files The repository's own, from its top.
 */
export function mirrorSurroundings(
  twin: Twin,
  mirrored: (path: string) => string,
  files: readonly string[],
): void {
  let named: Set<string> | undefined;
  const isNeeded = (name: string): boolean => {
    named ??= namesQuotedIn(twin.top, files);
    return LOOKED_UP.test(name) || named.has(name)
      || MAY_NAME_FILES.test(name) && named.has(parse(name).name);
  };
  for (let inner = twin.top; dirname(inner) !== inner; inner = dirname(inner)) {
    for (
      const name of namesIn(dirname(inner)).filter((name) => name !== basename(inner) && name !== ".git")
    ) {
      const path = join(dirname(inner), name);
      try {
        if (name === "node_modules") linkPackages(path, mirrored(path), twin);
        // Where a file has to be copied, a home folder's downloads would be too.
        else if (!trySymlink(path, mirrored(path)) && isNeeded(name)) link(path, mirrored(path));
      } catch (error) {
        // The system's own files, which no test needs, cannot be read.
        if (!["EPERM", "EACCES", "EBUSY", "ENOENT"].includes(Object(error).code)) throw error;
      }
    }
  }
}

function namesQuotedIn(top: string, files: readonly string[]): Set<string> {
  const names = new Set<string>();
  for (const path of files.filter((file) => MAY_NAME_FILES.test(file)).map((file) => join(top, file))) {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    for (const [, name] of readFileSync(path, "utf8").matchAll(QUOTED_NAME)) names.add(name!);
  }
  return names;
}

/** A folder above the repository may be one that can only be passed through. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
