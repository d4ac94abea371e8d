// `deno test --watch` cannot be used: it restarts on any write inside the project, such as a snapshot's, a
// report's or the cache's, and drops the test files that the interrupted round had not reached.

import { type FSWatcher, watch } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { globMatcher } from "../../harness/loading/globs.ts";
import { relativePath } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { digest } from "../../shared/hash.ts";
import type { Project } from "../project/project.ts";
import { walkProject } from "../project/project_files.ts";

/** An editor saves in several steps. */
const SETTLE_MS = 150;
const MODULE = /\.(?:[cm]?[jt]sx?|jsonc?|wasm)$/;
const SETTINGS = /(?:^|\/)(?:deno|package|import_map|tracelock\.config)\.\w+$/;

/** Tells when the content of the project's modules changes. */
export class Watcher {
  readonly #isExtra: (file: string) => boolean;
  readonly #isExcluded: (file: string) => boolean;
  #seen = new Map<string, { version: string | undefined; content: string }>();

  /** `extra` and `excluded` are paths or globs from the working folder. */
  constructor(readonly project: Project, extra: string[], excluded: string[]) {
    const matcher = (paths: string[]): (file: string) => boolean =>
      paths.length > 0
        ? globMatcher(paths.map((path) => relativePath(project.root, resolve(path))))
        : () => false;
    this.#isExtra = matcher(extra);
    this.#isExcluded = matcher(excluded);
    this.#scan();
  }

  /** Waits for a change since the last call. Resolves to the changed modules, or to none if any test may be affected. */
  async next(): Promise<string[]> {
    while (true) {
      const watchers: FSWatcher[] = [];
      // Folder by folder, since a recursive watch would take in node_modules.
      const stirred = new Promise((wake) => {
        for (const folder of walkProject(this.project).folders) {
          try {
            watchers.push(watch(this.project.path(folder), wake).on("error", wake));
          } catch (error) {
            if (!["ENOENT", "EACCES"].includes(Object(error).code)) throw error;
          }
        }
      });
      const changed = this.#scan();
      if (changed.length === 0) await stirred;
      for (const watcher of watchers) watcher.close();
      const isFarReaching = (file: string): boolean =>
        SETTINGS.test(file) || this.#isExtra(file) || !this.#seen.has(file);
      if (changed.length > 0) return changed.some(isFarReaching) ? [] : changed;
      await sleep(SETTLE_MS);
    }
  }

  /** By content, so that a test which writes the same file anew starts no round. */
  #scan(): string[] {
    const { files } = currentRuntime();
    const before = this.#seen;
    this.#seen = new Map();
    for (const file of walkProject(this.project).files) {
      if (!MODULE.test(file) && !this.#isExtra(file) || this.#isExcluded(file)) continue;
      const path = this.project.path(file);
      const version = files.stat(path)?.version;
      const known = before.get(file);
      this.#seen.set(
        file,
        known && known.version === version ? known : { version, content: digest(files.read(path) ?? "") },
      );
    }
    return [...new Set([...before.keys(), ...this.#seen.keys()])]
      .filter((file) => before.get(file)?.content !== this.#seen.get(file)?.content);
  }
}
