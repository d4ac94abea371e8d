// Vite's optimizer bundles packages into files of its own. A comment in a bundle names each file that went into it,
// and a list beside the bundles says which entry of a package each one stands for.

import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { AdapterRegistry } from "../../adapters/registry.ts";
import type { Obstacle, Runtime } from "../../runtime/runtime.ts";
import { packageFileOf } from "../../shared/package_file.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { readText } from "../project.ts";

const IN_BUNDLES = /[\\/]deps(?:_\w+)?[\\/][^\\/]+\.js$/;
/** As Rolldown and esbuild start a file. For CommonJS, it goes on to the helper that makes a `require` of it. */
const FILE_START =
  /^\/\/(?:#region)? (.*node_modules\/.+)\n(?:var \w+ = (?:\/\* @__PURE__ \*\/ )?(__commonJS\w*)(?=\())?/gm;

interface Metadata {
  optimized?: Record<string, { src: string; file: string }>;
}

/** By the URL of each bundle that has loaded: the files in it, each with the line on which it starts. */
const contents = new Map<string, () => { path: string; line: number }[]>();

/** The absolute path of the file that a line of a bundle was made from. Undefined for any other script. */
export function bundledFileAt(url: string, line: number): string | undefined {
  return contents.get(url)?.().findLast((file) => file.line <= line)?.path;
}

export class Bundle {
  /** Undefined for a file that is none. */
  static at(runtime: Runtime, path: string): Bundle | undefined {
    if (!IN_BUNDLES.test(path)) return undefined;
    const folder = dirname(path);
    try {
      const { optimized }: Metadata = JSON.parse(readText(runtime, join(folder, "_metadata.json")));
      const entry = Object.values(optimized!).find(({ file }) => file === basename(path));
      return new Bundle(runtime, folder, entry && resolve(folder, entry.src));
    } catch {
      // Any other folder of that name.
      return undefined;
    }
  }

  /** Where the paths in its comments start. */
  #base: string | undefined;

  /** @param entry The absolute path of the file whose exports it has. Absent for a part that bundles share. */
  private constructor(
    readonly runtime: Runtime,
    readonly folder: string,
    readonly entry: string | undefined,
  ) {}

  /** The absolute paths of the files that it was made from. */
  filesIn(source: string): string[] {
    return Array.from(source.matchAll(FILE_START), ([, file]) => this.#locate(file!));
  }

  /** Has each file that an adapter waits for hand over its exports once it has run. No line moves. */
  withAdapters(url: string, source: string, adapters: AdapterRegistry): string {
    let files: { path: string; line: number }[] | undefined;
    contents.set(url, () => files ??= this.#linesOfFiles(source));
    const additions: string[] = [];
    const commonJs = new Set<string>();
    const code = source.replace(FILE_START, (start, file: string, helper: string | undefined) => {
      const path = this.#locate(file);
      const fileUrl = pathToFileURL(path).href;
      if (helper) commonJs.add(path);
      if (!adapters.awaits(fileUrl, path)) return start;
      if (!helper) {
        // The exports of an ES module are lost in a bundle, unless it is the entry.
        if (path !== this.entry) {
          adapters.settings.onMisfit(bundledAway(packageFileOf(withForwardSlashes(path))!.name));
        }
        return start;
      }
      const name = `__tracelock${additions.length}`;
      additions.push(handingOver(name, helper, adapters.epilogue(fileUrl, "", "commonjs")));
      return start.slice(0, -helper.length) + name;
    });
    if (this.entry && !commonJs.has(this.entry) && adapters.awaits(url, this.entry)) {
      additions.push(adapters.epilogue(url, source, "module"));
    }
    return code + additions.join("");
  }

  #linesOfFiles(source: string): { path: string; line: number }[] {
    let [line, from] = [1, 0];
    return Array.from(source.matchAll(FILE_START), ({ 1: file, index }) => {
      line += source.slice(from, index).split("\n").length - 1;
      from = index;
      return { path: this.#locate(file!), line };
    });
  }

  #locate(file: string): string {
    const bases = [this.runtime.cwd()];
    for (let folder = this.folder; !this.#base && folder !== bases.at(-1); folder = dirname(folder)) {
      bases.push(folder);
    }
    this.#base ??= bases.find((base) => this.runtime.files.stat(resolve(base, file)));
    return resolve(this.#base ?? bases[0]!, file);
  }
}

/** For a package whose calls are to be recorded. */
export function bundledAway(name: string): Obstacle {
  return {
    cause: `Vite's optimizer has bundled "${name}", so its calls would go unseen`,
    remedy: "Add that package to `exclude` in Vitest's `deps.optimizer`, and take it out of `include` there.",
  };
}

/** The source of a function that stands in for the bundler's helper. Only the first `require` runs a module. */
function handingOver(name: string, helper: string, epilogue: string): string {
  return `
function ${name}(...args) {
  const load = ${helper}(...args);
  let hasStarted = false;
  return () => {
    if (hasStarted) return load();
    hasStarted = true;
    const module = { exports: load() };${epilogue}
    return module.exports;
  };
}`;
}
