// Whether a command runs the project's code, and how to start it so that it is followed.

import { basename, extname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { tokenizeShell } from "../../labels/shell_tokens.ts";
import { versionObstacle } from "../../runtime/deno.ts";
import { VALUE_FLAGS } from "../../runtime/value_flags.ts";
import { disk } from "../aside.ts";
import { BOOT } from "./first_module.ts";
import { loansFor } from "./loans.ts";
import { resolveScript, type Script, scriptAt } from "./script.ts";
import type { Side } from "./side.ts";
import type { Sides } from "./sides.ts";

export interface Command {
  program: string;
  args: readonly string[];
  cwd: string | undefined;
  /** What the child would have for NODE_OPTIONS. */
  nodeOptions(): string | undefined;
  /** Deno's `node:child_process` takes Node's flags for its own executable. */
  isTranslated: boolean;
  /** It is given a `uid`, and so may be unable to read our files. */
  hasUser: boolean;
  /** Runs a program for tracelock, past any stub of the function that would. */
  outputOf(program: string, args: string[]): string | undefined;
}

/** What to start in its place. */
export interface Launch {
  side: Side;
  program: string;
  args: readonly string[];
  /** Those of the arguments that are tracelock's. */
  added?: readonly string[];
  /** Set if that variable is to change. */
  nodeOptions?: string;
}

/** What Deno's `node:child_process` makes of a command with no flags. It would drop ours. */
const AS_NODE = ["-A", "--unstable-bare-node-builtins", "--unstable-detect-cjs"];
const EXECUTABLE = 1;
const RUNNERS = /^(?:deno|node(?:js|\d+)?|tsx|ts-node|bun)$/;
const SHELLS = /^(?:(?:ba|da|z)?sh|cmd)$/;
const OTHER_COMMANDS = /^(?:serve|test|bench|task|x|watch)$/;

/** Undefined for a command that is left alone, with no word said. */
export function launchOf(sides: Sides, command: Command): Launch | undefined {
  const { program, args, cwd = "." } = command;
  const name = nameOf(program);
  const { machinery } = sides;
  const base = sides.isRevisedNow("realWorkingFolder") ? machinery.settings.runtime.cwd() : ".";
  const locate = (path: string): string =>
    path.startsWith("file:") ? fileURLToPath(path) : resolve(base, cwd, path);
  const scriptOf = (path: string | undefined): Script | undefined =>
    path ? scriptAt(machinery, locate(path)) : undefined;
  const resolved = (path: string | undefined): Script | undefined =>
    path && sides.isRevisedNow("entriesResolved") ? resolveScript(machinery, locate(path)) : undefined;
  const untraced = (script: Pick<Script, "file"> | undefined, reason: string): Launch | undefined =>
    script && { program, args, side: sides.untraced("process", script, reason) };
  const scriptAmong = (words: readonly string[]): Script | undefined =>
    words.values().filter((word) => /\.[cm]?[jt]sx?$/.test(word)).map(scriptOf).find(Boolean);
  /** @param words Those after a program that finds its script as Node does. */
  const resolvedAmong = (words: readonly string[]): Script | undefined =>
    resolved(words[operandAt(words, 0, VALUE_FLAGS.node)]);

  if (SHELLS.test(name)) {
    const words = [...tokenizeShell(args.at(-1) ?? "")].map(({ text }) => text);
    const runnerAt = words.findIndex((word) => RUNNERS.test(nameOf(word)));
    if (args.length <= 1 || runnerAt < 0 && !/[\\/]/.test(words[0] ?? "")) return undefined;
    const script = scriptAmong(words)
      ?? (runnerAt < 0 ? undefined : resolvedAmong(words.slice(runnerAt + 1)));
    return untraced(script, "it is started through a shell");
  }
  const isOwn = program === process.execPath;
  const runtime = isOwn ? "Deno" in globalThis ? "deno" : "node" : name.replace(/^node(?:js|\d+)$/, "node");
  if (runtime !== "deno" && runtime !== "node") {
    if (RUNNERS.test(name)) return untraced(scriptAmong(args) ?? resolvedAmong(args), `it is run by ${name}`);
    const script = /[\\/]/.test(program) ? scriptOf(program) : undefined;
    return script && byShebang(sides, command, script);
  }

  const [subcommand = ""] = args.slice(operandAt(args, 0, VALUE_FLAGS.deno));
  const isNodeLike = runtime === "node" || isOwn && command.isTranslated && subcommand !== "run";
  const flags = VALUE_FLAGS[isNodeLike ? "node" : "deno"];
  let at = operandAt(args, 0, flags);
  if (runtime === "deno" && OTHER_COMMANDS.test(args[at] ?? "")) {
    const script = args[at] === "task" ? { file: "<task>" } : scriptAmong(args);
    return untraced(script, `it is run by \`deno ${args[at]}\`, and not by \`deno run\``);
  }
  const flagsAt = !isNodeLike && args[at] === "run" ? at + 1 : 0;
  at = operandAt(args, flagsAt, flags);
  const given = args.slice(0, at);
  // To Deno a bare word may be a task, and only sloppy imports make it look for a path.
  const isResolving = runtime === "node" || given.some((flag) => flag.endsWith("sloppy-imports"));
  const script = scriptOf(args[at])
    ?? (runtime === "node" && args[at] ? scriptOf(`${args[at]}.js`) : undefined)
    ?? (isResolving ? resolved(args[at]) : undefined);
  if (
    !script
    || isNodeLike && given.some((flag) => /^(?:-[epc]|-pe|--(?:eval|print|check|run))(?:=|$)/.test(flag))
  ) return undefined;
  const obstacle = given.find((flag) =>
    /^(?:--(?:watch|watch-hmr|hmr|test|permission|permission-set|inspect-brk|inspect-wait|coverage)|-[A-Za-z]*P[A-Za-z]*)(?:=|$)/
      .test(flag)
  );
  if (obstacle) return untraced(script, `it is run with ${obstacle.replace(/=.*/s, "")}`);
  if (command.hasUser) return untraced(script, "it runs as another user");

  if (runtime === "node") {
    if (!BOOT.startsWith("file:") || extname(BOOT) !== ".js") {
      return untraced(script, "Node can load tracelock only from its npm package");
    }
    const nodeOptions = command.nodeOptions();
    const side = sides.prepare("process", script, { runtime, nodeOptions });
    if (!side.files) return { program, args, side };
    return {
      program,
      args,
      side,
      nodeOptions: `--require ${JSON.stringify(side.files.first)} ${nodeOptions ?? ""}`,
    };
  }
  if (isNodeLike && given.length > 0) return untraced(script, "Deno is given Node's flags for it");
  const tooOld = isOwn ? undefined : versionObstacle(versionOf(program, command));
  if (tooOld) return untraced(script, "its runtime is too old");
  const loans = isNodeLike ? [] : loansFor(given, !!sides.machinery.settings.config.adapters?.length);
  if (!loans) return untraced(script, "its --allow-sys has a list, which cannot take in the inspector");
  const side = sides.prepare("process", script, { runtime }, loans.map(({ permission }) => permission));
  if (!side.files) return { program, args, side };
  // Before any preload of the program's own, which must not have what is lent.
  const added = [`--preload=${side.files.first}`, ...loans.map(({ flag }) => flag)];
  const all = isNodeLike ? ["run", ...added, ...AS_NODE, ...args] : args.toSpliced(flagsAt, 0, ...added);
  return { program, args: all, added, side };
}

const versions = new Map<string, string>();

/** An old Deno would refuse the flags that it is given. */
function versionOf(deno: string, { outputOf }: Command): string {
  if (!versions.has(deno)) {
    versions.set(deno, /\d+\.\d+/.exec(outputOf(deno, ["-V"]) ?? "")?.[0] ?? "0");
  }
  return versions.get(deno)!;
}

function nameOf(program: string): string {
  return basename(program).replace(/\.exe$/i, "");
}

function operandAt(args: readonly string[], from: number, valueFlags: RegExp): number {
  let at = from;
  while (args[at]?.startsWith("-") && args[at] !== "-") at += valueFlags.test(args[at]!) ? 2 : 1;
  return at;
}

/** Does what the kernel would, so as to add to the interpreter's arguments. */
function byShebang(sides: Sides, command: Command, script: Script): Launch | undefined {
  const path = fileURLToPath(script.url);
  disk.accessSync(path, EXECUTABLE);
  const head = new TextDecoder().decode(sides.machinery.settings.runtime.files.read(path)?.subarray(0, 256));
  const words = /^#!(.*)\n/.exec(head)?.[1]?.trim().split(/\s+/) ?? [];
  const isEnv = nameOf(words[0] ?? "") === "env";
  const isSplit = isEnv && words[1] === "-S";
  const [program = "", ...flags] = words.slice(isSplit ? 2 : isEnv ? 1 : 0);
  if (!RUNNERS.test(nameOf(program))) return undefined;
  if (/["'$\\]/.test(words.join("")) || !isSplit && flags.length > (isEnv ? 0 : 1)) {
    return {
      program: command.program,
      args: command.args,
      side: sides.untraced("process", script, "its #! line is not a plain list of words"),
    };
  }
  const args = [...flags, command.program, ...command.args];
  const launch = launchOf(sides, { ...command, program, args, isTranslated: false });
  if (!launch || launch.args === args) {
    return launch && { ...launch, program: command.program, args: command.args };
  }
  return isEnv ? { ...launch, program: words[0]!, args: [program, ...launch.args] } : launch;
}
