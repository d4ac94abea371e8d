// The parts of `require` that lie under every hook and every entry of `require.extensions`.

import type { LoadFnOutput } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { ownUrl } from "../../shared/own_files.ts";
import { builtInModule } from "../../shared/real_process.ts";

interface Compiling {
  exports: unknown;
}
type Compile = (
  this: Compiling,
  source: string,
  path: string,
  format?: string,
  ...rest: unknown[]
) => unknown;

interface Internals {
  new(path: string): Compiling;
  prototype: { _compile: Compile };
  _extensions: Record<string, (module: Compiling, path: string) => void>;
}

let taken: { Module: Internals; compile: Compile; loadByDeno: Internals["_extensions"][string] } | undefined;

/** As they were before our hook. */
function originals(): NonNullable<typeof taken> {
  if (taken) return taken;
  const Module = builtInModule("node:module") as unknown as Internals;
  return taken = { Module, compile: Module.prototype._compile, loadByDeno: Module._extensions[".mjs"]! };
}

const readByNode = "Deno" in globalThis ? undefined : process.getBuiltinModule("node:fs").readFileSync;

/**
 * Loads an ES module at once, where a transpiler such as tsx cannot make a second copy of it as CommonJS. Deno calls
 * no load hook for it, or for its imports.
 */
export function requireModule(url: URL): unknown {
  const { Module, compile, loadByDeno } = originals();
  const path = fileURLToPath(url);
  const module = new Module(path);
  if (readByNode) compile.call(module, readByNode(path, "utf8"), path, "module");
  else loadByDeno(module, path);
  return module.exports;
}

/** On Node, what an `import` of a built-in module gives by name. */
export function importBuiltIn(url: string): Record<string, unknown> {
  const { Module, compile } = originals();
  const path = fileURLToPath(ownUrl(`${url.replace(/\W/g, "_")}.mjs`));
  const module = new Module(path);
  compile.call(module, `export * from "${url}";`, path, "module");
  return module.exports as Record<string, unknown>;
}

/**
 * Early versions of Node 24 run imported CommonJS in TypeScript, and all that it requires, with an imitation of
 * `require` that passes `hookCompile` by. This asks for the real one, which later versions use by themselves.
 */
export function withRealRequire(loaded: LoadFnOutput): LoadFnOutput {
  if (loaded.format !== "commonjs-typescript" || !("shouldBeReloadedByCJSLoader" in loaded)) return loaded;
  return Object.assign(loaded, { shouldBeReloadedByCJSLoader: true });
}

export interface Compilation {
  source: string;
  format: string | undefined;
}

export interface CompileHook {
  /** What to compile in place of a file. */
  transform(path: string, given: Compilation): Compilation;
  /** Deno could not take an ES module from source, and is about to load the file itself. */
  onBypass(path: string): void;
}

/** Stands at the last step before V8, by which Node has also read the names of a module's exports. */
export function hookCompile(hook: CompileHook): void {
  const apply: ProxyHandler<Compile>["apply"] = (target, module, args) => {
    const [source, path, format, ...rest] = args;
    if (typeof source !== "string" || typeof path !== "string") return Reflect.apply(target, module, args);
    const made = hook.transform(path, { source, format });
    try {
      return Reflect.apply(target, module, [made.source, path, made.format, ...rest]);
    } catch (error) {
      if (!cannotWaitForImport(error, path)) throw error;
      hook.onBypass(path);
      module.exports = requireModule(pathToFileURL(path));
    }
  };
  const { prototype } = originals().Module;
  prototype._compile = new Proxy(prototype._compile, { apply });
}

/** With any hook, Deno cannot `require` an ES module that imports one which has not been loaded yet. */
function cannotWaitForImport(error: unknown, path: string): boolean {
  return error instanceof TypeError && error.message.startsWith(`TypeError: Cannot resolve module "`)
    && error.message.includes(` from "${pathToFileURL(path)}"`);
}
