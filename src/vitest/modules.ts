// Vitest evaluates the project's modules itself, past Node's load hook. They get their probes here, after every Vite
// plugin, so that mocks are hoisted and coverage is counted in the code as it was written.

import { Buffer } from "node:buffer";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Script } from "../coverage/functions_run.ts";
import type { Machinery } from "../harness/machinery/machinery.ts";
import { restoreViteModule } from "../instrument/vite_code.ts";
import { unrecorded } from "../record/lifecycle.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import { ENTRIES } from "../shared/own_files.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import { type ModuleNode, type ModuleRunner, startOf } from "./api.ts";
import { withoutGuards } from "./v8_coverage.ts";

const MAP_PREFIX = "\n//# sourceMappingURL=data:application/json;base64,";
/** The getters that Vite starts a module with. */
const EXPORTS = /^(?:__vite_ssr_exportName__\(.*\n)*/;
const ENTRY_FILES = ENTRIES.map((url) => withForwardSlashes(fileURLToPath(url)));

export class Evaluation {
  /** Until it is set, modules get no probes. */
  machinery: Machinery | undefined;
  readonly #hooked = new WeakSet<object>();
  /** What to run for each module that Vitest has fetched. It may run one again, as for `vi.mock`. */
  readonly #codes = new WeakMap<object, string>();
  /** By the name of each script. */
  readonly #scripts = new Map<string, string>();
  /** By the name of each script: up to where the witness need not look at its code. */
  readonly #madeUp = new Map<string, number>();

  /** @param isCovered Vitest takes V8's coverage. */
  constructor(readonly isCovered: boolean) {}

  hook({ evaluator }: ModuleRunner): void {
    if (!evaluator || this.#hooked.has(evaluator)) return;
    this.#hooked.add(evaluator);
    const run = evaluator.runInlinedModule.bind(evaluator);
    // A module runs once, in whichever test imports it first, so what it does while loading is in no trace.
    evaluator.runInlinedModule = (context, code, module) =>
      unrecorded(() =>
        withPristineBuiltins(() => ENTRY_FILES.includes(module.file))
          ? shareOwnModule(module.file, context.__vite_ssr_exports__)
          : run(context, withPristineBuiltins(() => this.#transform(code, module)), module)
      );
  }

  /** The code of a script, if it has probes. */
  codeOf(script: string): string | undefined {
    return this.#scripts.get(withForwardSlashes(script)) ?? this.machinery?.loader.probed.get(script)?.code;
  }

  scriptOf(path: string): Partial<Script> {
    return { code: this.codeOf(path), offset: startOf(path) };
  }

  hasMadeUp(script: string, offset: number): boolean {
    const name = withForwardSlashes(pathOfScript(script) ?? "");
    return offset < startOf(name) + (this.#madeUp.get(name) ?? 0);
  }

  remedy(file: string): string {
    return `Import it in no tracelock.config.ts, runner or snapshot serializer, or add "${file}" to "exclude".`;
  }

  #transform(code: string, module: ModuleNode): string {
    const { machinery } = this;
    const { meta, file } = module;
    const script = module.id.replace(/^mock:/, "");
    if (!machinery) this.#madeUp.set(script, EXPORTS.exec(code)![0].length);
    if (!machinery || !isAbsolute(file ?? "")) return code;
    if (this.#codes.has(meta)) return this.#codes.get(meta)!;
    const url = pathToFileURL(file);
    const path = fileURLToPath(url);
    const { loader, adapters } = machinery;
    const isWanted = !!loader.filter.classify(path);
    let probed = isWanted ? loader.withProbes(path, withMap(code, meta), restoreViteModule) : undefined;
    if (!isWanted) this.#madeUp.set(script, EXPORTS.exec(code)![0].length);
    // Data needs no probes, and the loader knows a module by its file, not by the query that it was imported with.
    if (isWanted && !loader.failure(path)) this.#madeUp.set(script, Infinity);
    if (probed) {
      if (this.isCovered) probed = withoutGuards(probed);
      this.#scripts.set(script, probed);
      // Where Vitest looks for the map when it writes a stack trace.
      Object.assign(meta, { code: probed, sourceMap: undefined });
      module.map = undefined;
    }
    const epilogue = adapters.awaits(url.href, path)
      ? `\n;{const module={exports:__vite_ssr_exports__}${adapters.epilogue(url.href, code, "commonjs")}}`
      : "";
    this.#codes.set(meta, (probed ?? code) + epilogue);
    return this.#codes.get(meta)!;
  }
}

/** Ends a module in its source map, which Vitest 5 keeps apart. */
function withMap(code: string, { sourceMap }: ModuleNode["meta"]): string {
  const at = code.lastIndexOf(MAP_PREFIX);
  if (sourceMap) return code + MAP_PREFIX + Buffer.from(sourceMap).toString("base64");
  const end = at < 0 ? -1 : code.indexOf("\n", at + 1);
  return end < 0 ? code : code.slice(0, end);
}

/** A tracelock that is linked or inlined would be evaluated anew, and that copy would know of no session. */
async function shareOwnModule(path: string, exports: object): Promise<void> {
  Object.assign(exports, await import(pathToFileURL(path).href));
}
