import { labelProgram } from "../../labels/program.ts";
import { border } from "../../record/placement.ts";
import type { Adapter } from "../adapter.ts";
import { pathOf, withSyncTwins } from "../reading.ts";
import { commandWithPrograms } from "../stand_ins.ts";

export const denoCommand: Adapter = {
  name: "Deno.Command",
  attach(_, hooks): void {
    const programs = new WeakMap<object, unknown>();
    hooks.replace(Deno, "Command", (Command: typeof Deno.Command) => {
      hooks.effect(
        Command.prototype,
        ["output", "outputSync", "spawn"],
        ({ self }) => labelRun(programs.get(self)),
      );
      return commandWithPrograms(Command, programs);
    });
    if ("spawn" in Deno) {
      hooks.effect(Deno, ["spawn", ...withSyncTwins("spawnAndWait")], ({ args }) => labelRun(args[0]));
    }
  },
};

function labelRun(program: unknown): string {
  return `run ${labelProgram(pathOf(border.program ?? program))}`;
}
