import { statSync } from "node:fs";
import { mkdtempDisposable } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { withForwardSlashes } from "../../src/record/masks.ts";
import { messageOf, TracelockError } from "../../src/shared/error.ts";
import { describe, report } from "./report.ts";
import { type Plan, runStudy } from "./study.ts";
import { Workspace } from "./workspace.ts";

const USAGE = `Usage: deno task study <project> [folder in it]... [options]

Edits a temporary copy of the project, and tells what tracelock and the project's assertions made of each edit.

  --mutations N   how many flow mutations to make (200)
  --harmless N    how many harmless edits to make (100)
  --seed TEXT     decides which (1)
  --only ID       makes just this edit from a report; can be repeated
  --json FILE     saves every test's verdict, a line of JSON for each edit`;

function countOf(option: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new TracelockError(`--${option} takes a whole number, not "${text}".`);
  return Number(text);
}

function existingFolder(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new TracelockError(`${path} is not a folder.\n\n${USAGE}`);
  }
  return path;
}

async function main(): Promise<void> {
  const { values, positionals: [path, ...folders] } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      mutations: { type: "string", default: "200" },
      harmless: { type: "string", default: "100" },
      seed: { type: "string", default: "1" },
      only: { type: "string", multiple: true, default: [] },
      json: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  if (path === undefined) throw new TracelockError(USAGE);
  // `deno task` moves to the repository's root.
  const cwd = Deno.env.get("INIT_CWD") ?? Deno.cwd();
  const project = Deno.realPathSync(existingFolder(resolve(cwd, path)));
  const plan: Plan = {
    folders: (folders.length > 0 ? folders : ["."]).map((folder) =>
      withForwardSlashes(relative(project, existingFolder(resolve(project, folder)))).replace(/.$/, "$&/")
    ),
    seed: values.seed,
    mutations: countOf("mutations", values.mutations),
    harmless: countOf("harmless", values.harmless),
    only: values.only,
  };

  // A running test has to end before the copies go, or it would write to them again.
  const interruption = new AbortController();
  Deno.addSignalListener("SIGINT", () => interruption.abort(new TracelockError("Interrupted.")));
  await using scratch = await mkdtempDisposable(join(Deno.realPathSync(tmpdir()), "tracelock_study_"));
  console.error("Copying the project, and running its tests with no edit");
  const json = values.json && resolve(cwd, values.json);
  if (json) Deno.writeTextFileSync(json, "");
  const workspace = new Workspace(project, scratch.path, interruption.signal);
  const findings = await runStudy(workspace, plan, (trial) => {
    console.error(describe(trial));
    if (json) Deno.writeTextFileSync(json, `${JSON.stringify(trial)}\n`, { append: true });
  });
  console.log(report(findings));
}

try {
  await main();
} catch (error) {
  console.error(messageOf(error));
  Deno.exitCode = 2;
}
