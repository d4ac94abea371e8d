import Module, { type LoadFnOutput, type LoadHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import { type ProbedModule, siteBasePlaceholder } from "../instrument/table.ts";
import { unrecorded } from "../record/lifecycle.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { registerSites } from "../record/sites.ts";
import type { NextLoad, Obstacle, Runtime } from "../runtime/runtime.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import { messageOf } from "../shared/error.ts";
import { ModuleCache } from "./module_cache.ts";
import { loading, loadNow } from "./on_demand.ts";
import { readText } from "./project.ts";
import type { Scope, ScopedModule } from "./scope.ts";

export interface LoaderEvents {
  /** The module is about to run. */
  onSource(source: string, url: string): void;
  onProbesNeeded(name: string): void;
  onObstacle(obstacle: Obstacle): void;
}

/** The load hook: puts probes into the project's modules as they load. */
export class Loader {
  /** By absolute path. */
  readonly probed: Map<string, ProbedModule> = new Map();
  readonly #cache: ModuleCache;

  constructor(readonly runtime: Runtime, root: string, readonly scope: Scope, readonly events: LoaderEvents) {
    this.#cache = new ModuleCache(runtime, root);
  }

  install(): void {
    const register = (): { deregister(): void } =>
      Module.registerHooks({
        load: (url, context, next) =>
          unrecorded(() => withPristineBuiltins(() => this.#load(url, context, next))),
      });
    let hook = register();
    loading.around = (load) => {
      hook.deregister();
      try {
        return unrecorded(load);
      } finally {
        hook = register();
      }
    };
    // A module runs once, in whichever test requires it first, so what it does while loading is in no trace.
    const load = Reflect.get(Module, "_load");
    const apply: ProxyHandler<typeof load>["apply"] = (...call) => unrecorded(() => Reflect.apply(...call));
    Reflect.set(Module, "_load", new Proxy(load, { apply }));
  }

  /** The project module that V8 names by this URL or path, if it runs with no probes. */
  escapee(script: string): ScopedModule | undefined {
    const path = pathOfScript(script);
    const module = path === undefined || this.probed.has(path) ? undefined : this.scope.classify(path);
    // A helper that the configuration imports only loses its ordering. A test file that escapes is a sign of more.
    return module?.role === "traced" || module && script === this.runtime.entry() && !module.isOptional
      ? module
      : undefined;
  }

  #load(url: string, context: LoadHookContext, next: NextLoad): LoadFnOutput {
    const { runtime, events } = this;
    const path = pathOfScript(url);
    const module = path === undefined ? undefined : this.scope.classify(path);
    const loaded = module && runtime.loadScript(url, context, next);
    if (!loaded) {
      if (path !== undefined) this.#announce(path, url);
      return runtime.loadUntouched(url, context, next);
    }
    events.onSource(loaded.source, url);
    try {
      const code = this.#instrument(url, loaded.source, module);
      this.probed.set(path!, { ...module, path: path!, code });
      return { ...loaded, source: code };
    } catch (error) {
      if (!module.isOptional) {
        events.onObstacle({
          cause: `it cannot put probes into "${module.file}" (${messageOf(error)})`,
          remedy: `Add "${module.file}" to "exclude" in the configuration.`,
        });
      }
      return loaded;
    }
  }

  /** A dependency's effects are recorded too, so its source is of interest even though it gets no probes. */
  #announce(path: string, url: string): void {
    if (!/\.[cm]?[jt]sx?$/.test(path) || this.scope.isForeign(path) || !this.runtime.may("read", path)) {
      return;
    }
    this.events.onSource(readText(this.runtime, path), url);
  }

  #instrument(url: string, source: string, { file, role }: ScopedModule): string {
    const readMap = (map: URL): string => readText(this.runtime, fileURLToPath(map));
    const { code, probesName, sites } = this.#cache.get(
      url,
      `${role} ${file} ${source}`,
      () => loadNow("../instrument/instrument").instrument({ url, source, role, readMap, file }),
    );
    this.events.onProbesNeeded(probesName);
    const placeholder = siteBasePlaceholder(probesName);
    // Padded, so that the source map's columns still hold.
    return code.replaceAll(placeholder, `${registerSites(sites, file, role)}`.padStart(placeholder.length));
  }
}
