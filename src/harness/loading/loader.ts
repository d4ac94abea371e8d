import Module, { type LoadFnOutput, type LoadHookContext } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { AdapterRegistry } from "../../adapters/registry.ts";
import type { SourceModule } from "../../instrument/instrument.ts";
import { MAP_COMMENT, type ProbedModule, siteBasePlaceholder } from "../../instrument/table.ts";
import { asOurOwn, unrecorded } from "../../record/lifecycle.ts";
import type { Places } from "../../record/masks.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { registerSites } from "../../record/sites.ts";
import type { NextLoad, Obstacle, Runtime } from "../../runtime/runtime.ts";
import { pathOfScript } from "../../runtime/script_url.ts";
import { messageOf } from "../../shared/error.ts";
import { readText } from "../project.ts";
import { BuiltIns } from "./built_ins.ts";
import { nameOfModule } from "./generated_names.ts";
import { ModuleCache } from "./module_cache.ts";
import type { FilteredModule, ModuleFilter } from "./module_filter.ts";
import { type HookObserver, ModuleHooks } from "./module_hooks.ts";
import { loadAdapters, loading, loadNow } from "./on_demand.ts";
import { Bundle, bundledAway } from "./prebundled.ts";
import { type Compilation, hookCompile, withRealRequire } from "./require.ts";

/** A sign in a test file that `require` may not work later, since it needs leave to read. */
const MAY_STOP_REQUIRE = /\bpermissions\b/;
const SCRIPT = /\.[cm]?[jt]sx?$/;
const HAS_PROBES = /\b__tl\d*\./;

type Script = LoadFnOutput & { source: string };

export interface LoaderEvents {
  /** The module is about to run. */
  onSource(source: string, url: string): void;
  /** The module has its probes, and its sites start at `firstSite`. */
  onProbed?: ((module: SourceModule & { file: string }, firstSite: number) => void) | undefined;
  onProbesNeeded(name: string): void;
}

/** The load hook: puts probes into the project's modules as they load. */
export class Loader {
  /** By absolute path. */
  readonly probed: Map<string, ProbedModule> = new Map();
  readonly cache: ModuleCache;

  readonly #builtIns: BuiltIns;
  #hooks: ModuleHooks | undefined;
  /** By absolute path: why a module has no probes. That matters only if it runs, which a broken one does not. */
  readonly #failures = new Map<string, Obstacle>();
  /** By absolute path: what the load hook made of a module, which may yet come to be compiled by `require`. */
  readonly #handed = new Map<string, string>();
  /** By absolute path: those that are none of our business, like most of a library. No stub can see it being read. */
  readonly #passedOver: Record<string, true> = Object.create(null);

  constructor(
    readonly runtime: Runtime,
    root: string,
    readonly places: Places,
    readonly filter: ModuleFilter,
    readonly adapters: AdapterRegistry,
    readonly events: LoaderEvents,
  ) {
    this.cache = new ModuleCache(runtime, root);
    this.#builtIns = new BuiltIns(adapters, runtime.name === "deno");
  }

