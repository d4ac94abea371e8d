// The runner has the last word on a test, whatever its body did.

import assert from "node:assert/strict";
import { CliProject } from "../cli/command.ts";
import { config, expectCode } from "./project.ts";

const LIB = `export function usual() {}
  export function other() {}
  export function spin() { for (;;); }`;
const HEAD = `import { other, spin, usual } from "./lib.js";
  const isBad = Deno.env.has("BAD");
  const flow = () => isBad ? other() : usual();
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));\n`;
const BAD = { env: { BAD: "1" } };

function projectOf(files, options = "{ all: true }") {
  const tests = Object.entries(files).map(([name, text]) => [`${name}_test.js`, HEAD + text]);
  return new CliProject({
    "lib.js": LIB,
    "tracelock.config.ts": config(options),
    ...Object.fromEntries(tests),
  });
}

/** The first call of each entry. */
function flowsOf(project, ...files) {
  const text = files.map((name) => project.read(`__traces__/${name}_test.js.trace`)).join("");
  return Object.fromEntries(
    Array.from(text.matchAll(/^test (.*)\n(?: {2}(?!revision:)(\w+))?/gm), ([, name, call]) => [name, call]),
  );
}

async function statusesOf(project, args, options, code) {
  const run = expectCode(
    await project.cli(["test", "--no-check", "--reporter=json", ...args], options),
    code,
  );
  const report = JSON.parse(run.stdout);
  assert.deepEqual([report.unchecked, report.obsolete], [[], []]);
  return Object.fromEntries(report.tests.map(({ name, status }) => [name, status]));
}

const FAILING = {
  a: `let running;
    Deno.test.afterEach(async () => {
      if (isBad && running === "afterEach") throw new Error("no");
      if (isBad && running === "late") await sleep(600);
      running = undefined;
    });
    Deno.test.afterAll(() => { if (isBad) throw new Error("no"); });
    Deno.test("late", { timeout: 500 }, async () => { running = "late"; flow(); if (isBad) await sleep(700); });
    Deno.test("busy", { timeout: 500 }, () => { flow(); if (isBad) spin(); });
    Deno.test("resource", { sanitizeResources: true }, () => { flow(); if (isBad) Deno.openSync("lib.js"); });
    Deno.test("timer", { sanitizeOps: true }, () => { flow(); if (isBad) setTimeout(() => {}, 1e5); });
    Deno.test("exit code", () => { flow(); if (isBad) Deno.exitCode = 3; });
    Deno.test("open step", (t) => { flow(); if (isBad) t.step("on", () => new Promise(() => {})); });
    Deno.test("afterEach", () => { running = "afterEach"; flow(); });
    Deno.test("good", { sanitizeOps: true, sanitizeResources: true }, () => { running = "good"; flow(); });`,
  b: `import { test } from "node:test";
    test("plan", (t) => { t.plan(isBad ? 2 : 1); t.assert.ok(true); flow(); });
    test("after", (t) => { t.after(() => { if (isBad) throw new Error("no"); }); flow(); });
    test("slow", { timeout: 500 }, async () => { flow(); if (isBad) await sleep(700); });`,
  c: `Deno.test("uncaught", async () => { flow(); if (isBad) Promise.reject(new Error("no")); await sleep(5); });`,
  d: `Deno.test.beforeEach(() => { if (isBad) throw new Error("no"); }); Deno.test("beforeEach", flow);`,
};

Deno.test("a test that the runner fails keeps its entry, and is reported as failed", async () => {
  using project = projectOf(FAILING);
  await project.update();
  const files = Object.keys(FAILING);
  const names = Object.keys(flowsOf(project, ...files));
  assert.equal(names.length, 13);
  const each = (value) => Object.fromEntries(names.map((name) => [name, value]));
  const failed = { ...each("failed"), "open step > on": "failed" };

  assert.deepEqual(await statusesOf(project, [], BAD, 1), { ...failed, good: "drifted" });
  const { output } = expectCode(
    await project.test(["--", "-u"], BAD),
    1,
    "1 updated",
    `"late" timed out while it was traced`,
  );
  assert.doesNotMatch(output, /untraced/);
  assert.deepEqual(flowsOf(project, ...files), { ...each("usual"), good: "other" });
  expectCode(await project.cli(["prune", "--untraced", "--no-check", "a_test.js"], BAD), 1, "Found nothing");
});

