// Lets adapters patch a built-in module before anyone has it, by whichever way it is asked for.

import Module, { type LoadFnOutput, type ResolveFnOutput, type ResolveHookContext } from "node:module";
import { types } from "node:util";
import type { AdapterRegistry } from "../../adapters/registry.ts";
import { patch } from "../../record/effects/patch.ts";
import { state } from "../../record/memory.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { loading } from "./on_demand.ts";
import { importBuiltIn } from "./require.ts";

/** Starts the URL of a module that exports a built-in as it is once patched. */
const PATCHED = "tracelock:";

export class BuiltIns {
  readonly #get = process.getBuiltinModule.bind(process);
  /** Every specifier so far. Each `require` reads it, and no stub can see that. */
  readonly #seen: Record<string, true> = Object.create(null);
  readonly #prepared = new Set<string>();
  readonly #loaded = new Set<string>();
  /** On Node, those that have been patched since code from before `setup()` may have imported them. */
  readonly #unsynced = new Set<string>();
  #requiring = 0;

  /** @param hasFixedBindings Patching a built-in does not reach what is imported from it by name. */
  constructor(readonly adapters: AdapterRegistry, readonly hasFixedBindings: boolean) {
    patch<typeof process.getBuiltinModule>(process, "getBuiltinModule", (get) =>
      new Proxy(get, {
        apply: (target, self, args) => {
          this.prepare(args[0]);
          return Reflect.apply(target, self, args);
        },
      }));
  }

  /** Has the adapters attached, if the specifier is that of a built-in module. */
  prepare(specifier: unknown): void {
    if (typeof specifier !== "string" || this.#seen[specifier]) return;
    this.#seen[specifier] = true;
    withPristineBuiltins(() => {
      const url = specifier.startsWith("node:") ? specifier : `node:${specifier}`;
      if (this.#prepared.has(url) || !Module.isBuiltin(specifier)) return;
      this.#prepared.add(url);
      if (!this.adapters.adapts(url)) return;
      this.adapters.attachToBuiltIn(url, this.#get(url));
      if (!this.hasFixedBindings && state.open === 0) this.#unsynced.add(url);
    });
  }

  /** Runs a call of `require`, during which Deno loads ES modules with no load hook. */
  require<T>(specifier: unknown, load: () => T): T {
    this.prepare(specifier);
    this.#requiring++;
    try {
      return load();
    } finally {
      this.#requiring--;
    }
  }

  /** The resolve hook's answer, given the runtime's own. */
  resolve(resolved: ResolveFnOutput, context: ResolveHookContext): ResolveFnOutput {
    // Most are files, which are told apart with no call of a method that a test may have stubbed.
    return resolved.url?.[0] === "n"
      ? withPristineBuiltins(() => this.#redirect(resolved, context))
      : resolved;
  }

  #redirect(resolved: ResolveFnOutput, { parentURL, conditions }: ResolveHookContext): ResolveFnOutput {
    const { url } = resolved;
    // `registerHooks` is patched too.
    if (url !== "node:module" && !(url.startsWith("node:") && this.adapters.adapts(url))) return resolved;
    if (!this.hasFixedBindings) {
      this.prepare(url);
      // This also pins down any stub that is in place on another module, so it is done only where it has to be.
      if (this.#unsynced.delete(url) && this.#isImportStale(url)) Module.syncBuiltinESMExports();
      return resolved;
    }
    // Deno panics if an adapter's code is loaded here. `load` attaches it, or `require` has done so already.
    if (parentURL?.startsWith(PATCHED) || conditions.includes("require")) return resolved;
    // Early releases of 2.9 also ask for what a built-in imports, and cannot load another module for that.
    if (/^(?:node|ext):/.test(parentURL ?? "")) return resolved;
    if (this.#requiring > 0 && !this.#loaded.has(url)) return resolved;
    return { url: PATCHED + url, shortCircuit: true };
  }

  /** Whether importing a built-in by name gives its functions as they were before they were patched. */
  #isImportStale(url: string): boolean {
    const imported = loading.around(() => importBuiltIn(url));
    return patchedIn(this.#get(url)!).some((name) => imported[name] !== Reflect.get(this.#get(url)!, name));
  }

  /** The load hook's answer, if the URL is one that `resolve` gave. */
  load(url: string): LoadFnOutput | undefined {
    if (!url.startsWith(PATCHED)) return undefined;
    const builtIn = url.slice(PATCHED.length);
    this.prepare(builtIn);
    this.#loaded.add(builtIn);
    const functions = patchedIn(this.#get(builtIn)!);
    const source = `import module from "${builtIn}"; export * from "${builtIn}"; export default module; `
      + `export const { ${functions} } = module;`;
    return { format: "module", source, shortCircuit: true };
  }
}

function patchedIn(exports: object): string[] {
  return Object.entries(Object.getOwnPropertyDescriptors(exports))
    .filter(([name, { value }]) => types.isProxy(value) && /^\w+$/.test(name)).map(([name]) => name);
}
