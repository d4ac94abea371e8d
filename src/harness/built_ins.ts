// Lets adapters patch a built-in module before anyone has it, by whichever way it is asked for.

import Module, { type LoadFnOutput, type ResolveFnOutput, type ResolveHookContext } from "node:module";
import { types } from "node:util";
import type { AdapterRegistry } from "../adapters/registry.ts";
import { patch } from "../record/effects/patch.ts";
import { state } from "../record/memory.ts";
import { withPristineBuiltins } from "../record/pristine.ts";

/** Starts the URL of a module that exports a built-in as it is once patched. */
const PATCHED = "tracelock:";

export class BuiltIns {
  readonly #get = process.getBuiltinModule.bind(process);
  readonly #prepared = new Map<string, boolean>();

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

  /** Returns whether the specifier is that of a built-in module that is patched. */
  prepare(specifier: unknown): boolean {
    return typeof specifier === "string" && withPristineBuiltins(() => {
      const url = specifier.startsWith("node:") ? specifier : `node:${specifier}`;
      if (!this.#prepared.has(url) && Module.isBuiltin(specifier)) {
        this.#prepared.set(url, false);
        const isPatched = this.adapters.prepareBuiltIn(url, this.#get);
        this.#prepared.set(url, isPatched);
        // For what the configuration has imported. In a test, it would also pin down the test's own stubs.
        if (isPatched && !this.hasFixedBindings && state.open === 0) Module.syncBuiltinESMExports();
      }
      return this.#prepared.get(url) ?? false;
    });
  }

  /** The resolve hook's answer, given the runtime's own. */
  resolve(resolved: ResolveFnOutput, { parentURL, conditions }: ResolveHookContext): ResolveFnOutput {
    const isPatched = resolved.url.startsWith("node:") && this.prepare(resolved.url);
    if (!isPatched || !this.hasFixedBindings) return resolved;
    if (parentURL?.startsWith(PATCHED) || conditions.includes("require")) return resolved;
    return { url: PATCHED + resolved.url, shortCircuit: true };
  }

  /** The load hook's answer, if the URL is one that `resolve` gave. */
  load(url: string): LoadFnOutput | undefined {
    if (!url.startsWith(PATCHED)) return undefined;
    const builtIn = url.slice(PATCHED.length);
    const functions = Object.entries(Object.getOwnPropertyDescriptors(this.#get(builtIn)!))
      .filter(([name, { value }]) => types.isProxy(value) && /^\w+$/.test(name)).map(([name]) => name);
    const source = `import module from "${builtIn}"; export * from "${builtIn}"; export default module; `
      + `export const { ${functions} } = module;`;
    return { format: "module", source, shortCircuit: true };
  }
}
