// Installs by each route into an empty folder, as docs/install.md says to, and uses what arrives.

import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { relative } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../package.json" with { type: "json" };
import { locate } from "../../scripts/runtimes/locate.mjs";
import { versionObstacle } from "../../src/runtime/node.ts";
import { VERSION } from "../../src/shared/version.ts";
import { config, DENO, expectCode, REPO } from "../e2e/project.ts";
import { bareProject, copyWorkTree, packWorkTree } from "./work_tree.ts";

const NODE = locate("node");
const NPM_INSTALL = ["install", "--save-dev", "--prefer-offline", "--no-audit", "--no-fund"];
/** Where there is a package.json, Deno needs these to check a test that imports `node:test`. */
const NODE_TYPES = `@types/node@${manifest.devDependencies["@types/node"]}`;
const DENO_TEST = ["test", "-A", "--preload", "./tracelock.config.ts"];
const NODE_TEST = ["--import", "./tracelock.config.ts", "--test"];

const USER_FILES = {
  "tracelock.config.ts": config(),
  "sum.ts": "export const sum = (): number => one() + 1;\nconst one = (): number => 1;\n",
  "sum.test.ts": `import { test } from "node:test";
import { traced, type TestOptions } from "tracelock";
import type { Reporter } from "tracelock/reporters";
import { never, type Rule } from "tracelock/rules";
import { sum } from "./sum.ts";

// These lines fail to check if the types are missing.
// @ts-expect-error
const _options: TestOptions = { depth: "deep" };
// @ts-expect-error
const _reporter: Reporter = { onTest: 1 };
// @ts-expect-error
const _rule: Rule = { name: 1 };

test("sums", traced(() => void sum(), { rules: [never("fetch *")] }));
`,
};

/** Records, matches and sees drift, and leaves the project as it was. */
async function useIt(project, program, args) {
  const run = (env) => project.exec(program, args, { env });
  expectCode(await run({ TRACELOCK_UPDATE: "1" }), 0, /1 recorded/);
  expectCode(await run({ CI: "1" }), 0);
  project.edit("sum.ts", "one() + 1", "2 + 0");
  expectCode(await run(), 1, "`sum` no longer calls `one`");
  project.edit("sum.ts", "2 + 0", "one() + 1");
  Deno.removeSync(project.path("__traces__"), { recursive: true });
}

async function npmProject(source) {
  const project = bareProject({ ...USER_FILES, "package.json": `{ "type": "module" }` });
  expectCode(await project.exec("npm", [...NPM_INSTALL, source, NODE_TYPES]), 0);
  return project;
}

function installedFiles(project) {
  return globSync("**/*.*", { cwd: project.path("node_modules/tracelock") }).sort();
}

Deno.test("the npm package", async (t) => {
  using packed = await packWorkTree();
  using project = await npmProject(packed.tarball);

  await t.step("holds JavaScript and declarations, and no sources or tests", () => {
    const files = installedFiles(project).map((file) => file.replaceAll("\\", "/"));
    for (const file of ["mod.js", "mod.d.ts", "cli.js", "reporters/mod.js", "reporters/mod.d.ts"]) {
      assert.ok(files.includes(`dist/${file}`), file);
    }
    const rest = files.filter((file) => !/^dist\/.*\.(?:js|d\.ts)$/.test(file) && file !== "README.md");
    assert.deepEqual(rest, ["package.json", "scripts/npm_command.mjs"]);
  });

  await t.step("works under Deno", () => useIt(project, DENO, DENO_TEST));
  await t.step("works under Node", () => useIt(project, NODE, NODE_TEST));
  await t.step("has the command", () => useIt(project, "npx", ["--no", "tracelock", "test"]));

  await t.step("has the reporters", async () => {
    const code = `console.log(Object.keys(await import("tracelock/reporters")).join())`;
    expectCode(await project.exec(NODE, ["--input-type=module", "--eval", code]), 0, /junit/i);
  });

  const system = (await project.exec("node", ["--print", "process.versions.node + process.execPath"])).stdout;
  await t.step({
    name: "has a command that says what it needs when Node is too old and there is no Deno",
    ignore: !versionObstacle(system),
    async fn() {
      const node = system.trim().replace(/^[\d.]+/, "");
      const run = await project.exec(node, ["node_modules/tracelock/scripts/npm_command.mjs"], {
        env: { PATH: "" },
      });
      expectCode(run, 2, "it needs Node 24", "or install Deno");
    },
  });

  await t.step("comes the same from git", async () => {
    using origin = await copyWorkTree();
    const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
    for (const args of [["init"], ["add", "."], [...identity, "commit", "--no-gpg-sign", "-m", "All"]]) {
      expectCode(await origin.exec("git", args), 0);
    }
    using fromGit = await npmProject(`git+${pathToFileURL(origin.root)}`);
    assert.deepEqual(installedFiles(fromGit), installedFiles(project));
    await useIt(fromGit, DENO, DENO_TEST);
  });

  await t.step("loads no parser on a warm run", async () => {
    const runs = [[DENO, DENO_TEST], [NODE, NODE_TEST]];
    for (const [program, args] of runs) {
      expectCode(await project.exec(program, args, { env: { TRACELOCK_UPDATE: "1" } }), 0);
    }
    for (
      const file of globSync("node_modules/{acorn,astring,magic-string}/**/*.{js,mjs}", { cwd: project.root })
    ) {
      project.write({
        [file]: `throw new Error("loaded the parser");\n${project.read(file).replace(/^#!.*/, "")}`,
      });
    }
    const env = { CI: "1" };
    for (const [program, args] of runs) expectCode(await project.exec(program, args, { env }), 0);
    Deno.removeSync(project.path(".tracelock"), { recursive: true });
    for (const [program, args] of runs) {
      expectCode(await project.exec(program, args, { env }), 1, "loaded the parser");
    }
  });
});

Deno.test("a checkout with no node_modules, from a project with no package.json", async (t) => {
  using checkout = await copyWorkTree();
  const routes = {
    "the import map": (path) => ({
      imports: {
        tracelock: `${path}/mod.ts`,
        "tracelock/cli": `${path}/cli.ts`,
        "tracelock/reporters": `${path}/reporters/mod.ts`,
        "tracelock/rules": `${path}/src/rules/mod.ts`,
      },
    }),
    links: (path) => ({ links: [path], imports: { tracelock: `jsr:@tracelock/tracelock@^${VERSION}` } }),
  };
  for (const [name, manifestFor] of Object.entries(routes)) {
    await t.step(`works through ${name}`, async () => {
      using project = bareProject(USER_FILES);
      const path = relative(project.root, checkout.root).replaceAll("\\", "/");
      project.write({ "deno.json": JSON.stringify(manifestFor(path)) });
      await useIt(project, DENO, DENO_TEST);
      expectCode(await project.deno(["run", "-A", "tracelock/cli", "test", "-u"]), 0, "1 recorded");
      assert.ok(!checkout.exists("node_modules") && !project.exists("node_modules"));
    });
  }
});

Deno.test("`deno publish` would take the package, which has no slow types and no tests", async () => {
  using project = bareProject();
  const run = await project.deno(["publish", "--dry-run", "--allow-dirty", `--config=${REPO}deno.json`]);
  expectCode(run, 0, "Checking for slow types", "/reporters/mod.ts", "Dry run complete");
  assert.doesNotMatch(run.output, /_test\.ts|\/examples\//);
});
