// Real runs of Node 24 on the built package.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { versionObstacle } from "../../src/runtime/node.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";
import { bareProject, packWorkTree } from "../packaging/work_tree.ts";

const NODE = locate("node");
const UPDATE = "--test-update-snapshots";
const SNAPSHOT = "__traces__/a.test.mjs.trace";

let built;
Deno.test.beforeAll(async () => void (built = await packWorkTree()));

function nodeProject(files = {}) {
  const project = bareProject({
    "package.json": `{ "type": "module" }`,
    "tracelock.config.ts": config("{ all: true }"),
    "lib.mjs": "export function one() { return 1; }\nexport function two() { return one() + one(); }\n",
    ...files,
  });
  mkdirSync(project.path("node_modules"));
  symlinkSync(built.root, project.path("node_modules/tracelock"), "junction");
  return Object.assign(project, {
    node: (args, options) => project.exec(NODE, args, options),
    nodeTest: (args = [], options) =>
      project.node(["--import", "./tracelock.config.ts", "--test", ...args], options),
  });
}

function suite(text) {
  return `import { after, describe, it, test } from "node:test";\nimport { one, two } from "./lib.mjs";\n${text}\n`;
}

function entriesOf(project) {
  return project.read(SNAPSHOT).match(/(?<=^test ).*/gm);
}

Deno.test("one flow gives the same snapshot bytes under Node and Deno", async () => {
  using project = nodeProject();
  cpSync(join(REPO, "test/fixtures/shop"), project.root, { recursive: true });
  const files = ["shop.test.ts", "tax.test.cjs"];
  await project.update(files);
  renameSync(project.path("__traces__"), project.path("by_deno"));
  expectCode(
    await project.nodeTest(["--experimental-transform-types", UPDATE]),
    0,
    "6 recorded",
    "2 recorded",
  );
  for (const file of files) {
    assert.equal(project.read(`__traces__/${file}.trace`), project.read(`by_deno/${file}.trace`));
  }
  const snapshot = project.read("__traces__/shop.test.ts.trace");
  for (
    const line of ["test cart #2 > serves a guest", "withTax (src/tax.cjs)", "if (item.cents < 0 || !item)"]
  ) {
    assert.ok(snapshot.includes(line), snapshot);
  }
});

for (const type of ["module", "commonjs", undefined]) {
  Deno.test(`every kind of module is traced where the package's type is ${type}`, async () => {
    const body = `function outer(n) { return inner(n); }\nfunction inner(n) { if (n) return n; }\n`;
    const typed = body.replace("(n)", "(n: number)").replace("if (n)", "if ((n as number)!)");
    const files = {};
    for (const extension of ["js", "mjs", "cjs", "ts", "mts", "cts"]) {
      const isModule = extension[0] === "m" || extension[0] !== "c" && type === "module";
      const load = (name, from) =>
        isModule ? `import { ${name} } from "${from}";` : `const { ${name} } = require("${from}");`;
      files[`flow.${extension}`] = (extension.endsWith("ts") ? typed : body)
        + (isModule ? "export { outer };" : "module.exports = { outer };");
      files[`a.test.${extension}`] = load("test", "node:test") + load("traced", "tracelock")
        + load("outer", `./flow.${extension}`)
        + (isModule ? "" : "if (!require.cache || require.main !== module) throw new Error('not CommonJS');")
        + `test("flows", traced(() => void outer(1)));`;
    }
    using project = nodeProject({
      ...files,
      "package.json": JSON.stringify({ type }),
      "tracelock.config.mts": config(),
    });
    const run = expectCode(await project.node(["--import", "./tracelock.config.mts", "--test", UPDATE]), 0);
    assert.doesNotMatch(run.output, /warning/i);
    for (const file of Object.keys(files).filter((file) => file.startsWith("flow."))) {
      const snapshot = project.read(`__traces__/${file.replace("flow", "a.test")}.trace`);
      assert.ok(
        snapshot.includes(`  outer (${file})\n    inner\n`) && snapshot.includes("if (n) then"),
        snapshot,
      );
    }
  });
}

