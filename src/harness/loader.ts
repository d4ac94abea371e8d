import Module, { type LoadFnOutput, type LoadHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import type { AdapterRegistry } from "../adapters/registry.ts";
import type { SourceModule } from "../instrument/instrument.ts";
import { type ProbedModule, siteBasePlaceholder } from "../instrument/table.ts";
import { unrecorded } from "../record/lifecycle.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { registerSites } from "../record/sites.ts";
import type { NextLoad, Obstacle, Runtime } from "../runtime/runtime.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import { messageOf } from "../shared/error.ts";
import { BuiltIns } from "./built_ins.ts";
import { ModuleCache } from "./module_cache.ts";
import { loadAdapters, loading, loadNow } from "./on_demand.ts";
import { readText } from "./project.ts";
import type { Scope, ScopedModule } from "./scope.ts";

/** Signs in a test file that `require` may not work later: it needs leave to read, and on Deno no other hooks. */
const MAY_STOP_REQUIRE = /\b(?:permissions|registerHooks)\b/;

export interface LoaderEvents {
  /** The module is about to run. */
  onSource(source: string, url: string): void;
  /** The module has its probes, and its sites start at `firstSite`. */
  onProbed?: ((module: SourceModule & { file: string }, firstSite: number) => void) | undefined;
  onProbesNeeded(name: string): void;
  onObstacle(obstacle: Obstacle): void;
}

/** The load hook: puts probes into the project's modules as they load. */
export class Loader {
  /** By absolute path. */
  readonly probed: Map<string, ProbedModule> = new Map();
  readonly cache: ModuleCache;

  readonly #builtIns: BuiltIns;

  constructor(
    readonly runtime: Runtime,
    root: string,
    readonly scope: Scope,
    readonly adapters: AdapterRegistry,
    readonly events: LoaderEvents,
  ) {
    this.cache = new ModuleCache(runtime, root);
    this.#builtIns = new BuiltIns(adapters, runtime.name === "deno");
  }

  install(): void {
    const register = (): { deregister(): void } =>
      Module.registerHooks({
        resolve: (specifier, context, next) =>
          unrecorded(() =>
            withPristineBuiltins(() => this.#builtIns.resolve(next(specifier, context), context))
          ),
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
    const apply: ProxyHandler<typeof load>["apply"] = (target, self, args) =>
      unrecorded(() => {
        this.#builtIns.prepare(args[0]);
        return Reflect.apply(target, self, args);
      });
    Reflect.set(Module, "_load", new Proxy(load, { apply }));
  }

  /** The project module that V8 names by this URL or path, if it runs with no probes. */
  escapee(script: string): ScopedModule | undefined {
    const path = pathOfScript(script);
    const module = path === undefined || this.probed.has(path) ? undefined : this.scope.classify(path);
    if (!module || module.isOptional) return undefined;
    // A helper that the configuration imports only loses its ordering. A test file that escapes is a sign of more.
    return module.role !== "hidden" || script === this.runtime.entry() ? module : undefined;
  }

  #load(url: string, context: LoadHookContext, next: NextLoad): LoadFnOutput {
    const { runtime, adapters } = this;
    const path = pathOfScript(url);
    if (path === undefined) {
      adapters.prepareRemote(url);
      return this.#builtIns.load(url) ?? runtime.loadUntouched(url, context, next);
    }
    const module = this.scope.classify(path);
    const isAdapted = adapters.awaits(url, path);
    const loaded = module || isAdapted ? runtime.loadScript(url, context, next) : undefined;
    if (!loaded) {
      if (isAdapted) adapters.missed(url);
      return runtime.loadUntouched(url, context, next);
    }
    const source = module ? this.#withProbes(url, path, loaded.source, module) : loaded.source;
    return {
      ...loaded,
      source: source + (isAdapted ? adapters.epilogue(url, loaded.source, loaded.format) : ""),
    };
  }

  #withProbes(url: string, path: string, source: string, module: ScopedModule): string {
    this.events.onSource(source, url);
    if (module.role === "hidden" && MAY_STOP_REQUIRE.test(source)) loadAdapters();
    try {
      const code = this.#instrument(url, source, module);
      this.probed.set(path, { ...module, path, code });
      return code;
    } catch (error) {
      if (!module.isOptional) {
        const option = module.role === "library"
          ? `Take its package out of "libraries"`
          : `Add "${module.file}" to "exclude"`;
        this.events.onObstacle({
          cause: `it cannot put probes into "${module.file}" (${messageOf(error)})`,
          remedy: `${option} in the configuration.`,
        });
      }
      return source;
    }
  }

  #instrument(url: string, source: string, { file, role }: ScopedModule): string {
    const readMap = (map: URL): string => readText(this.runtime, fileURLToPath(map));
    const { code, probesName, sites } = this.cache.get(
      url,
      `${role} ${file} ${source}`,
      () =>
        loadNow("../instrument/instrument").instrument({
          url,
          source,
          role,
          readMap,
          ...role !== "library" && { file },
        }),
    );
    this.events.onProbesNeeded(probesName);
    const placeholder = siteBasePlaceholder(probesName);
    const firstSite = registerSites(sites, file, role);
    this.events.onProbed?.({ url, source, role, readMap, file }, firstSite);
    // Padded, so that the source map's columns still hold.
    return code.replaceAll(placeholder, `${firstSite}`.padStart(placeholder.length));
  }
}