Deno.test("a leak that only Deno can see replaces no entry, and a module that loads is no leak", async () => {
  using project = projectOf({
    a: `Deno.test.sanitizer({ ops: true });
      Deno.test("imports", async () => { flow(); await import("./" + "late.js"); });
      Deno.test("leaks", () => { flow(); if (isBad) Deno.listen({ port: 0, hostname: "127.0.0.1" }).accept(); });`,
  });
  project.write({ "late.js": "export {};" });
  await project.update();
  expectCode(await project.test(["--", "-u"], BAD), 1, `"leaks" ends with a pending operation`, "1 updated");
  assert.deepEqual(flowsOf(project, "a"), { imports: "other", leaks: "usual" });
  assert.deepEqual(await statusesOf(project, ["-u"], BAD, 1), { imports: "matched", leaks: "failed" });
  assert.deepEqual(flowsOf(project, "a"), { imports: "other", leaks: "usual" });
});

Deno.test("tracelock's own work is no part of a test's time", async () => {
  using project = projectOf({
    a: `Deno.test("timed", { timeout: 500 }, async (t) => { await t.step("step", flow); flow(); });`,
    b: `import { test } from "node:test";
      test("parent", { timeout: 500 }, async (t) => { await t.test("child", flow); });`,
  }, `{ all: true, reporters: [{ onTest: () => new Promise((resolve) => setTimeout(resolve, 600)) }] }`);
  await project.update();
  project.write({ "tracelock.config.ts": config("{ all: true }") });
  const drifted = ["timed", "timed > step", "parent > child"].map((name) =>
    `The flow of "${name}" has changed`
  );
  expectCode(await project.test([], BAD), 1, ...drifted);
});

Deno.test("drift on any attempt fails, and attempts that disagree store nothing", async () => {
  const tests = ["retry", "repeats"].flatMap((option) =>
    [0, 1].map((odd) =>
      `{ let runs = 0; Deno.test("${option} ${odd}", { ${option}: 1 }, () => { runs++ === ${odd} ? flow() : usual(); }); }`
    )
  );
  using project = projectOf({ a: tests.join("\n") });
  await project.update();
  const before = flowsOf(project, "a");
  expectCode(await project.test(["--filter", "retry 0"], BAD), 1, "now calls `other`");
  assert.deepEqual(await statusesOf(project, [], BAD, 1), {
    "repeats 0": "drifted",
    "repeats 1": "drifted",
    "retry 0": "drifted",
    "retry 1": "matched",
  });
  await project.cli(["accept"]);
  // Under the command, drift fails no attempt, so that test had only one.
  assert.deepEqual(flowsOf(project, "a"), { ...before, "retry 0": "other" });
  expectCode(await project.test(["--", "-u"], BAD), 1, "had different flows, so none is stored");
  assert.deepEqual(flowsOf(project, "a"), { ...before, "retry 0": "other" });
});

Deno.test("only prune removes the entry of a test that another environment may have", async () => {
  const loop =
    `for (const store of isBad ? ["memory", "pg"] : ["memory"]) Deno.test(\`saves to \${store}\`, usual);`;
  using project = projectOf({ a: `${loop} Deno.test("gone", () => usual());` });
  await project.update([], BAD);
  project.write({ "a_test.js": HEAD + loop });
  expectCode(
    await project.update(),
    0,
    "1 removed",
    `1 entry stays although this run had no such test, as for "saves to pg"`,
  );
  assert.deepEqual(Object.keys(flowsOf(project, "a")), ["saves to memory", "saves to pg"]);
  assert.doesNotMatch((await project.expectTest(["--fail-obsolete"], 0)).output, /prune/);
  project.write({ "__traces__/gone_test.js.trace": "# tracelock 2\n\ntest gone\n\n# end\n" });
  await project.expectTest([], 0, "tracelock prune --keep-computed\n");
  Deno.removeSync(project.path("__traces__/gone_test.js.trace"));
  await project.expect(["prune", "--no-check", "--keep-computed"], 0, "Found nothing");
  await project.expect(["prune", "--no-check"], 0, "Removed 1 entry:\n  saves to pg");
});
