import { chmodSync, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { relativePath } from "../../harness/project.ts";
import { findDenoManifest, JsonFile } from "../project/json_file.ts";
import { writeFile } from "../project/project.ts";
import { TextFile } from "../project/text_file.ts";
import { paint, print, printWarning } from "../terminal/output.ts";
import type { VendoredCopy } from "./vendored_copy.ts";

/** All that `init` will write. It is worked out first, so that a file which cannot be read leaves all untouched. */
export class Plan {
  copy: VendoredCopy | undefined;
  /** A command that must run before the tasks can. */
  prerequisite: string | undefined;
  readonly warnings: string[] = [];
  readonly #files = new Map<string, TextFile>();

  constructor(readonly root: string) {}

  /** A file that it looks after, whether or not it must change. @param path Absolute. */
  text(path: string): TextFile {
    if (!this.#files.has(path)) this.#files.set(path, new TextFile(path));
    return this.#files.get(path)!;
  }

  json(path: string): JsonFile {
    if (!this.#files.has(path)) this.#files.set(path, new JsonFile(path));
    return this.#files.get(path) as JsonFile;
  }

  get denoManifest(): JsonFile {
    return this.json(findDenoManifest(this.root) ?? join(this.root, "deno.json"));
  }

  get npmManifest(): JsonFile {
    return this.json(join(this.root, "package.json"));
  }

  /** Adds a line to a file of git's, unless it has one for the same pattern. */
  addPattern(name: string, line: string): void {
    const file = this.text(join(this.root, name));
    const patternOf = (line: string): string => line.trim().split(/\s/)[0]!.replace(/^\/|\/$/g, "");
    if (!file.text.split("\n").map(patternOf).includes(patternOf(line))) file.appendLine(line);
  }

  apply(): void {
    if (this.copy) {
      const { path, exists, isEdited } = this.copy;
      this.copy.write();
      announce(path, exists, isEdited);
    }
    for (const file of this.#files.values()) {
      if (!file.exists && !file.isEdited) continue;
      const mode = existsSync(file.path) ? statSync(file.path).mode : undefined;
      if (file.isEdited) writeFile(file.path, file.bytes);
      if (file.isEdited && mode !== undefined) chmodSync(file.path, mode);
      announce(file.path, file.exists, file.isEdited);
      if (file.encoding.startsWith("utf16")) {
        this.warnings.push(
          `${file.path} is in UTF-16, which Deno, npm and git do not read. Save it as UTF-8.`,
        );
      } else if (file.hasMark && /deno\.jsonc?$/.test(file.path)) {
        this.warnings.push(
          `${file.path} starts with a byte order mark, which Deno refuses. Save it without one.`,
        );
      }
    }
    this.warnings.forEach(printWarning);
  }
}

/** Changes no entry that is there. */
export function addMissing(file: JsonFile, section: string, values: Record<string, string>): void {
  for (const [key, value] of Object.entries(values)) {
    if (file.get(section, key) === undefined) file.set([section, key], value);
  }
}

function announce(path: string, existed: boolean, isEdited: boolean): void {
  const state = !existed ? "created" : isEdited ? "updated" : "kept";
  print(`${paint(state === "kept" ? "dim" : "green", state.padEnd(7))} ${relativePath(process.cwd(), path)}`);
}
