// Finds the project's scripts that a traced test runs in a worker or a child process, where `follow` is off.

import { resolve } from "node:path";
import type { Adapter } from "../adapters/adapter.ts";
import { option, pathOf } from "../adapters/reading.ts";
import type { ModuleFilter } from "../harness/loading/module_filter.ts";
import type { MachinerySettings } from "../harness/machinery/machinery.ts";
import { currentRecording } from "../record/handovers.ts";
import { state } from "../record/memory.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { pathOfScript } from "../runtime/script_url.ts";
import type { UnfollowedScript } from "./finding.ts";
import { beforeCalls, beforeConstructions } from "./observe.ts";

const SCRIPT = /\.[cm]?[jt]sx?$/;
const INTERPRETER = /(?:^|[/\\])(?:node|deno|bun|tsx)(?:\.exe)?$/;
/** These take a script, and do not run it. */
const TOOL = /^(?:--check|-c|bundle|cache|check|compile|doc|fmt|info|install|lint)$/;

type Place = UnfollowedScript["place"];

export class Launches {
  /** By the absolute path of the script. */
  readonly #places = new Map<string, Place>();

  constructor(readonly settings: Pick<MachinerySettings, "runtime" | "config">) {}

  /** As adapters, they load no built-in module before the program does. */
  watchers(): Adapter[] {
    const { follow = [] } = this.settings.config;
    return [
      ...follow.includes("workers") ? [] : this.#workerWatchers(),
      ...follow.includes("processes") ? [] : this.#processWatchers(),
    ].map((watcher) => ({ name: "the check for scripts that are not followed", ...watcher }));
  }

  /** A script that a test has written and removed again is none of the project's. */
  findings(filter: ModuleFilter): UnfollowedScript[] {
    const { runtime, config: { follow = [] } } = this.settings;
    return [...this.#places].flatMap(([path, place]) => {
      const module = filter.classify(path);
      const isOwn = module?.role === "traced" && runtime.may("read", path) && runtime.files.stat(path);
      return isOwn ? [{ type: "unfollowed-script", subject: module.file, place, follow: [...follow] }] : [];
    });
  }

  #workerWatchers(): Omit<Adapter, "name">[] {
    const onWorker = ([entry]: unknown[]): void => this.#note("workers", () => pathOf(entry));
    const attach = (holder: object): void => beforeConstructions(holder, "Worker", onWorker);
    return [{ module: "node:worker_threads", attach }, ..."Deno" in globalThis ? [{ attach }] : []];
  }

  #processWatchers(): Omit<Adapter, "name">[] {
    const onCommand = (args: unknown[]): void => {
      const options = Array.isArray(args[1]) ? args[2] : args[1];
      const words = Array.isArray(args[1]) ? args[1] : option(options, "args");
      this.#note("processes", () => scriptOfCommand(args[0], words), option(options, "cwd"));
    };
    const watchCalls = (holder: object, methods: string[]): void =>
      methods.forEach((method) => beforeCalls(holder, method, (_, args) => onCommand(args)));
    const attachToNode: Adapter["attach"] = (module) => {
      watchCalls(module, ["spawnSync", "execFileSync", "execSync"]);
      // Every asynchronous way to start a child comes down to this.
      beforeCalls(
        module.ChildProcess.prototype,
        "spawn",
        (_, args) => onCommand([option(args[0], "file"), args[0]]),
      );
    };
    const attachToDeno = (): void => {
      watchCalls(Deno, ["spawn", "spawnAndWait", "spawnAndWaitSync"]);
      beforeConstructions(Deno, "Command", onCommand);
    };
    return [
      { module: "node:child_process", attach: attachToNode },
      ..."Deno" in globalThis ? [{ attach: attachToDeno }] : [],
    ];
  }

  #note(place: Place, scriptOf: () => string | undefined, folder?: unknown): void {
    if (state.open === 0 || currentRecording()?.closed !== false) return;
    withPristineBuiltins(() => {
      try {
        const script = scriptOf();
        if (!script || !SCRIPT.test(script)) return;
        const from = resolve(this.settings.runtime.cwd(), pathOf(folder) ?? "");
        this.#places.set(pathOfScript(script) ?? resolve(from, script), place);
      } catch {
        // Bad arguments are for the real function to refuse.
      }
    });
  }
}

/** The script that a command gives to Node, Deno or their like. A word may be a shell's whole line. */
export function scriptOfCommand(program: unknown, args: unknown): string | undefined {
  const given = [pathOf(program), ...Array.isArray(args) ? args : []].filter((word) =>
    typeof word === "string"
  );
  const isShell = given.length === 1
    || !INTERPRETER.test(given[0] ?? "") && given.some((word) => /^[-/]c$/.test(word));
  const words = isShell ? given.flatMap((line) => line.split(/[\s"']+/)) : given;
  const rest = words.slice(words.findIndex((word) => INTERPRETER.test(word)) + 1);
  const at = rest.findIndex((word) => SCRIPT.test(word) && !word.startsWith("-"));
  const isRun = rest.length < words.length ? !rest.slice(0, at).some((word) => TOOL.test(word)) : at === 0;
  return isRun ? rest[at] : undefined;
}
