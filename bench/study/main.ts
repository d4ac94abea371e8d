import { relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { messageOf, TracelockError } from "../../src/shared/error.ts";
import { withForwardSlashes } from "../../src/shared/paths.ts";
import { existingFolder, fromCaller, inScratchFolder, jsonLines } from "./command.ts";
import { type Group, GROUPS, type Sort } from "./edit.ts";
import { replay, REPLAY_USAGE } from "./replay/main.ts";
import { describe, report } from "./report.ts";
import { type Plan, runStudy } from "./study.ts";
import { Workspace } from "./workspace.ts";

const USAGE = `Usage: deno task study <project> [folder in it]... [options]

Edits a temporary copy of the project, and tells what tracelock and the project's assertions made of each edit.

  --mutations N   how many flow mutations to make (200)
  --harmless N    how many harmless edits to make (100)
  --refactors N   how many extractions, inlinings and renames to make (0)
  --hidden N      how many mutations to hide inside an extraction (0)
  --planted N     how many of the refactors to make again, each with a bug in it (0)
  --sort TEXT     makes only the sorts that begin with this, such as "inline" or "hidden: drop"; can be repeated
  --no-oracle     makes one traced run for each mutation, and asks the oracle only about one called a refactor
  --seed TEXT     decides which (1)
  --only ID       makes just this edit from a report; can be repeated
  --json FILE     saves every test's verdict, a line of JSON for each edit

${REPLAY_USAGE}`;

function countOf(option: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new TracelockError(`--${option} takes a whole number, not "${text}".`);
  return Number(text);
}

function sortsOf(prefixes: string[]): Sort[] {
  const all = Object.values(GROUPS).flat();
  return prefixes.length === 0 ? all : prefixes.flatMap((prefix) => {
    const sorts = all.filter((sort) => sort.startsWith(prefix));
    if (sorts.length === 0) {
      throw new TracelockError(`No sort begins with "${prefix}". There are: ${all.join(", ")}.`);
    }
    return sorts;
  });
}

async function seedEdits(args: string[]): Promise<void> {
  const { values, positionals: [path, ...folders] } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      mutations: { type: "string", default: "200" },
      harmless: { type: "string", default: "100" },
      refactors: { type: "string", default: "0" },
      hidden: { type: "string", default: "0" },
      planted: { type: "string", default: "0" },
      sort: { type: "string", multiple: true, default: [] },
      "no-oracle": { type: "boolean" },
      seed: { type: "string", default: "1" },
      only: { type: "string", multiple: true, default: [] },
      json: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  if (path === undefined) throw new TracelockError(USAGE);
  const project = Deno.realPathSync(existingFolder(fromCaller(path), USAGE));
  const plan: Plan = {
    folders: (folders.length > 0 ? folders : ["."]).map((folder) =>
      withForwardSlashes(relative(project, existingFolder(resolve(project, folder), USAGE))).replace(
        /.$/,
        "$&/",
      )
    ),
    seed: values.seed,
    counts: new Map((Object.keys(GROUPS) as Group[]).map((group) => [group, countOf(group, values[group])])),
    sorts: sortsOf(values.sort),
    asksOracle: !values["no-oracle"],
    only: values.only,
  };
  const isWanted = ([group, count]: [Group, number]): boolean =>
    count > 0 && GROUPS[group].some((sort) => plan.sorts.includes(sort));
  if (plan.only.length === 0 && ![...plan.counts].some(isWanted)) {
    throw new TracelockError(
      "That makes no edit. Give --mutations, --harmless, --refactors or --hidden a number.",
    );
  }

  const save = jsonLines(values.json);
  await inScratchFolder(async (scratch, signal) => {
    console.error("Copying the project, and running its tests with no edit");
    const findings = await runStudy(new Workspace(project, scratch, signal), plan, (trial) => {
      console.error(describe(trial));
      save(trial);
    });
    console.log(report(findings));
  });
}

try {
  await (Deno.args[0] === "replay" ? replay(Deno.args.slice(1)) : seedEdits(Deno.args));
} catch (error) {
  console.error(messageOf(error));
  Deno.exitCode = 2;
}
