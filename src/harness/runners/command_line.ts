// How a runner is started. It is apart from the rest of each runner, which a file with nothing to trace never loads.

import { nodeFlags } from "../../runtime/node.ts";
import { shellWord } from "../../shared/shell.ts";
import { hasOwnUpdateFlag } from "./deno_internals.ts";

export interface CommandLine {
  /** Whether it asks for an update, in any of this runner's ways. */
  hasUpdateFlag(): boolean;
  /** The command that runs a test file with a preload. */
  command(preload: string, testFile: string, update: boolean): string;
}

let commandLine: CommandLine | undefined;

/** As it was when first asked for, since a test can change the arguments. */
export function currentCommandLine(): CommandLine {
  return commandLine ??= "Deno" in globalThis
    ? ofDeno(Deno.args)
    : ofNode(process.argv.slice(2), nodeFlags());
}

function ofDeno(args: string[]): CommandLine {
  return {
    hasUpdateFlag: () => asksForUpdate(args) || hasOwnUpdateFlag(),
    command: (preload, testFile, update) =>
      [
        "deno",
        "test",
        "-A",
        "--preload",
        preload,
        ...testFile ? [testFile] : [],
        ...update ? ["--", "--update"] : [],
      ]
        .map(shellWord).join(" "),
  };
}

function ofNode(args: string[], flags: string[]): CommandLine {
  return {
    hasUpdateFlag: () => asksForUpdate(args) || flags.includes("--test-update-snapshots"),
    command: (preload, testFile, update) =>
      [
        "node",
        ...flags.includes("--experimental-transform-types") ? ["--experimental-transform-types"] : [],
        "--import",
        preload,
        "--test",
        ...update ? ["--test-update-snapshots"] : [],
        ...testFile ? [testFile] : [],
      ].map(shellWord).join(" "),
  };
}

function asksForUpdate(args: string[]): boolean {
  return args.includes("--update") || args.includes("-u");
}
