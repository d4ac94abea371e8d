// Many edits in one project: each is recorded, made and checked by real runs, and told as causes.

import { config, expectCode, Project } from "../e2e/project.ts";

const source = (path) => JSON.stringify(new URL(`../../src/${path}`, import.meta.url).href);

const SNAPSHOT = "__traces__/all_test.ts.trace";
const PRELOAD = `
import { groupByCause } from ${source("diff/causes.ts")};
import { diffLines } from ${source("diff/explain.ts")};
const results = [];
addEventListener("unload", () => {
  const told = Object.entries(Object.groupBy(results, ({ name }) => name.split(" / ")[0])).map(([edit, tests]) => [edit, {
    statuses: tests.map(({ status }) => status),
    changes: tests.flatMap(({ changes }) => changes),
    causes: groupByCause(tests).map(({ impact, summary, changes, diff, tests }) => ({
      impact,
      summary,
      sentences: changes.map(({ summary }) => summary),
      excerpt: diffLines(diff, 100, (_, text) => text).join("\\n"),
      tests: tests.length,
    })),
  }]);
  Deno.writeTextFileSync("told.json", JSON.stringify(Object.fromEntries(told)));
});
${
  config(
    `{ all: true, failOn: "flow", spy: { db: globalThis.db = { query: async () => [] } }, reporters: [{ onTest: (result) => void results.push(result) }] }`,
  )
}`;

/**
 * @param edits By name: `versions` of a module, or of files beside it, and `tests`, which use the module as `lib`. The
 * first version is recorded and the last is checked.
 * @param alterSnapshot Is given the text of what was recorded.
 */
export async function tellAll(edits, alterSnapshot = (text) => text) {
  const list = Object.entries(edits).map(([name, edit], index) => ({
    name,
    folder: `e${index}`,
    tests: ["lib.main()"],
    ...edit,
  }));
  const filesOf = (side) => ({
    ...Object.fromEntries(list.flatMap(({ folder, versions }) => {
      const version = versions.at(side);
      return Object.entries(typeof version === "string" ? { "lib.ts": version } : version)
        .map(([file, text]) => [`${folder}/${file}`, text]);
    })),
    "all_test.ts": list.map(({ name, folder, tests, newTests = tests }) =>
      `import * as ${folder} from "./${folder}/lib.ts";\n`
      + (side === 0 ? tests : newTests).map((body, index) =>
        `Deno.test(${
          JSON.stringify(`${name} / ${index}`)
        }, async () => { const lib = ${folder}; try { await ${body}; } catch {} });`
      ).join("\n")
    ).join("\n"),
  });
  using project = new Project({ "tracelock.config.ts": PRELOAD, ...filesOf(0) });
  await project.update();
  project.write({ ...filesOf(-1), [SNAPSHOT]: alterSnapshot(project.read(SNAPSHOT)) });
  Deno.removeSync(project.path("told.json"));
  const run = await project.test();
  const told = JSON.parse(project.read("told.json"));
  const hasFailed = Object.values(told).some(({ statuses }) => statuses.includes("drifted"));
  expectCode(run, hasFailed ? 1 : 0, /\d+ passed/);
  for (const { name, folder } of list) {
    told[name].sources = [0, -1].map((side) =>
      Object.fromEntries(Object.entries(filesOf(side)).filter(([file]) => file.startsWith(`${folder}/`)))
    );
  }
  return told;
}
