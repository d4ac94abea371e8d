// What the plugin sends to each of Vitest's workers. Only data can go that way, so whatever holds code stays in
// tracelock.config.ts, which each worker loads for itself.

import type { Config } from "../harness/options/options.ts";
import { TracelockError } from "../shared/error.ts";

/** The key under which it is provided. */
export const HANDOFF = "tracelock";

export interface Handoff extends PluginOptions {
  /** The URL of the module `vitest`. */
  vitest: string;
  /** The path of the project's own runner. */
  runner: string | undefined;
  /** The test files that several traced projects run, each with their names. */
  shared: Record<string, string[]>;
  /** Vitest's configuration names reporters, which must then hear of drift. */
  hasReporters: boolean;
}

export interface PluginOptions {
  /** They go on top of those in tracelock.config.ts. */
  options: Config;
  /** The options that hold code, and that the plugin was given from tracelock.config.ts. */
  inFile: string[];
}

/** @param fromFile What tracelock.config.ts exports, if Vitest's configuration has imported that. */
export function splitOptions(config: Config, fromFile: Config = {}): PluginOptions {
  const given = Object.entries(config).filter(([, value]) => value !== undefined);
  // The command reads even the names of reporters only from the file.
  const inFile = given.filter(([name, value]) => name === "reporters" || name === "spy" || !isData(value))
    .map(([name]) => name);
  const stray = inFile.find((name) => Reflect.get(config, name) !== Reflect.get(fromFile, name));
  if (stray) throw notInFile(stray);
  return { options: Object.fromEntries(given.filter(([name]) => !inFile.includes(name))), inFile };
}

export function notInFile(option: string): TracelockError {
  return new TracelockError(
    `The option "${option}" cannot be given to the plugin, which passes only data on to Vitest's workers. `
      + `Put it in tracelock.config.ts, which they load: \`export default await setup({ ${option}: … });\``,
  );
}

function isData(value: unknown): boolean {
  return typeof value !== "function" && (Object(value) !== value || Object.values(value!).every(isData));
}