  install(): void {
    const quietly = <T>(work: () => T): T => asOurOwn(() => withPristineBuiltins(work));
    const hooks: ModuleHooks = this.#hooks = new ModuleHooks({
      resolve: (specifier, context, next) =>
        asOurOwn(() => this.#builtIns.resolve(next(specifier, context), context)),
      load: (url, context, next) =>
        quietly(() => withRealRequire(this.#load(url, context, once(next), hooks.hasOthers))),
    }, this.runtime.name === "deno");
    loading.around = (load) => hooks.forOwnCode(() => asOurOwn(load));
    hookCompile({
      transform: (path, given) => {
        if (hooks.isAside) return given;
        hooks.leaveHandler();
        return this.#passedOver[path] ? given : quietly(() => this.#compile(path, given));
      },
      onBypass: (path) => quietly(() => this.#bypass(path)),
    });
    // A module runs once, in whichever test requires it first, so what it does while loading is in no trace.
    const load = Reflect.get(Module, "_load");
    const apply: ProxyHandler<typeof load>["apply"] = (target, self, args) =>
      unrecorded(() => this.#builtIns.require(args[0], () => Reflect.apply(target, self, args)));
    Reflect.set(Module, "_load", new Proxy(load, { apply }));
  }

  observeHooks(observer: HookObserver): void {
    this.#hooks!.observe(observer);
  }

  /** For a test runner that evaluates modules itself: one with its probes. Undefined if it gets none. */
  withProbes(path: string, source: string, restore: SourceModule["restore"]): string | undefined {
    const module = this.filter.classify(path);
    return module && this.#withProbes(pathToFileURL(path).href, path, source, module, { restore });
  }

  /** The project module that V8 names by this URL or path, if it runs with no probes. */
  escapee(script: string): FilteredModule | undefined {
    const path = pathOfScript(script);
    if (path === undefined || this.#passedOver[path] || this.probed.has(path)) return undefined;
    const module = this.filter.classify(path);
    if (!module || module.isOptional) return undefined;
    // A helper that the configuration imports only loses its ordering. A test file that escapes is a sign of more.
    return module.role !== "hidden" || script === this.runtime.entry() ? module : undefined;
  }

  /** Why the module that V8 names by this URL or path could not be given its probes, if that is so. */
  failure(script: string): Obstacle | undefined {
    return this.#failures.size > 0 ? this.#failures.get(pathOfScript(script) ?? "") : undefined;
  }

  #load(url: string, context: LoadHookContext, next: NextLoad, hasOthers: boolean): LoadFnOutput {
    const { runtime, adapters } = this;
    const untouched = (): LoadFnOutput =>
      hasOthers ? next(url, context) : runtime.loadUntouched(url, context, next);
    const path = pathOfScript(url);
    if (path === undefined) {
      adapters.prepareRemote(url);
      return this.#builtIns.load(url) ?? untouched();
    }
    const bundle = Bundle.at(runtime, path);
    if (bundle) return this.#loadBundle(url, path, bundle, next(url, context));
    const isAdapted = adapters.awaits(url, path);
    if (!isAdapted && !this.filter.classify(path)) {
      this.#passedOver[path] = true;
      return untouched();
    }
    if (this.#comesToCompile(url, context, next, hasOthers)) {
      // Left alone, Deno would load these without a step at which to put probes in.
      return /\.m[jt]s$/.test(path) ? next(url, context) : untouched();
    }
    const script = runtime.loadScript(url, context, next)
      ?? (hasOthers ? asScript(next(url, context)) : undefined);
    if (!script && isAdapted) adapters.missed(url);
    const source = script && this.#transform(url, path, script, script.format === "commonjs");
    if (!script || source === undefined) return untouched();
    this.#handed.set(path, source);
    return { ...script, source };
  }

  /** A bundle keeps the adapters of its files, and the probes of a library that is its entry and that nobody asked for. */
  #loadBundle(url: string, path: string, bundle: Bundle, loaded: LoadFnOutput): LoadFnOutput {
    const script = asScript(loaded);
    if (!script) return loaded;
    const wanted = bundle.filesIn(script.source).map((file) => this.filter.classify(file))
      .find((module) => module && !module.isOptional);
    if (wanted) this.#failures.set(path, bundledAway(wanted.file));
    const library = !wanted && bundle.entry ? this.filter.classify(bundle.entry) : undefined;
    const probed = library?.isOptional ? this.#withProbes(url, path, script.source, library, {}) : undefined;
    if (!probed) this.#passedOver[path] = true;
    return { ...script, source: bundle.withAdapters(url, probed ?? script.source, this.adapters) };
  }

  /** Whether `require` will compile a module. It then gets its probes there, after all that reads or changes it. */
  #comesToCompile(url: string, context: LoadHookContext, next: NextLoad, hasOthers: boolean): boolean {
    const isRequired = context.conditions.includes("require");
    if (this.runtime.name === "deno") {
      return isRequired && !(hasOthers && next(url, context).format === "module");
    }
    if (isRequired) return true;
    // Node runs CommonJS by other means if an asynchronous hook gave the source, which is then no `Buffer`.
    const { format, source } = next(url, context);
    return !!format?.startsWith("commonjs") && (!source || source.constructor.name === "Buffer");
  }

  #compile(filename: string, given: Compilation): Compilation {
    const path = pathOfScript(filename);
    if (path === undefined) return given;
    const handed = this.#handed.get(path);
    if (handed === given.source || handed && HAS_PROBES.test(given.source)) return given;
    const url = pathToFileURL(path).href;
    if (!this.adapters.awaits(url, path) && !this.filter.classify(path)) return given;
    const context = { format: given.format, conditions: [], importAttributes: {} };
    const script = this.runtime.loadScript(url, context, () => given)
      ?? (given.format?.endsWith("typescript") ? undefined : given);
    const source = script && this.#transform(url, path, script, false);
    return source === undefined ? given : { source, format: script!.format ?? undefined };
  }

