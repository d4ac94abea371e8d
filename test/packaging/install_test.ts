// Installs by each route with the very commands that the manual and `init` print, and uses what arrives.

import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import manifest from "../../package.json" with { type: "json" };
import { locate } from "../../scripts/runtimes/locate.mjs";
import { versionObstacle } from "../../src/runtime/node.ts";
import { DENO, expectCode, REPO } from "../e2e/project.ts";
import { blocksOf, Clone, commandsIn } from "./clone.ts";
import { bareProject, copyWorkTree } from "./work_tree.ts";

const NODE = locate("node");
const DENO_TEST = "deno test -A --preload ./tracelock.config.ts";
const NODE_TEST = "node --import ./tracelock.config.ts --test";
const DRIFT = "`sum` no longer calls `one`";
const [CI_STEP] = /deno task tracelock .*/.exec(blocksOf("ci.md", "One job", "yaml")[0]);

const USER_FILES = {
  ".gitignore": "node_modules\ncoverage\n*.tgz\n",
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

const PLAIN_FILES = {
  ...USER_FILES,
  "sum.test.ts": `import { sum } from "./sum.ts";\n\nDeno.test("sums", () => void sum());\n`,
};

/** Deno comes from npm. It needs the types to check a test that imports `node:test`. */
const NPM_MANIFEST = JSON.stringify({
  type: "module",
  scripts: { test: "node --test" },
  dependencies: { picomatch: "^2.3.1" },
  devDependencies: {
    deno: manifest.devDependencies.deno,
    "@types/node": manifest.devDependencies["@types/node"],
  },
});

/** Holds the checkout, and the projects beside it. */
let home;
Deno.test.beforeAll(() => void (home = copyWorkTree("tracelock")));
Deno.test.afterAll(() => home[Symbol.dispose]());

/** An edit must show against the snapshots, and against the commit from before tracelock. */
async function expectDrift(clone, check, compare) {
  clone.edit("sum.ts", "one() + 1", "2 + 0");
  await clone.sh(check, 1, DRIFT);
  await clone.sh(`${compare} HEAD~1`, 0, DRIFT);
  clone.edit("sum.ts", "2 + 0", "one() + 1");
}

Deno.test("a vendored copy works in a second clone, and is not taken for the project's code", async () => {
  const first = await Clone.create(home, "vendored", [DENO], {
    ...PLAIN_FILES,
    "deno.json": `{
  "compilerOptions": { "noPropertyAccessFromIndexSignature": true },
  "tasks": {
    "test": "deno test -A"
  }
}\n`,
  });
  await first.sh(blocksOf("install.md", "Vendored copy")[0], 0, "created .vendor/tracelock", "1 recorded");
  const second = await first.second();
  await second.sh(`CI=1 ${CI_STEP} --coverage`, 0, "1 matched");
  const written = ["coverage/lcov.info", "__traces__/sum.test.ts.trace"];
  for (const file of written) assert.doesNotMatch(readFileSync(second.path(file), "utf8"), /\.vendor/);
  const denosOwn = await second.sh("TRACELOCK=off deno task trace --coverage", 0, /\| sum.ts +\|/);
  assert.doesNotMatch(denosOwn.output, /\.vendor/);
  await second.sh("deno lint; deno fmt --check; deno test -A --doc", 0, "Checked 3 files", "1 passed");
  await expectDrift(second, "deno task trace", "deno task tracelock compare");

  second.write({ "typed.test.ts": USER_FILES["sum.test.ts"] });
  await second.sh("deno task tracelock init --test-task", 0, "kept    .vendor/tracelock");
  await second.sh("deno task test -- --update", 0, "1 recorded");

  first.write({ ".vendor/tracelock/src/gone.ts": "", ".vendor/tracelock/mod.ts": "" });
  await first.sh(blocksOf("install.md", "Vendored copy")[0], 0, "updated .vendor/tracelock");
  assert.equal((await first.sh("git status --porcelain")).stdout, "");
});

Deno.test("a vendored copy works beside a package.json, with Deno from npm", async () => {
  const first = await Clone.create(home, "mixed", [], { ...PLAIN_FILES, "package.json": NPM_MANIFEST });
  const [init] = blocksOf("install.md", "Vendored copy")[0].split("\n");
  const [install, record, check] = commandsIn(await first.sh(`npm install; npx ${init}`));
  await first.sh(`${install}; ${record}`, 0, "1 recorded");
  await (await first.second()).sh(`npm ci; ${check}`, 0, "1 matched");
});

Deno.test("a checkout with no node_modules works in place, and as a command", async () => {
  const [settings] = blocksOf("install.md", "A checkout in place", "json");
  const linked = await Clone.create(home, "linked", [DENO], { ...USER_FILES, "deno.json": settings });
  const [record] = commandsIn(await linked.sh(blocksOf("install.md", "A checkout in place")[0]));
  await linked.sh(record, 0, "1 recorded");

  const alone = await Clone.create(home, "alone", [DENO, home.path("global/bin/tracelock")], PLAIN_FILES);
  await alone.sh(blocksOf("install.md", "The command alone")[0], 0, "1 recorded");
  assert.ok(["tracelock", "linked", "alone"].every((folder) => !home.exists(`${folder}/node_modules`)));
});

// Last, since it fills the checkout's node_modules.
Deno.test("the npm package", async (t) => {
  const [install, forDeno, forNode] = blocksOf("install.md", "npm package");
  const first = await Clone.create(home, "packed", [], { ...USER_FILES, "package.json": NPM_MANIFEST });
  await first.sh(install);
  const [record, check] = commandsIn(await first.sh(forDeno));
  await first.sh(record, 0, "1 recorded");
  const second = await first.second();
  await second.sh("npm ci");
  const withRuntimes = new Clone(home, second.folder, [DENO, NODE]);

  await t.step("holds JavaScript and declarations, and no sources or tests", () => {
    const files = globSync("**/*.*", { cwd: second.path("node_modules/tracelock") }).sort()
      .filter((file) => !file.startsWith("node_modules"));
    for (const file of ["mod.js", "mod.d.ts", "cli.js", "reporters/mod.js", "reporters/mod.d.ts"]) {
      assert.ok(files.includes(`dist/${file}`), file);
    }
    const rest = files.filter((file) => !/^dist\/.*\.(?:js|d\.ts)$/.test(file) && file !== "README.md");
    assert.deepEqual(rest, ["package.json", "scripts/npm_command.mjs", "scripts/unsupported.cjs"]);
  });

  await t.step("works in a second clone, with Deno from npm or not", async () => {
    await expectDrift(second, check, "npx tracelock compare");
    await withRuntimes.sh(`CI=1 ${CI_STEP}`, 0, "1 matched");
  });

  await t.step("works under Node", async () => {
    const [, check] = commandsIn(await withRuntimes.sh(`${forNode.trim()} --test-task`));
    await withRuntimes.sh(check, 0, "1 matched");
    second.edit("sum.ts", "one() + 1", "2 + 0");
    await withRuntimes.sh("npm test", 1, DRIFT);
    second.edit("sum.ts", "2 + 0", "one() + 1");
    await withRuntimes.sh(`node --print 'Object.keys(require("tracelock/reporters")).join()'`, 0, /junit/i);
  });

  const system = (await home.exec("node", ["--print", "process.versions.node + process.execPath"])).stdout;
  await t.step({
    name: "has a command that says what it needs when Node is too old and there is no Deno",
    ignore: !versionObstacle(system),
    async fn() {
      const node = system.trim().replace(/^[\d.]+/, "");
      const command = second.path("node_modules/tracelock/scripts/npm_command.mjs");
      expectCode(
        await home.exec(node, [command], { env: { PATH: "" } }),
        2,
        "it needs Node 24",
        "or install Deno",
      );
    },
  });

  await t.step("loads no parser on a warm run", async () => {
    const runs = [DENO_TEST, NODE_TEST].map((command) => `CI=1 ${command}`);
    await withRuntimes.sh(runs.join("; "));
    for (const file of globSync("node_modules/{acorn,astring,magic-string}/**/*.{js,mjs}", {
      cwd: second.path("."),
    })) {
      const code = readFileSync(second.path(file), "utf8").replace(/^#!.*/, "");
      second.write({ [file]: `throw new Error("loaded the parser");\n${code}` });
    }
    await withRuntimes.sh(runs.join("; "));
    Deno.removeSync(second.path(".tracelock"), { recursive: true });
    for (const run of runs) await withRuntimes.sh(run, 1, "loaded the parser");
  });
});

Deno.test("`deno publish` would take the package, which has no slow types and no tests", async () => {
  using project = bareProject();
  const run = await project.deno(["publish", "--dry-run", "--allow-dirty", `--config=${REPO}deno.json`]);
  expectCode(run, 0, "Checking for slow types", "/reporters/mod.ts", "Dry run complete");
  assert.doesNotMatch(run.output, /_test\.ts|\/examples\//);
});