Deno.test("CommonJS in TypeScript is traced when it is imported, and so is what it requires", async () => {
  using project = nodeProject({
    "inner.cjs": "exports.inner = function inner() {};",
    "outer.cts":
      `const { inner } = require("./inner.cjs");\nexports.outer = function outer(): void { inner(); };`,
    "a.test.mjs": suite(`import { outer } from "./outer.cts";\ntest("flows", () => outer());`),
  });
  expectCode(await project.nodeTest([UPDATE]), 0, "1 recorded");
  assert.match(project.read(SNAPSHOT), /^ {2}\S*outer \(outer\.cts\)\n {4}\S*inner \(inner\.cjs\)$/m);
});

Deno.test("a missing snapshot and drift fail, with a command that mends them", async () => {
  using project = nodeProject({ "a.test.mjs": suite(`test("adds", () => void two());`) });
  const command = `node --import ./tracelock.config.ts --test ${UPDATE} ./a.test.mjs`;
  expectCode(await project.nodeTest(), 1, "has no snapshot yet", command);
  assert.ok(!project.exists("__traces__"));
  expectCode(await project.node(command.split(" ").slice(1)), 0, "1 recorded");
  expectCode(await project.nodeTest(), 0);
  project.edit("lib.mjs", "one() + one()", "2");
  expectCode(await project.nodeTest(), 1, "`two` no longer calls `one`", "lib.mjs:2", command);
  expectCode(await project.nodeTest([], { env: { TRACELOCK_UPDATE: "1" } }), 0, "1 updated");
});

Deno.test("failures keep their lines, columns and messages", async () => {
  using project = nodeProject({
    "boom.ts":
      `export const boom = (n: number): never => { if (n > 0) throw new Error("boom"); return boom(1); };`,
    "relay.cjs": `exports.relay = function relay(fn) { if (fn) return fn(0); };`,
    "a.test.ts": `import assert from "node:assert";
import { test } from "node:test";
import { boom } from "./boom.ts";
import { relay } from "./relay.cjs";
test("throws", async (): Promise<void> => { await null; relay(boom); });
test("asserts", () => { assert.ok([1].some((n: number) => n > 1)); });`,
  });
  const places = ({ output }) => output.match(/\b(?:boom\.ts|relay\.cjs|a\.test\.ts):\d+:\d+/g);
  const plain = expectCode(await project.node(["--test"]), 1);
  const traced = expectCode(await project.nodeTest(), 1, "assert.ok([1].some((n: number) => n > 1))");
  assert.ok(places(plain).length >= 7, plain.output);
  assert.deepEqual(places(traced), places(plain));
});

Deno.test("an update removes the entries of deleted tests only when it has seen them all", async (t) => {
  // The names are computed, so that only the runner's word can keep an entry.
  const tests = (middle) =>
    suite(`await test("fir" + "st", () => void one());\n${middle}\ntest("la" + "st", () => void two());`);
  const second = `describe("gro" + "up", () => it("inn" + "er", () => void one()));`;
  using project = nodeProject({ "a.test.mjs": tests(`${second} test("gone", () => void one());`) });
  expectCode(await project.nodeTest([UPDATE]), 0);
  const all = ["first", "gone", "group > inner", "last"];
  const rerun = `--test-rerun-failures=${project.path("rerun.json")}`;
  const partialRuns = {
    "a name pattern": [second, ["--test-name-pattern=first"], 0],
    "a skip pattern": [second, ["--test-skip-pattern=inner"], 0],
    only: [second.replace("describe", "describe.only"), ["--test-only"], 0],
    "a skipped suite": [second.replace("describe", "describe.skip"), [], 0],
    "a skipped test": [second.replace("it(", "it.skip("), [], 0],
    "a test that skips itself": [second.replace("() => void one()", "(t) => t.skip()"), [], 0],
    // Whether this fails the run depends on the version of Node.
    "a suite that throws": [`describe("gro" + "up", () => { throw new Error("no"); });`, []],
    "a failing hook": [`${second} after(() => { throw new Error("no"); });`, [], 1],
    "an error between tests": [`throw new Error("no");`, [], 1],
    "a failing test": [`${second} test("fails", () => { throw new Error("no"); });`, [rerun], 1],
    "a rerun of the failures": [`${second} test.todo("fails");`, [rerun], 0],
  };
  for (const [name, [middle, args, knownCode]] of Object.entries(partialRuns)) {
    await t.step(`kept after ${name}`, async () => {
      project.write({ "a.test.mjs": tests(middle) });
      const code = knownCode ?? (await project.node(["--test"])).code;
      expectCode(await project.nodeTest([UPDATE, ...args]), code);
      assert.deepEqual(entriesOf(project), all);
    });
  }
  project.write({ "a.test.mjs": tests(second) });
  expectCode(await project.nodeTest([UPDATE]), 0, "1 removed");
  assert.deepEqual(entriesOf(project), ["first", "group > inner", "last"]);
});

