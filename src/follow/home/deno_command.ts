// `Deno.Command` and its shorthands.

import { types } from "node:util";
import { option, pathOf } from "../../adapters/reading.ts";
import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { unrecorded } from "../../record/lifecycle.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { around, aside } from "../aside.ts";
import { START_UP } from "../protocol.ts";
import { launchOf } from "./launch.ts";
import { withEffect } from "./messages.ts";
import type { Side } from "./side.ts";
import type { Sides } from "./sides.ts";

const { apply } = Reflect;
const { then } = Promise.prototype;

const sideOf = new WeakMap<object, Side>();

let RealCommand: typeof Deno.Command;

function outputOf(program: string, args: string[]): string {
  return new TextDecoder().decode(new RealCommand(program, { args }).outputSync().stdout);
}

export function followDenoCommands(sides: Sides): void {
  RealCommand = Deno.Command;
  const given = new WeakMap<object, unknown[]>();
  patch<typeof Deno.Command>(Deno, "Command", (Command) => {
    for (const method of ["output", "outputSync", "spawn"]) {
      patch<AnyFunction>(Command.prototype, method, (original) =>
        around(original, (proceed, command) => {
          const [program, options] = aside(() => given.get(command)) ?? [];
          // A command keeps what it was given private, so another is run in its place.
          return run(
            sides,
            method === "spawn",
            program,
            options,
            proceed,
            (...args) => proceed([], new Command(...args)),
          );
        }));
    }
    watchKill(sides);
    const standIn: typeof Command = new Proxy(Command, {
      construct(target, args, newTarget): object {
        const command = Reflect.construct(target, args, newTarget === standIn ? target : newTarget);
        aside(() => given.set(command, args));
        return command;
      },
    });
    return standIn;
  });
  for (const method of ["spawn", "spawnAndWait", "spawnAndWaitSync"]) {
    patch<AnyFunction>(
      Deno,
      method,
      (original) =>
        around(original, (proceed, _, [program, second, third]) => {
          if (Array.isArray(second) && option(third, "args")) return proceed();
          const options = Array.isArray(second) ? { ...third as object, args: second } : second;
          watchKill(sides);
          return run(sides, method === "spawn", program, options, proceed, (...args) => proceed(args));
        }),
    );
  }
}

function run(
  sides: Sides,
  isSpawn: boolean,
  program: unknown,
  options: unknown,
  asGiven: () => unknown,
  instead: (program: string, options: Deno.CommandOptions) => unknown,
): unknown {
  const env = option(options, "env") as object | undefined;
  const launch = sides.planned(() =>
    launchOf(sides, {
      program: pathOf(program)!,
      args: (option(options, "args") as unknown[] | undefined ?? []).map((arg) =>
        typeof arg === "string" ? arg : String(arg)
      ),
      cwd: pathOf(option(options, "cwd")),
      nodeOptions: () =>
        option(env, "NODE_OPTIONS") as string | undefined
          ?? (option(options, "clearEnv") ? undefined : sides.machinery.settings.runtime.env("NODE_OPTIONS")),
      isTranslated: false,
      outputOf,
      hasUser: option(options, "uid") !== undefined,
    })
  );
  if (!launch) return asGiven();
  const { side, nodeOptions } = launch;
  const start = (): unknown =>
    side.files
      ? instead(launch.program, {
        ...options as object,
        args: launch.args as string[],
        ...nodeOptions && { env: { ...env, NODE_OPTIONS: nodeOptions } },
      })
      : asGiven();
  const note = ({ code, signal }: Deno.CommandStatus): void =>
    sides.onEnd(side, signal ? { signal } : { code });
  const fail = (): void => sides.onEnd(side, "unstarted");
  try {
    const result = withEffect(program, start, (frame) => sides.assign(side, START_UP, frame, isSpawn));
    if (isSpawn) aside(() => sideOf.set(result as object, side));
    const status = isSpawn ? (result as Deno.ChildProcess).status : result;
    if (types.isPromise(status)) unrecorded(() => apply(then, status, [note, fail]));
    else note(status as Deno.CommandStatus);
    return result;
  } catch (error) {
    fail();
    throw error;
  }
}

let isKillWatched = false;

function watchKill(sides: Sides): void {
  if (isKillWatched) return;
  isKillWatched = true;
  patch<AnyFunction>(
    Deno.ChildProcess.prototype,
    "kill",
    (kill) =>
      around(kill, (proceed, child, [signal]) => {
        withPristineBuiltins(() => sides.onKill(sideOf.get(child), signal));
        return proceed();
      }),
  );
}
