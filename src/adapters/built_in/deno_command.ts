import { labelProgram } from "../../labels/program.ts";
import type { Adapter } from "../adapter.ts";
import { pathOf, withSyncTwins } from "../reading.ts";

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
        ({ self }) => labelRun(programs.get(self)),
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
    if ("spawn" in Deno) {
      hooks.effect(Deno, ["spawn", ...withSyncTwins("spawnAndWait")], ({ args }) => labelRun(args[0]));
    }
  },
};

function labelRun(program: unknown): string {
  return `run ${labelProgram(pathOf(program))}`;
}