Deno.test("a test that Node fails keeps its entry, and our own work is no part of its time", async () => {
  using project = nodeProject({
    "a.test.mjs": suite(`import { afterEach, beforeEach } from "node:test";
      const isBad = !!process.env.BAD;
      const flow = () => void (isBad ? two() : one());
      const refuse = () => { if (isBad) throw new Error("no"); };
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, isBad ? ms : 0));
      test("late", { timeout: 500 }, async () => { flow(); await sleep(700); });
      test("plan", (t) => { t.plan(isBad ? 2 : 1); t.assert.ok(true); flow(); });
      test("after", (t) => { t.after(refuse); flow(); });
      test("uncaught", async () => { flow(); setTimeout(refuse); await new Promise((resolve) => setTimeout(resolve, 20)); });
      describe("a", () => { afterEach(refuse); it("afterEach", flow); });
      describe("b", () => { beforeEach(refuse); it("beforeEach", flow); });
      describe("timed", { timeout: 500 }, () => { it("good", flow); });`),
  });
  expectCode(await project.nodeTest([UPDATE]), 0, "7 recorded");
  const bad = { env: { BAD: "1" } };
  expectCode(
    await project.nodeTest(["--test-name-pattern=good"], bad),
    1,
    `The flow of "timed > good" has changed`,
  );
  const command = [built.path("scripts/npm_command.mjs"), "test", "--runtime=node", "--reporter=json", "-u"];
  const { tests } = JSON.parse(expectCode(await project.node(command, bad), 1).stdout);
  assert.deepEqual(tests.map(({ name, status }) => `${name} ${status}`), [
    "a > afterEach failed",
    "after failed",
    "b > beforeEach failed",
    "late failed",
    "plan failed",
    "timed > good updated",
    "uncaught failed",
  ]);
  assert.deepEqual(project.read(SNAPSHOT).match(/(?<=^test ).*(?=\n {2}two)/gm), ["timed > good"]);
});

Deno.test("`all` reaches tests that are declared through a helper", async () => {
  using project = nodeProject({
    "test_helpers.mjs": `export { test as scenario } from "node:test";`,
    "a.test.mjs": `import { scenario } from "./test_helpers.mjs";\nimport { two } from "./lib.mjs";
      scenario("adds", () => void two());`,
  });
  expectCode(await project.nodeTest([UPDATE]), 0);
  assert.match(project.read(SNAPSHOT), /test adds\n {2}two \(lib.mjs\)\n {4}2× one/);
});

Deno.test("the snapshot is written however the file ends, or else the file fails", async () => {
  using project = nodeProject({
    "a.test.mjs": suite(`test("adds", () => void two()); setInterval(() => {}, 1e3);`),
  });
  project.write({ "b.test.mjs": suite(`test("adds", () => void two()); after(() => process.exit(0));`) });
  expectCode(await project.nodeTest([UPDATE, "b.test.mjs"]), 1, "Use --test-force-exit");
  project.write({ __traces__: "a file in the way" });
  expectCode(await project.nodeTest([UPDATE, "--test-force-exit", "a.test.mjs"]), 1, "Cannot write snapshot");
  Deno.removeSync(project.path("__traces__"));
  expectCode(await project.nodeTest([UPDATE, "--test-force-exit", "a.test.mjs"]), 0);
  assert.deepEqual(entriesOf(project), ["adds"]);
});

