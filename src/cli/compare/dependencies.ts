import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { JsonFile } from "../project/json_file.ts";
import { isOurs } from "./configuration.ts";
import { MANIFEST } from "./manifests.ts";

const LOCK_FILE =
  /^(?:deno\.lock|package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lock)$/;
const SECTIONS = [
  "imports",
  "scopes",
  "dependencies",
  "devDependencies",
  "optionalDependencies",
  "peerDependencies",
  "overrides",
  "resolutions",
];

/** Those of `files` that name other dependencies in one folder than in the other. tracelock itself does not count. */
export function differingDependencies(one: string, other: string, files: readonly string[]): string[] {
  return files.filter((file) => {
    const read = LOCK_FILE.test(basename(file))
      ? lockOf
      : MANIFEST.test(basename(file))
      ? dependenciesOf
      : undefined;
    return read && read(join(one, file)) !== read(join(other, file));
  }).sort();
}

function lockOf(path: string): string {
  return existsSync(path) ? readFileSync(path, "utf8").replaceAll("\r\n", "\n") : "";
}

/** An entry that leads to the project's own code is no dependency. */
function dependenciesOf(path: string): string {
  const manifest = JsonFile.lenient(path);
  return SECTIONS.flatMap((section) => Object.entries(manifest?.get(section) ?? {}))
    .filter(([name, value]) => !isOurs(name) && !(typeof value === "string" && value.startsWith("./")))
    .map((entry) => JSON.stringify(entry)).sort().join();
}
