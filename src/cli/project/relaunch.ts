// A configuration imports "tracelock" and more through the project's import map, and is TypeScript. A command
// that was installed globally, or that runs under Node, cannot load it, and so starts again inside the project.

import { pathToFileURL } from "node:url";
import { messageOf, TracelockError } from "../../shared/error.ts";
import { ownModule } from "../../shared/own_files.ts";
import { runChild } from "../runner/child.ts";
import { findDeno } from "../runner/programs.ts";
import { flagsIn, RESOLUTION_FLAGS } from "../terminal/arguments.ts";
import { LOCATE, PACKAGE_NAMES } from "./own_modules.ts";

const RELAUNCHED = "tracelock.relaunched";
const SHAPES_IMPORTS =
  /^(?:config|import-map|no-lock|cached-only|node-modules-dir|vendor|env-file|unstable-.*)$/;

/** One of the user's modules would not load. A command must raise it before it has done anything. */
export class ImportError extends TracelockError {}

/** The default export of one of the user's modules. */
export async function importDefault(path: string): Promise<unknown> {
  try {
    return (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    const remedy = /["']tracelock(?:\/\w+)?["']/.test(messageOf(error))
      ? "\n`tracelock init` adds that import."
      : "";
    throw new ImportError(`Cannot load ${path}: ${messageOf(error)}${remedy}`);
  }
}

/**
 * Runs the same command line under Deno, with the project's own copy of tracelock if it has one.
 * @param denoArgs Those of `words` that are meant for Deno.
 */
export async function relaunch(words: string[], denoArgs: string[], failure: ImportError): Promise<number> {
  const deno = findDeno();
  if (Symbol.for(RELAUNCHED) in globalThis || !deno) throw failure;
  const flags = flagsIn(denoArgs, RESOLUTION_FLAGS).filter(({ name }) => SHAPES_IMPORTS.test(name))
    .map(({ name, value }) => value === undefined ? `--${name}` : `--${name}=${value}`);
  const code = `${LOCATE}
    globalThis[Symbol.for("${RELAUNCHED}")] = true;
    const home = ${JSON.stringify(PACKAGE_NAMES)}.map(locate).find(Boolean) ?? "${ownModule("mod")}";
    await import(/^(?:jsr|npm):/.test(home) ? home + "/cli" : home.replace(/mod(?=\\.[jt]s$)/, "cli"));`;
  return (await runChild({ program: deno, args: ["eval", ...flags, code, "--", ...words] })).code;
}
