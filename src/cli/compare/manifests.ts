// What a side's manifests declare and its modules import, read with no parser.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { JsonFile } from "../project/json_file.ts";

const IMPORT = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;

export const MANIFEST = /^(?:deno\.jsonc?|package\.json|import[_-]?map\.json)$/;
export const PACKAGE_SECTIONS = ["dependencies", "devDependencies"];

/** The range of each package that a package.json needs, by its name. */
export function declaredPackages(manifest: JsonFile | undefined): Map<string, string> {
  const entries = PACKAGE_SECTIONS.flatMap((section) => Object.entries(manifest?.get(section) ?? {}));
  return new Map(entries.map(([name, range]) => [name, `${range}`]));
}

export function specifiersIn(source: string): string[] {
  return Array.from(source.matchAll(IMPORT), ([, specifier]) => specifier!);
}

/** Empty for all but a file. */
export function textOf(folder: string, file: string): string {
  try {
    return readFileSync(join(folder, file), "utf8");
  } catch {
    return "";
  }
}
