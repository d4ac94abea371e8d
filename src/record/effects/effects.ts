// Which built-ins count as effects, and how each is labelled.

import { resolve } from "node:path";
import { promisify } from "node:util";
import { maskPath, type Places, withForwardSlashes } from "../masks.ts";
import { withPristineBuiltins } from "../pristine.ts";
import {
  labelKey,
  labelProgram,
  labelRequest,
  labelShellCommand,
  labelSql,
  option,
  pathOf,
  textOf,
} from "./labels.ts";
import { patch } from "./patch.ts";
import { followDenoServers, followNodeServers } from "./servers.ts";
import { type Labeller, stubs, watch, watchMethods } from "./watch.ts";

const DENO_FILES = "readFile readTextFile readDir writeFile writeTextFile open create mkdir remove truncate";
const DENO_FILE_PAIRS = "rename copyFile";
const NODE_FILES = "readFile readdir writeFile appendFile open mkdir rm rmdir unlink truncate";
const NODE_FILE_PAIRS = "rename copyFile cp";

/** Patches built-ins so that their calls are recorded. */
export class Effects {
  /** Loading a built-in module takes up to 20 ms, so each is patched only once some source mentions it. */
  readonly #waiting = new Map<RegExp, () => void>([
    [/["'](?:node:)?fs(?:\/promises)?["']/, () => this.#watchNodeFiles()],
    [/child_process["']/, watchChildProcess],
    [/["']node:sqlite["']/, watchSqlite],
    [/["'](?:node:)?http["']/, followNodeServers],
  ]);

  constructor(readonly places: Places) {
    stubs.labelFetch = (args) => labelRequest(args, (path) => this.#mask(path));
    watchMethods(globalThis, ["fetch"], () => stubs.labelFetch!);
    if (!("Deno" in globalThis)) return;
    this.#watchFiles(Deno, "Deno", DENO_FILES, DENO_FILE_PAIRS);
    watchDenoCommand();
    followDenoServers();
    watchKv();
  }

  /** Call with the source of each module before it runs. */
  prepareFor(source: string): void {
    for (const [mention, install] of this.#waiting) {
      if (!mention.test(source)) continue;
      this.#waiting.delete(mention);
      install();
    }
  }

  #mask(path: string | undefined): string {
    return path === undefined ? "<file>" : maskPath(resolve(path), this.places);
  }

  #watchFiles(holder: object, prefix: string, singles: string, pairs: string): void {
    for (const [names, count] of [[singles, 1], [pairs, 2]] as const) {
      watchMethods(
        holder,
        withSyncTwins(names),
        (name) => (args) =>
          [`${prefix}.${name}`, ...args.slice(0, count).map((path) => this.#mask(pathOf(path)))].join(" "),
      );
    }
  }

  #watchNodeFiles(): void {
    const fs = process.getBuiltinModule("node:fs");
    for (const holder of new Set([fs, fs.promises, process.getBuiltinModule("node:fs/promises")])) {
      this.#watchFiles(holder, "fs", `${NODE_FILES} createReadStream createWriteStream`, NODE_FILE_PAIRS);
      watchMethods(holder, withSyncTwins("mkdtemp"), (name) => ([prefix]) => {
        this.places.tempPrefixes.add(withForwardSlashes(resolve(`${pathOf(prefix)}x`)).slice(0, -1));
        return `fs.${name}`;
      });
    }
  }
}

function withSyncTwins(names: string): string[] {
  return names.split(" ").flatMap((name) => [name, `${name}Sync`]);
}

function watchDenoCommand(): void {
  // A command keeps its program private, so it is noted on the way in.
  const programs = new WeakMap<object, unknown>();
  const label: Labeller = (_, command) => `run ${labelProgram(pathOf(programs.get(command as object)))}`;
  patch<typeof Deno.Command>(Deno, "Command", (Command) => {
    withPristineBuiltins(() =>
      watchMethods(Command.prototype, ["output", "outputSync", "spawn"], () => label)
    );
    const standIn: typeof Command = new Proxy(Command, {
      construct(target, args, newTarget): object {
        const command = Reflect.construct(target, args, newTarget === standIn ? target : newTarget);
        withPristineBuiltins(() => programs.set(command, args[0]));
        return command;
      },
    });
    return standIn;
  });
  watchMethods(Deno, ["spawn", ...withSyncTwins("spawnAndWait")], () => labelRun);
}

const labelRun: Labeller = ([program, args, options]) => {
  const usesShell = option(options, "shell") || option(args, "shell");
  return `run ${usesShell ? labelShellCommand(textOf(program)) : labelProgram(pathOf(program))}`;
};

function watchChildProcess(): void {
  const module = process.getBuiltinModule("node:child_process");
  const labelExec: Labeller = ([command]) => `run ${labelShellCommand(textOf(command))}`;
  for (const [name, label] of [["exec", labelExec], ["execFile", labelRun]] as const) {
    // `promisify` takes a fixed property of the original, which a proxy of it could not stand in for.
    const original = module[name];
    const copy = Object.defineProperties((...args: unknown[]) => Reflect.apply(original, module, args), {
      ...Object.getOwnPropertyDescriptors(original),
      [promisify.custom]: { value: watch(promisify(original), label) },
    });
    Reflect.set(module, name, watch(copy, label, original));
  }
  watchMethods(module, ["execSync"], () => labelExec);
  watchMethods(module, ["fork", "execFileSync", ...withSyncTwins("spawn")], () => labelRun);
}

function watchSqlite(): void {
  const sqlite = process.getBuiltinModule("node:sqlite");
  if (!sqlite) return;
  watchMethods(sqlite.DatabaseSync.prototype, ["exec"], () => ([sql]) => `sqlite ${labelSql(sql as string)}`);
  watchMethods(
    sqlite.StatementSync.prototype,
    ["run", "get", "all", "iterate"],
    () => (_, statement) => `sqlite ${labelSql((statement as { sourceSQL: string }).sourceSQL)}`,
  );
}

function watchKv(): void {
  // Both are there only with `--unstable-kv`.
  const { Kv, AtomicOperation } = Deno as unknown as Record<string, { prototype: object }>;
  watchMethods(Kv?.prototype, ["get", "set", "delete"], (name) => ([key]) => `kv.${name} ${labelKey(key)}`);
  watchMethods(
    Kv?.prototype,
    ["list"],
    () => ([range]) => `kv.list ${labelKey(option(range, "prefix") ?? option(range, "start"))}`,
  );
  watchMethods(
    Kv?.prototype,
    ["getMany", "watch"],
    (name) => ([keys]) => `kv.${name} ${labelKey(option(keys, "0"))}`,
  );
  watchMethods(Kv?.prototype, ["enqueue"], () => () => "kv.enqueue");
  watchMethods(AtomicOperation?.prototype, ["commit"], () => () => "kv.atomic commit");
}
