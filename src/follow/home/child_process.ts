// `node:child_process`.

import type { ChildProcess, SpawnSyncReturns } from "node:child_process";
import { option, pathOf } from "../../adapters/reading.ts";
import { callingFrame } from "../../record/admit.ts";
import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { EFFECT } from "../../record/sites.ts";
import { around, aside } from "../aside.ts";
import { START_UP } from "../protocol.ts";
import { type Command, type Launch, launchOf } from "./launch.ts";
import { expectReplies, post, receive, withEffect } from "./messages.ts";
import type { End, Side } from "./side.ts";
import type { Sides } from "./sides.ts";

/** What every asynchronous way to start a child comes down to. */
interface Spawning {
  file: string;
  args: string[];
  cwd?: string | URL;
  envPairs?: string[];
  uid?: number;
}

const NODE_OPTIONS = "NODE_OPTIONS=";
const isTranslated = "Deno" in globalThis;

const sideOf = new WeakMap<object, Side>();
const [getSide, setSide] = [sideOf.get.bind(sideOf), sideOf.set.bind(sideOf)];

let spawnSync: typeof import("node:child_process").spawnSync;
const outputOf: Command["outputOf"] = (program, args) =>
  spawnSync(program, args, { encoding: "utf8" }).stdout;

export function followNodeChildren(sides: Sides): void {
  sides.machinery.adapters.add({
    name: "follow",
    module: "node:child_process",
    attach(module, hooks): void {
      spawnSync = module.spawnSync;
      const { prototype } = module.ChildProcess;
      hooks.replace(
        prototype,
        "spawn",
        (original) =>
          around(
            original,
            (proceed, child: ChildProcess, [options]) => spawn(sides, child, options as Spawning, proceed),
          ),
      );
      hooks.replace(prototype, "emit", (emit) =>
        around(emit, (proceed, child: ChildProcess, [event]) => {
          const side = getSide(child);
          if (side && event === "exit") sides.onEnd(side, endOf(child.exitCode, child.signalCode));
          if (side && event === "error" && child.pid === undefined) sides.onEnd(side, "unstarted");
          return side && event === "message" && !side.isKilled ? receive(sides, side, proceed) : proceed();
        }));
      hooks.replace(prototype, "kill", (kill) =>
        around(kill, (proceed, child, [signal]) => {
          withPristineBuiltins(() => sides.onKill(getSide(child), signal));
          return proceed();
        }));
      for (const method of ["spawnSync", "execFileSync", "execSync"]) {
        hooks.replace(
          module,
          method,
          (original) => around(original, (proceed, _, args) => runSync(sides, method, args, proceed)),
        );
      }
    },
  });
}

function spawn(
  sides: Sides,
  child: ChildProcess,
  options: Spawning,
  proceed: (args?: unknown[]) => unknown,
): unknown {
  const launch = sides.planned(() =>
    launchOf(sides, {
      program: options.file,
      args: options.args.slice(1),
      cwd: pathOf(options.cwd),
      nodeOptions: () =>
        options.envPairs!.findLast((pair) => pair.startsWith(NODE_OPTIONS))?.slice(NODE_OPTIONS.length),
      isTranslated,
      outputOf,
      hasUser: typeof options.uid === "number",
    })
  );
  if (!launch) return proceed();
  const { side, program, args, nodeOptions } = launch;
  const caller = callingFrame();
  const effect = caller?.site === EFFECT && !caller.extra?.status ? caller : undefined;
  setSide(child, side);
  sides.assign(side, START_UP, effect, true);
  const instead = aside(() => ({
    ...options,
    file: program,
    args: [program === options.file ? options.args[0] : program, ...args],
    ...nodeOptions && {
      envPairs: [
        ...options.envPairs!.filter((pair) => !pair.startsWith(NODE_OPTIONS)),
        NODE_OPTIONS + nodeOptions,
      ],
    },
  }));
  try {
    const result = proceed(side.files ? [instead] : undefined);
    aside(() => {
      const isRewritten = program !== options.file;
      child.spawnargs.splice(
        0,
        Infinity,
        ...isRewritten ? options.args : child.spawnargs.filter((arg) => !launch.added?.includes(arg)),
      );
      if (isRewritten) Reflect.set(child, "spawnfile", options.file);
    });
    if (typeof child.send !== "function") return result;
    if (effect) expectReplies(side, effect);
    patch<AnyFunction>(child, "send", (send) => around(send, (proceed) => post(sides, side, proceed)));
    return result;
  } catch (error) {
    sides.onEnd(side, "unstarted");
    throw error;
  }
}

function runSync(
  sides: Sides,
  method: string,
  given: unknown[],
  proceed: (args?: unknown[]) => unknown,
): unknown {
  const file = given[0] as string;
  const hasArgs = Array.isArray(given[1]);
  const args = hasArgs ? given[1] as string[] : [];
  const options = (hasArgs || given[1] === undefined || given[1] === null ? given[2] : given[1]) as
    | object
    | undefined;
  const env = option(options, "env") as object | undefined ?? process.env;
  const launch = sides.planned(() =>
    launchOf(sides, {
      ...method === "execSync" || option(options, "shell")
        ? { program: "sh", args: ["-c", [file, ...args].join(" ")] }
        : { program: file, args: args.map(String) },
      cwd: pathOf(option(options, "cwd")),
      nodeOptions: () => Reflect.get(env, "NODE_OPTIONS"),
      isTranslated,
      outputOf,
      hasUser: option(options, "uid") !== undefined,
    })
  );
  if (!launch) return proceed();
  const { side, nodeOptions } = launch;
  const instead = [
    launch.program,
    launch.args,
    nodeOptions ? { ...options, env: { ...env, NODE_OPTIONS: nodeOptions } } : options,
  ];
  try {
    const result = withEffect(
      file,
      () => proceed(side.files ? instead : undefined),
      (frame) => sides.assign(side, START_UP, frame, false),
    );
    const { status = 0, signal = null, error } = method === "spawnSync"
      ? result as SpawnSyncReturns<unknown>
      : {};
    sides.onEnd(side, endOf(status, signal));
    if (side.files) aside(() => mend(error, launch, file, args));
    return result;
  } catch (error) {
    sides.onEnd(side, endOf(option(error, "status"), option(error, "signal")));
    if (side.files) aside(() => mend(error, launch, file, args));
    throw error;
  }
}

function endOf(code: unknown, signal: unknown): End {
  return typeof signal === "string"
    ? { signal }
    : typeof code === "number" && code >= 0
    ? { code }
    : "unstarted";
}

/** An error quotes the command, which must be the one that the program gave. */
function mend(error: unknown, launch: Launch, file: string, args: readonly string[]): void {
  if (!(error instanceof Error)) return;
  const [actual, given] = [[launch.program, ...launch.args].join(" "), [file, ...args].join(" ")];
  for (const key of ["stack", "message"] as const) error[key] = error[key]!.replace(actual, () => given);
  if ("spawnargs" in error) error.spawnargs = [...args];
}