  #bypass(path: string): void {
    const module = this.probed.get(path);
    this.probed.delete(path);
    if (module && !this.filter.classify(path)?.isOptional) {
      this.#failures.set(path, {
        cause:
          `"${module.file}" is an ES module with imports, and Deno calls no load hook when \`require\` loads one`,
        remedy: `Load it with \`import\`, or add "${module.file}" and what it imports to "exclude".`,
      });
    }
  }

  /**
   * A script with its probes and its adapters' line. Undefined if it gets neither.
   *
   * @param isLexed Node will look for the names of its exports in the result.
   */
  #transform(url: string, path: string, { source, format }: Script, isLexed: boolean): string | undefined {
    const module = this.filter.classify(path);
    const probed = module && this.#withProbes(url, path, source, module, { isLexed });
    if (!this.adapters.awaits(url, path)) return probed;
    return (probed ?? source) + this.adapters.epilogue(url, source, format);
  }

  #withProbes(
    url: string,
    path: string,
    source: string,
    module: FilteredModule,
    form: Pick<SourceModule, "isLexed" | "restore">,
  ): string | undefined {
    const { file, role, isOptional } = module;
    this.events.onSource(source, url);
    if (role === "hidden" && MAY_STOP_REQUIRE.test(source)) loadAdapters();
    try {
      const readMap = (map: URL): string => readText(this.runtime, fileURLToPath(map));
      const name = nameOfModule(this.runtime.files, this.places, path, file);
      const code = this.#instrument({ url, source, role, readMap, file, ...form }, name);
      // Data that a hook has made a module of is no source of the project's.
      if (!SCRIPT.test(path) && !HAS_PROBES.test(code)) return undefined;
      this.probed.set(path, { ...module, path, code });
      this.#failures.delete(path);
      return code;
    } catch (error) {
      if (isOptional) return undefined;
      const option = role === "library"
        ? `Take its package out of "libraries"`
        : `Add "${file}" to "exclude"`;
      this.#failures.set(path, {
        cause: `it cannot put probes into "${file}" (${messageOf(error)})`,
        remedy: `${option} in the configuration.`,
      });
      return undefined;
    }
  }

  /** @param name What snapshots call the module. */
  #instrument(module: SourceModule & { file: string }, name: string): string {
    const { file: _, ...unnamed } = module;
    const { url, source, role, isLexed, restore } = module;
    const { code, probesName, sites } = this.cache.get(
      restore ? `restored ${url}` : url,
      `${role} ${name} ${isLexed} ${source}${separateMapOf(module)}`,
      () =>
        loadNow("instrument/instrument").instrument(
          role === "library" ? unnamed : { ...module, file: name },
        ),
    );
    this.events.onProbesNeeded(probesName);
    const placeholder = siteBasePlaceholder(probesName);
    const firstSite = registerSites(sites, name, role);
    this.events.onProbed?.(module, firstSite);
    // Padded, so that the source map's columns still hold.
    return code.replaceAll(placeholder, `${firstSite}`.padStart(placeholder.length));
  }
}

/** The other hooks are asked once for each module, as they would be without ours. */
function once(next: NextLoad): NextLoad {
  let loaded: LoadFnOutput | undefined;
  return (url, context) => loaded ??= next(url, context);
}

/** JavaScript that another hook has made of a file of any kind. */
function asScript(loaded: LoadFnOutput): Script | undefined {
  const { format, source } = loaded;
  if (!source || format !== "module" && format !== "commonjs") return undefined;
  return { ...loaded, source: typeof source === "string" ? source : new TextDecoder().decode(source) };
}

/** The text of a source map in a file of its own, which can change while its module does not. */
function separateMapOf({ url, source, readMap }: SourceModule): string {
  const reference = MAP_COMMENT.exec(source)?.[1];
  try {
    return reference && !reference.startsWith("data:") && readMap?.(new URL(reference, url)) || "";
  } catch {
    return "";
  }
}
