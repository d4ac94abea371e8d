import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WORK_FOLDER } from "../harness/project.ts";
import { valueIn } from "./arguments.ts";
import { CLEAN, FAILED } from "./command.ts";
import { inTempFolder, type RunSettings, type Suite, type SuiteRun } from "./suite.ts";

const POLL_MS = 100;

/** Runs the tests under `--watch`, and calls `onRound` after each round. Resolves to the exit code. */
export function watch(
  suite: Suite,
  settings: RunSettings,
  onRound: (round: SuiteRun) => Promise<unknown>,
): Promise<number> {
  const { args, runner, project } = suite;
  if (runner.name !== "deno") throw args.misuse("--watch needs --runtime deno.");
  if (valueIn(args.rest, "junit-path")) {
    throw args.misuse("With --watch, use --reporter junit=PATH for --junit-path.");
  }
  return inTempFolder(async (folder) => {
    // Deno writes this file as a round ends, and gives no other sign that leaves it its terminal.
    const summary = join(folder, "round.xml");
    // Any write inside the project starts a round, if an empty one, and that would wipe the report.
    const flags = [
      `--junit-path=${summary}`,
      "--no-clear-screen",
      `--watch-exclude=${project.path(WORK_FOLDER)}`,
    ];
    const exit = suite.launch(folder, { ...settings, flags: [...settings.flags ?? [], ...flags] });
    while (true) {
      const ended = await Promise.race([exit, sleep(POLL_MS)]);
      if (ended) return ended.code;
      const xml = existsSync(summary) ? readFileSync(summary, "utf8") : "";
      if (!xml.includes("</testsuites>")) continue;
      rmSync(summary);
      const files = suite.collect(folder);
      const code = /<(?:failure|error)\b/.test(xml) ? FAILED : CLEAN;
      if (files.length > 0) await onRound({ code, files, isInterrupted: false, output: "" });
    }
  });
}
