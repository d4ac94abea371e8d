// Attaches each adapter when its module loads, and not before.

import { withPristineBuiltins } from "../record/pristine.ts";
import type { Obstacle } from "../runtime/runtime.ts";
import { messageOf } from "../shared/error.ts";
import { type PackageFile, packageFileOf, splitSpecifier } from "../shared/package_file.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import type { Adapter } from "./adapter.ts";
import type { OwnHooks } from "./hooks.ts";

const LOADED = "tracelock.loaded";
const EXPORTS = /(?:^|[;}\n])\s*export\b\s*[{*a-z]/;

export interface RegistrySettings {
  root: string;
  /** Each adapter has hooks of its own. */
  createHooks(adapter: Adapter): OwnHooks;
  /** What a package calls itself, which differs from its folder's name if it is installed under an alias. */
  nameOf(folder: string): string | undefined;
  /** The files that a path in a package can stand for. Undefined if the package may not be read. */
  filesOf(folder: string, subpath: string): string[] | undefined;
  onMisfit(obstacle: Obstacle): void;
}

interface Target {
  adapter: Adapter;
  hooks: OwnHooks;
  module: string | RegExp;
}

export class AdapterRegistry {
  /** By the URL of each module that an adapter is for: what names it there. */
  readonly matched: Map<string, (string | RegExp)[]> = new Map();
  /** Remote modules whose adapters are not attached yet. */
  readonly #arriving: Promise<void>[] = [];
  readonly #targets: Target[];
  readonly #byPackage: Map<string, Target[]>;
  /** By the folder of a package: the targets that each of its files is. */
  readonly #packages = new Map<string, Map<string, Target[]>>();
  readonly #awaited = new Map<string, Target[]>();

  constructor(adapters: readonly Adapter[], readonly settings: RegistrySettings) {
    this.#targets = adapters.flatMap((adapter) => {
      const hooks = settings.createHooks(adapter);
      if (adapter.module === undefined) this.#attach({ adapter, hooks, module: "this runtime" }, globalThis);
      return [adapter.module ?? []].flat().map((module) => ({ adapter, hooks, module }));
    });
    this.#byPackage = Map.groupBy(
      this.#targets.filter(({ module }) => typeof module === "string" && !/^(?:\.|node:)/.test(module)),
      ({ module }) => splitSpecifier(module as string).name,
    );
  }

  /** Adds an adapter for a built-in module that no code has asked for yet. What it patches is outermost. */
  add(adapter: Adapter & { module: string }): void {
    this.#targets.push({ adapter, hooks: this.settings.createHooks(adapter), module: adapter.module });
  }

  /** Whether any adapter is for this built-in module. */
  adapts(url: string): boolean {
    return this.#targets.some(({ module }) => module === url);
  }

  /** Call once, before a built-in module is handed out. */
  attachToBuiltIn(url: string, exports: unknown): void {
    for (const target of this.#targets) if (exports && target.module === url) this.#attach(target, exports);
  }

  /** Whether a file is to hand its exports over when it has run. If so, it needs `epilogue`. */
  awaits(url: string, path: string): boolean {
    const tidy = withForwardSlashes(path);
    const inPackage = packageFileOf(tidy);
    const targets = [
      ...inPackage && this.#targetsIn(inPackage).get(inPackage.file) || [],
      ...this.#targets.filter(({ module }) =>
        typeof module === "string"
          ? module.startsWith("./") && tidy === this.#pathOf(module)
          : module.test(url)
      ),
    ];
    if (targets.length === 0) return false;
    if (this.#awaited.size === 0) {
      const value = (url: string, exports: unknown): void => {
        for (const target of this.#awaited.get(url)!) this.#attach(target, exports);
      };
      Object.defineProperty(globalThis, Symbol.for(LOADED), { value });
    }
    this.#awaited.set(url, targets);
    this.matched.set(url, targets.map(({ module }) => module));
    return true;
  }

  /** A last line for a module. It moves nothing, so stack traces and source maps hold. */
  epilogue(url: string, source: string, format: string | null | undefined): string {
    const hand = (exports: string): string =>
      `globalThis[Symbol.for("${LOADED}")](${JSON.stringify(url)}, ${exports});`;
    const isModule = format ? format.startsWith("module") : !/\.c[jt]s$/.test(url) && EXPORTS.test(source);
    return isModule
      ? `\n;import * as __tracelock from ${JSON.stringify(url)}; ${hand("__tracelock")}`
      : `\n;${hand("module.exports")}`;
  }

  /** A remote module comes with no source to add a line to, so it is imported a second time, for its exports. */
  prepareRemote(url: string): void {
    const targets = this.#targets.filter(({ module }) => module instanceof RegExp && module.test(url));
    if (targets.length === 0) return;
    this.matched.set(url, targets.map(({ module }) => module));
    const attach = (exports: unknown): void => targets.forEach((target) => this.#attach(target, exports));
    // If it cannot be loaded, the program's own import says so.
    this.#arriving.push(Promise.resolve().then(() => import(url)).then(attach, () => {}));
  }

  /** Something to wait for before a test starts, if an adapter is still on its way. */
  get pending(): Promise<unknown> | undefined {
    return this.#arriving.length > 0 ? Promise.all(this.#arriving.splice(0)) : undefined;
  }

  #pathOf(module: string): string {
    return `${withForwardSlashes(this.settings.root)}/${module.slice("./".length)}`;
  }

  #targetsIn({ name: installedAs, folder }: PackageFile): Map<string, Target[]> {
    let byFile = this.#packages.get(folder);
    if (byFile) return byFile;
    this.#packages.set(folder, byFile = new Map());
    const name = this.#byPackage.has(installedAs) ? installedAs : this.settings.nameOf(folder) ?? installedAs;
    for (const [adapter, targets] of Map.groupBy(this.#byPackage.get(name) ?? [], ({ adapter }) => adapter)) {
      const found = targets.flatMap((target) => {
        const { subpath } = splitSpecifier(target.module as string);
        return (this.settings.filesOf(folder, subpath) ?? [subpath]).map((file) => ({ file, target }));
      });
      for (const { file, target } of found) byFile.set(file, [...byFile.get(file) ?? [], target]);
      if (found.length === 0) this.#misfit(adapter, name, `it has no "${targets[0]!.module}"`);
    }
    return byFile;
  }

  #attach({ adapter, hooks, module }: Target, exports: unknown): void {
    try {
      const result: unknown = withPristineBuiltins(() => adapter.attach(exports, hooks));
      if (result instanceof Promise) {
        result.catch(() => {});
        throw new Error("its `attach` is async, and the module does not wait");
      }
    } catch (error) {
      const name = typeof module === "string" && !module.startsWith(".") && splitSpecifier(module).name;
      this.#misfit(adapter, name || `${module}`, messageOf(error));
    }
  }

  /** Reports a module that an adapter wants, but whose source the load hook could not have. */
  missed(url: string): void {
    for (const { adapter } of this.#awaited.get(url)!) {
      this.settings.onMisfit({
        cause: `the adapter "${adapter.name}" cannot read ${url}, so its calls would go unseen`,
        remedy: "Let --allow-read cover that file, or set `effects: false`.",
      });
    }
  }

  #misfit({ name }: Adapter, module: string, problem: string): void {
    this.settings.onMisfit({
      cause:
        `the adapter "${name}" does not fit this version of ${module} (${problem}), so its calls would go unseen`,
      remedy: "Use a version that it fits, or write an adapter of that name, which takes its place. "
        + `To go without one: adapters: [{ name: "${name}", attach() {} }].`,
    });
  }
}
