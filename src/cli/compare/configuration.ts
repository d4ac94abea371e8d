// Gives a side the work tree's configuration and the work tree's tracelock, even if it is older than both.

import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { globBase } from "../../harness/loading/globs.ts";
import { CONFIG_FILES } from "../../harness/project.ts";
import { digest } from "../../shared/hash.ts";
import { JsonFile } from "../project/json_file.ts";
import { PACKAGE_NAMES } from "../project/own_modules.ts";
import type { Project } from "../project/project.ts";
import { isTaken, ownPath } from "./links.ts";
import { MANIFEST, PACKAGE_SECTIONS, specifiersIn, textOf } from "./manifests.ts";

const PATH_END = /\/([^/"'\s]+)["']/g;

export function isOurs(specifier: string): boolean {
  return PACKAGE_NAMES.some((name) => specifier === name || specifier.startsWith(`${name}/`));
}

/** All paths are from the top of the repository. */
export class Configuration {
  readonly #root: string;
  readonly #file: string | undefined;
  /** Itself and the modules that it imports, however indirectly, each with those that it imports. */
  readonly #modules = new Map<string, string[]>();
  #shared: Set<string> | undefined;
  /** The bare specifiers among their imports. */
  readonly #names = new Set<string>();

  constructor(readonly project: Project, readonly top: string, readonly files: readonly string[]) {
    this.#root = ownPath(top, project.root)!;
    this.#file = project.configFile && ownPath(top, project.configFile);
    if (this.#file) this.#modules.set(this.#file, []);
    for (const [module, imports] of this.#modules) {
      for (const specifier of specifiersIn(textOf(top, module))) {
        const inner = ownPath(top, resolve(top, dirname(module), specifier));
        if (!specifier.startsWith(".")) this.#names.add(specifier);
        else if (inner && textOf(top, inner)) imports.push(inner);
      }
      for (const inner of imports) if (!this.#modules.has(inner)) this.#modules.set(inner, []);
    }
  }

  /** Returns a digest of what it wrote. */
  imposeOn(folder: string): string {
    for (const name of CONFIG_FILES) rmSync(join(folder, this.#root, name), { force: true });
    const lent = [...this.#modules.keys()].filter((module) =>
      !isTaken(join(folder, module))
      || textOf(folder, module) !== textOf(this.top, module) && !this.#isShared(module)
    );
    for (const module of lent) {
      // It may be a link, which a copy would write through.
      rmSync(join(folder, module), { force: true });
      mkdirSync(dirname(join(folder, module)), { recursive: true });
      copyFileSync(join(this.top, module), join(folder, module));
    }
    this.#makeRoomForOptions(folder);
    const patched = this.#manifests().map((file) => this.#patch(file, folder));
    return digest(
      [...lent.map((file) => file + textOf(folder, file)), ...patched].join(""),
    );
  }

  /** Whether other code may import a module too, as with `spy`. It is then under test, and each side keeps its own. */
  #isShared(module: string): boolean {
    if (!this.#shared) {
      const others = this.files.filter((file) =>
        /\.(?:[cm]?[jt]sx?|jsonc?)$/.test(file) && !this.#modules.has(file)
      );
      const stems = new Set(
        others.flatMap((file) =>
          Array.from(textOf(this.top, file).matchAll(PATH_END), ([, name]) => stemOf(name!))
        ),
      );
      this.#shared = new Set(
        this.#modules.keys().filter((file) => file !== this.#file && stems.has(stemOf(basename(file)))),
      );
      for (const file of this.#shared) for (const inner of this.#modules.get(file)!) this.#shared.add(inner);
    }
    return this.#shared.has(module);
  }

  /** setup() refuses a path that leads nowhere, as one may on a side that is older than the option. */
  #makeRoomForOptions(folder: string): void {
    const { include = [], adapters = [] } = this.project.config;
    const modules = adapters.flatMap(({ module }) => module ?? []).filter((item) => typeof item === "string");
    for (const item of [...include.map(globBase), ...modules]) {
      const path = ownPath(this.top, join(this.project.root, item));
      if (path && existsSync(join(this.top, path)) && !isTaken(join(folder, path))) {
        mkdirSync(join(folder, path), { recursive: true });
      }
    }
  }

  #manifests(): string[] {
    const named = this.files.filter((file) => MANIFEST.test(basename(file)));
    const maps = named.flatMap((file) => {
      const map = JsonFile.lenient(join(this.top, file))?.get("importMap");
      return typeof map === "string" && ownPath(this.top, resolve(this.top, dirname(file), map)) || [];
    });
    return [...new Set([...named, ...maps])];
  }

  /** Copies into the side's manifest what the configuration imports. Returns its text, if that has changed. */
  #patch(file: string, folder: string): string {
    const [ours, theirs] = [this.top, folder].map((place) => JsonFile.lenient(join(place, file)));
    const isPackage = basename(file) === "package.json";
    if (!ours || !theirs || !existsSync(dirname(theirs.path))) return "";
    // `imports` would switch off the import map that the side's manifest names.
    const mapPath = !theirs.get("imports") && theirs.get("importMap");
    const map = typeof mapPath === "string" && ownPath(folder, resolve(dirname(theirs.path), mapPath));
    const target = map && JsonFile.lenient(join(folder, map)) || theirs;
    const { text } = target;
    for (const section of isPackage ? PACKAGE_SECTIONS : ["imports"]) {
      for (const [name, value] of Object.entries(ours.get(section) ?? {})) {
        const isNeeded = [...this.#names].some((used) =>
          used === name || used.startsWith(name.replace(/\/?$/, "/"))
        );
        if (isOurs(name)) target.set([section, name], isPackage ? value : pinned(value, ours.path));
        else if (isNeeded && target.get(section, name) === undefined) target.set([section, name], value);
      }
    }
    if (target.text === text) return "";
    writeFileSync(target.path, target.bytes);
    return target.text;
  }
}

/** A path to tracelock as a URL, so that it leads to one copy from everywhere. */
function pinned(specifier: unknown, manifest: string): unknown {
  return typeof specifier === "string" && specifier.startsWith(".")
    ? new URL(specifier, pathToFileURL(manifest)).href
    : specifier;
}

function stemOf(name: string): string {
  return name.replace(/\.\w+$/, "");
}
