import { labelProgram, labelShellCommand } from "../../labels/shell.ts";
import { border } from "../../record/placement.ts";
import type { Adapter, MethodCall } from "../adapter.ts";
import type { OwnHooks } from "../hooks.ts";
import { option, pathOf, textOf, withSyncTwins } from "../reading.ts";
import { execWithPromises } from "../stand_ins.ts";

export const attach: Adapter["attach"] = (module, hooks: OwnHooks) => {
  for (const [name, label] of [["exec", labelExec], ["execFile", labelRun]] as const) {
    hooks.replace(
      module,
      name,
      (exec) => execWithPromises(exec, module, (original) => hooks.watch(original, label)),
    );
  }
  hooks.effect(module, "execSync", labelExec);
  hooks.effect(module, ["fork", "execFileSync", ...withSyncTwins("spawn")], labelRun);
};

function labelRun({ args: [program, args, options] }: MethodCall): string {
  const usesShell = option(options, "shell") || option(args, "shell");
  return `run ${
    usesShell ? labelShellCommand(textOf(program)) : labelProgram(pathOf(border.program ?? program))
  }`;
}

function labelExec({ args: [command] }: MethodCall): string {
  return `run ${labelShellCommand(textOf(command))}`;
}
