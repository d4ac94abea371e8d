// A worker whose entry is a library's file runs untouched, though it may load the project's code, as a pool's does.
// A line in the trace would vary with how the pool grows, so the user is warned instead.

import { matcherOf } from "../../harness/loading/module_filter.ts";
import { warn } from "../../harness/machinery/blindness.ts";
import type { Machinery } from "../../harness/machinery/machinery.ts";
import { currentRecording } from "../../record/handovers.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { here } from "../here.ts";

const { getCallSites } = process.getBuiltinModule("node:util");
const MOST_CALLERS = 50;

export class LibraryWorkers {
  /** The names of their packages. */
  readonly #untold = new Set<string>();
  readonly #told = new Set<string>();

  constructor(readonly machinery: Machinery) {}

  /** A worker is about to start with an entry that is none of the project's. */
  note(path: string): void {
    const { loader, settings: { config, runtime } } = this.machinery;
    const entry = packageFileOf(withForwardSlashes(path));
    if (!entry || loader.filter.isForeign(path) || !runtime.files.stat(path)) return;
    if (matcherOf(config.exclude)?.(`npm:${entry.name}/${entry.file}`)) return;
    if (currentRecording()?.closed === false || this.#isCalledByProject(entry.name)) this.add(entry.name);
  }

  add(name: string): void {
    if (here.passOn) here.passOn(name);
    else this.#untold.add(name);
  }

  /** A traced test has ended. */
  warn(): void {
    for (const name of this.#untold) {
      // Under Vitest, one thread may run several test files.
      const key = `${this.machinery.settings.runtime.entry()} ${name}`;
      if (this.#told.has(key)) continue;
      this.#told.add(key);
      warn(
        `Warning: tracelock does not follow the workers of the package "${name}", so what they run is unseen, `
          + `even if it is the project's code.\nTo accept that, add "npm:${name}/**" to "exclude" in the configuration.`,
      );
    }
    this.#untold.clear();
  }

  /** Outside a test, this tells a pool that the tests share from the worker of a loader or of the runner. */
  #isCalledByProject(name: string): boolean {
    const { filter } = this.machinery.loader;
    for (const { scriptName } of getCallSites(MOST_CALLERS)) {
      if (!scriptName) continue;
      const path = pathOfScript(scriptName);
      if (path === undefined) return false;
      if (filter.isForeign(path) || packageFileOf(withForwardSlashes(path))?.name === name) continue;
      return filter.classify(path)?.file.startsWith("npm:") === false;
    }
    return false;
  }
}
