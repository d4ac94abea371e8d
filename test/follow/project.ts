// A project with `follow` on, from the built package, whose tests run under Deno and under Node.

import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { DENO, REPO } from "../e2e/project.ts";
import { bareProject, packWorkTree } from "../packaging/work_tree.ts";

const NODE = locate("node");

const TEST = {
  deno: [DENO, "test", "-A", "--no-check", "--preload", "./tracelock.config.js"],
  node: [NODE, "--import", "./tracelock.config.js", "--test", "--test-reporter=spec"],
};

export const RUNTIMES = Object.keys(TEST);

/** What the fixtures do, wherever they run. */
export const WORK = `
  export function init() {}
  export function check(n) { if (n < 0) throw new RangeError("negative"); }
  export function square(n) { return n * n; }
  export function tidy() {}
  export function work(n) { check(n); return square(n); }`;

/** @param options More of the configuration, as source. `before` goes ahead of it. */
export async function followProject(files, options = "", before = "") {
  const built = await packWorkTree();
  const url = (file) => pathToFileURL(built.path(`dist/${file}`));
  const project = bareProject({
    "package.json": `{ "type": "module" }`,
    "tracelock.config.js": `import { defineAdapter, setup } from "${url("mod.js")}"; ${before}
      export default await setup({ all: true, follow: ["workers", "processes"], ${options} });`,
    "src/work.js": WORK,
    "test/programs.js": `export const DENO = ${JSON.stringify(DENO)}, NODE = ${JSON.stringify(NODE)};`,
    "test/tracelock.js": `export * from "${url("mod.js")}"; export * from "${url("src/rules/mod.js")}";`,
    "temp/.keep": "",
    ...files,
  });
  symlinkSync(join(REPO, "node_modules"), project.path("node_modules"), "junction");
  const temp = { TMPDIR: project.path("temp") };
  return Object.assign(project, {
    run(runtime, args = [], env = {}) {
      const [program, ...flags] = TEST[runtime];
      return project.exec(program, [...flags, ...args], { env: { ...temp, ...env } });
    },
    tracelock: (...args) => project.exec(NODE, [built.path("dist/cli.js"), ...args], { env: temp }),
    /** What is left in the temporary folder. */
    litter: () =>
      [...Deno.readDirSync(project.path("temp"))].map(({ name }) => name).filter((name) =>
        name.startsWith("tracelock")
      ),
    /** A snapshot's flows by test, less their options, arms and marks, and the files of their calls. */
    flows(file) {
      const entries = project.read(`__traces__/${file}.trace`).split("\ntest ").slice(1).map((entry) => {
        const [name, ...lines] = entry.replace(/\n {2}(?:branches|code: |revision: )[^]*|\n+# end\n/, "")
          .trim().split(
            "\n",
          );
        return [name, lines.slice(1).map((line) => line.slice(2).replace(/ \(src\/.*?\)/, "")).join("\n")];
      });
      return Object.fromEntries(entries);
    },
  });
}
