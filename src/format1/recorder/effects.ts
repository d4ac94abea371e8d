// The effects that format 1 saw, and its way of following a server.

import { resolve } from "node:path";
import type { Adapter, Hooks } from "../../adapters/adapter.ts";
import { option, pathOf, textOf, withSyncTwins } from "../../adapters/reading.ts";
import { commandWithPrograms, execWithPromises, serveWithHandlers } from "../../adapters/stand_ins.ts";
import type { AnyFunction } from "../../record/effects/patch.ts";
import { maskPath, type Places } from "../../record/masks.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { EFFECT } from "../../record/sites.ts";
import { withForwardSlashes } from "../../shared/paths.ts";
import { labelKey, labelProgram, labelRequest, labelShellCommand, labelSql, maskIds } from "./labels.ts";
import { type Labeller, recordLeaves, served } from "./leaves.ts";
import { currentTicket, issueTicket, top } from "./stack.ts";

export function fetchLabeller(places: Places): Labeller {
  return (args) => labelRequest(args, (path) => mask(path, places));
}

export function format1Adapters(places: Places): Adapter[] {
  const watchFiles = (hooks: Hooks, holder: object, prefix: string, singles: string, pairs: string): void => {
    for (const [names, count] of [[singles, 1], [pairs, 2]] as const) {
      watch(
        hooks,
        holder,
        withSyncTwins(names),
        prefix === "fs",
        (name) => (args) =>
          [`${prefix}.${name}`, ...args.slice(0, count).map((path) => mask(pathOf(path), places))].join(" "),
      );
    }
  };
  const attachers: Record<string, Adapter["attach"]> = {
    ""(_, hooks): void {
      watch(hooks, globalThis, ["fetch"], false, () => fetchLabeller(places));
      if (!("Deno" in globalThis)) return;
      const singles =
        "readFile readTextFile readDir writeFile writeTextFile open create mkdir remove truncate";
      watchFiles(hooks, Deno, "Deno", singles, "rename copyFile");
      watchDenoCommand(hooks);
      followDenoServers(hooks);
      watchKv(hooks);
    },
    "node:fs node:fs/promises"(fs, hooks): void {
      const singles = "readFile readdir writeFile appendFile open mkdir rm rmdir unlink truncate";
      for (const holder of fs.promises ? [fs, fs.promises] : [fs]) {
        watchFiles(
          hooks,
          holder,
          "fs",
          `${singles} createReadStream createWriteStream`,
          "rename copyFile cp",
        );
        watch(hooks, holder, withSyncTwins("mkdtemp"), true, (name) => ([prefix]) => {
          places.tempPrefixes.add(withForwardSlashes(resolve(`${pathOf(prefix)}x`)).slice(0, -1));
          return `fs.${name}`;
        });
      }
    },
    "node:child_process": watchChildProcess,
    "node:sqlite"({ DatabaseSync, StatementSync }, hooks): void {
      watch(
        hooks,
        DatabaseSync.prototype,
        ["exec"],
        false,
        () => ([sql]) => `sqlite ${labelSql(sql as string)}`,
      );
      const label: Labeller = (_, statement) =>
        `sqlite ${labelSql(Reflect.get(statement as object, "sourceSQL"))}`;
      watch(hooks, StatementSync.prototype, ["run", "get", "all", "iterate"], false, () => label);
    },
    "node:http": ({ Server }, hooks) =>
      hooks.replace(Server.prototype, "emit", (emit: AnyFunction) => {
        const shared = served(emit, undefined);
        return function(this: unknown, ...args: unknown[]): unknown {
          const isOwned = (top() ?? currentTicket()?.node)?.test.closed === false;
          return Reflect.apply(args[0] === "request" && !isOwned ? shared : emit, this, args);
        };
      }),
  };
  return Object.entries(attachers).map(([modules, attach]) => ({
    name: "format 1",
    ...modules && { module: modules.split(" ") },
    attach,
  }));
}

function mask(path: string | undefined, places: Places): string {
  return path === undefined ? "<file>" : maskPath(resolve(path), places, maskIds);
}

/** @param isImported Format 1 saw these only where they were called by their imported name, or as methods. */
function watch(
  hooks: Hooks,
  holder: object | undefined,
  names: string[],
  isImported: boolean,
  label: (name: string) => Labeller,
): void {
  for (const name of names.filter((name) => holder && name in holder)) {
    hooks.replace(
      holder!,
      name,
      (original) => recordLeaves(original, EFFECT, label(name), isImported ? name : undefined),
    );
  }
}

const labelRun: Labeller = ([program, args, options]) => {
  const usesShell = option(options, "shell") || option(args, "shell");
  return `run ${usesShell ? labelShellCommand(textOf(program)) : labelProgram(pathOf(program))}`;
};

function watchDenoCommand(hooks: Hooks): void {
  const programs = new WeakMap<object, unknown>();
  const label: Labeller = (_, command) => `run ${labelProgram(pathOf(programs.get(command as object)))}`;
  hooks.replace(Deno, "Command", (Command: typeof Deno.Command) => {
    withPristineBuiltins(() =>
      watch(hooks, Command.prototype, ["output", "outputSync", "spawn"], false, () => label)
    );
    return commandWithPrograms(Command, programs);
  });
  watch(hooks, Deno, ["spawn", ...withSyncTwins("spawnAndWait")], false, () => labelRun);
}

function watchChildProcess(module: object, hooks: Hooks): void {
  const labelExec: Labeller = ([command]) => `run ${labelShellCommand(textOf(command))}`;
  for (const [name, label] of [["exec", labelExec], ["execFile", labelRun]] as const) {
    hooks.replace(
      module,
      name,
      (exec) => execWithPromises(exec, module, (original) => recordLeaves(original, EFFECT, label, name)),
    );
  }
  watch(hooks, module, ["execSync"], true, () => labelExec);
  watch(hooks, module, ["fork", "execFileSync", ...withSyncTwins("spawn")], true, () => labelRun);
}

function watchKv(hooks: Hooks): void {
  const { Kv, AtomicOperation } = Deno as unknown as Record<string, { prototype: object }>;
  const keyOf = (name: string, key: unknown): unknown =>
    name === "list"
      ? option(key, "prefix") ?? option(key, "start")
      : /Many|watch/.test(name)
      ? option(key, "0")
      : key;
  const names = ["get", "set", "delete", "list", "getMany", "watch"];
  watch(hooks, Kv?.prototype, names, false, (name) => ([key]) => `kv.${name} ${labelKey(keyOf(name, key))}`);
  watch(hooks, Kv?.prototype, ["enqueue"], false, () => () => "kv.enqueue");
  watch(hooks, AtomicOperation?.prototype, ["commit"], false, () => () => "kv.atomic commit");
}

function followDenoServers(hooks: Hooks): void {
  hooks.replace(Deno, "serve", (serve: typeof Deno.serve) =>
    serveWithHandlers(serve, () => {
      const starter = top();
      const ticket = starter && issueTicket(starter);
      return (handler) => served(handler, ticket);
    }));
}
