// A throwaway project, and real runs of Vitest in it under Node 24, on the built package.

import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { locateLibraries } from "../../scripts/libraries/locate.mjs";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { REPO } from "../e2e/project.ts";
import { bareProject, packWorkTree } from "../packaging/work_tree.ts";

export const NODE = locate("node");
/** A node_modules with another version of Vitest, and its coverage providers, can take the place of the pinned one. */
const VITEST_HOME = Deno.env.get("TRACELOCK_TEST_VITEST") ?? locateLibraries();

export function vitestConfig(options = "", test = "") {
  return `import { tracelock } from "tracelock/vitest";
export default { plugins: [tracelock(${options})], test: { ${test} } };\n`;
}

/** @param isLinked tracelock is a link, which Vitest would inline, and not the unpacked tarball. */
export async function vitestProject(files = {}, { isLinked = false } = {}) {
  const built = await packWorkTree();
  const project = bareProject({
    "package.json": `{ "type": "module", "devDependencies": { "vitest": "*" } }`,
    ".gitignore": "node_modules\n",
    ...files,
  });
  const link = (target, name) => symlinkSync(target, project.path(`node_modules/${name}`), "junction");
  mkdirSync(project.path("node_modules"), { recursive: true });
  for (const name of ["vitest", "@vitest"]) link(join(VITEST_HOME, name), name);
  link(join(locateLibraries(), "better-sqlite3"), "better-sqlite3");
  if (isLinked) link(built.root, "tracelock");
  else {
    const tarball = built.path(readdirSync(built.root).find((name) => name.endsWith(".tgz")));
    mkdirSync(project.path("node_modules/tracelock"));
    await project.exec("tar", ["-xzf", tarball, "-C", "node_modules/tracelock", "--strip-components=1"]);
    link(join(REPO, "node_modules"), "tracelock/node_modules");
  }
  const node = (args, options) => project.exec(NODE, args, options);
  const vitest = (args = [], options) => node(["node_modules/vitest/vitest.mjs", "run", ...args], options);
  return Object.assign(project, {
    node,
    vitest,
    tracelock: (args, options) => node(["node_modules/tracelock/scripts/npm_command.mjs", ...args], options),
    /** Runs Vitest, and adds each test's outcome by its title: "passed", "skipped", or the message that failed it. */
    async outcomes(args = [], options) {
      const run = await vitest(
        ["--reporter=json", "--outputFile=node_modules/report.json", ...args],
        options,
      );
      const { testResults } = JSON.parse(project.read("node_modules/report.json"));
      const tests = testResults.flatMap(({ assertionResults }) => assertionResults)
        .map(({ title, status, failureMessages }) => [title, failureMessages?.join("\n") || status]);
      return { ...run, tests: Object.fromEntries(tests), files: testResults.map(({ message }) => message) };
    },
    /** The calls in each entry of a test file's snapshot. */
    flows(file) {
      const entries = project.read(`__traces__/${file}.trace`).split(/^test /m).slice(1);
      return Object.fromEntries(entries.map((entry) => {
        const [name, ...lines] = entry.split(/\n {2}(?:branches|code:|revision:)|\n\n/)[0].split("\n");
        return [name, lines.map((line) => line.slice(2).replace(/ \(.*\)/, "")).join("\n")];
      }));
    },
  });
}
