import { promisify } from "node:util";
import { labelProgram, labelShellCommand } from "../../labels/shell.ts";
import type { Adapter, MethodCall } from "../adapter.ts";
import type { OwnHooks } from "../hooks.ts";
import { option, pathOf, textOf, withSyncTwins } from "../reading.ts";

export const denoCommand: Adapter = {
  name: "Deno.Command",
  attach(_, hooks): void {
    // A command keeps its program private, so it is noted on the way in.
    const programs = new WeakMap<object, unknown>();
    const remember = programs.set.bind(programs);
    hooks.replace(Deno, "Command", (Command: typeof Deno.Command) => {
      hooks.effect(
        Command.prototype,
        ["output", "outputSync", "spawn"],
        ({ self }) => `run ${labelProgram(pathOf(programs.get(self)))}`,
      );
      const standIn: typeof Command = new Proxy(Command, {
        construct(target, args, newTarget): object {
          const command = Reflect.construct(target, args, newTarget === standIn ? target : newTarget);
          remember(command, args[0]);
          return command;
        },
      });
      return standIn;
    });
    if ("spawn" in Deno) hooks.effect(Deno, ["spawn", ...withSyncTwins("spawnAndWait")], labelRun);
  },
};

export const childProcess: Adapter = {
  name: "node:child_process",
  module: "node:child_process",
  attach(module, hooks: OwnHooks): void {
    for (const [name, label] of [["exec", labelExec], ["execFile", labelRun]] as const) {
      // `promisify` takes a fixed property of the original, which a proxy of it could not stand in for.
      hooks.replace(module, name, (original) =>
        hooks.watch(
          Object.defineProperties((...args: unknown[]) => Reflect.apply(original, module, args), {
            ...Object.getOwnPropertyDescriptors(original),
            [promisify.custom]: { value: hooks.watch(promisify(original), label) },
          }),
          label,
        ));
    }
    hooks.effect(module, "execSync", labelExec);
    hooks.effect(module, ["fork", "execFileSync", ...withSyncTwins("spawn")], labelRun);
  },
};

function labelRun({ args: [program, args, options] }: MethodCall): string {
  const usesShell = option(options, "shell") || option(args, "shell");
  return `run ${usesShell ? labelShellCommand(textOf(program)) : labelProgram(pathOf(program))}`;
}

function labelExec({ args: [command] }: MethodCall): string {
  return `run ${labelShellCommand(textOf(command))}`;
}