Deno.test("workers and forked processes run unharmed", async () => {
  using project = nodeProject({
    "child.mjs": `import { two } from "./lib.mjs"; console.log(two());`,
    "a.test.mjs": suite(`
      import assert from "node:assert/strict";
      import { fork } from "node:child_process";
      import { text } from "node:stream/consumers";
      import { Worker } from "node:worker_threads";
      const child = new URL("child.mjs", import.meta.url);
      test("worker", async () => assert.equal(await text(new Worker(child, { stdout: true }).stdout), "2\\n"));
      test("fork", async () => assert.equal(await text(fork(child, { cwd: "..", silent: true }).stdout), "2\\n"));`),
  });
  const run = expectCode(await project.nodeTest([UPDATE]), 0, "2 recorded");
  assert.doesNotMatch(run.output, /warning/i);
});

Deno.test("Node's own coverage is left as it would be, with a warning", async () => {
  using project = nodeProject({ "a.test.mjs": suite(`test("adds", () => void one());`) });
  const args = ["--experimental-test-coverage", "--test-coverage-include=lib.mjs", "--test-reporter=lcov"];
  const plain = expectCode(await project.node(["--test", ...args]), 0, "FNDA:1,one", "FNDA:0,two");
  const both = [
    ...args,
    "--test-reporter-destination=stdout",
    "--test-reporter=spec",
    "--test-reporter-destination=stderr",
  ];
  const traced = expectCode(
    await project.nodeTest(both),
    0,
    "Warning: tracelock cannot trace a.test.mjs: Node's own coverage",
  );
  assert.equal(traced.stdout, plain.stdout);
});

Deno.test("where it cannot look, CI fails with the remedy", async () => {
  using project = nodeProject({
    "a.test.mjs": suite(`describe("sums", () => it("adds", () => void two()));`),
    "b.test.mjs": suite(`import { traced } from "tracelock"; test("adds", traced(() => void two()));`),
  });
  const env = { CI: "1" };
  expectCode(
    await project.nodeTest(["--test-isolation=none", "a.test.mjs"], { env }),
    1,
    "Drop --test-isolation=none",
  );
  expectCode(
    await project.node(["--test", "b.test.mjs"], { env }),
    1,
    "node --import ./tracelock.config.ts --test",
  );
});

Deno.test("an older Node is told which one is needed", async (t) => {
  assert.match(versionObstacle("22.18.0").cause, /needs Node 24.11.1 or later, and this is 22.18.0/);
  assert.ok(versionObstacle("24.11.0"));
  assert.equal(versionObstacle("24.11.1"), undefined);
  assert.equal(versionObstacle("25.0.0"), undefined);

  using project = nodeProject({
    "tracelock.config.mjs": config("{ all: true }"),
    "a.test.mjs": suite(`describe("sums", () => it("adds", () => void two()));`),
  });
  const version = (await project.exec("node", ["--print", "process.versions.node"])).stdout.trim();
  await t.step({
    name: "as the Node on the PATH is, if it is one",
    ignore: !versionObstacle(version),
    async fn() {
      const args = ["--import", "./tracelock.config.mjs", "--test"];
      expectCode(await project.exec("node", args), 0, `or later, and this is ${version}`, "pass 1");
      expectCode(await project.exec("node", args, { env: { CI: "1" } }), 1, "Upgrade Node");
    },
  });
});

Deno.test("`tracelock test --runtime node` gives the report that Deno gives", async () => {
  using project = nodeProject({
    "tracelock.config.ts": null,
    "a.test.mjs": suite(`test("adds", () => void two());`),
  });
  const command = built.path("scripts/npm_command.mjs");
  const tracelock = (...args) => project.node([command, ...args]);
  const onNode = ["test", "--all", "--runtime", "node"];
  expectCode(await tracelock(...onNode, "-u"), 0, "1 recorded");
  project.edit("lib.mjs", "one() + one()", "2");
  expectCode(await tracelock(...onNode, "--reporter=markdown=node.md"), 1);
  expectCode(await project.deno(["run", "-A", command, "test", "--all", "--reporter=markdown=deno.md"]), 1);
  assert.match(project.read("node.md"), /two.* no longer calls .*one/);
  assert.equal(project.read("node.md"), project.read("deno.md"));
  expectCode(await tracelock("accept"), 0);
  expectCode(await tracelock(...onNode), 0, "1 matched");
});
