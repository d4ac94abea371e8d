// A test's life under Vitest: its entry, its attempts, and the runs that leave it out.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { expectCode } from "../e2e/project.ts";
import { NODE, vitestConfig, vitestProject } from "./project.ts";

const LIB = `import { save } from "./store.js";
export function one() { return 1; }
export function two() { return one() + one(); }
export async function slow(ms, then) { await new Promise((done) => setTimeout(done, ms)); return then(); }
export function later() { setTimeout(two, 60_000); }
export function order() { return save(one()); }
export function ping() { return fetch("http://127.0.0.1:9/ping"); }
export const api = { read() { return one(); } };
`;

const FILES = {
  "lib.js": LIB,
  "store.js": "export function save(n) { return write(n); }\nfunction write(n) { return n; }\n",
  "late.js": "import { two } from './lib.js';\ntwo();\nexport function late() {}\n",
};

function suite(text) {
  return `import { afterEach, aroundEach, beforeAll, beforeEach, describe, expect, it, test, vi } from "vitest";
import { record, traced } from "tracelock";
import { api, later, one, order, ping, slow, two } from "./lib.js";\n${text}\n`;
}

const TWO = "two\n  2× one";

Deno.test("each kind of test has its own flow in its entry, in both pools and without isolation", async () => {
  using project = await vitestProject(
    {
      ...FILES,
      "vitest.config.js": vitestConfig(
        "{ all: true }",
        `setupFiles: ["./prepare.js"], includeSource: ["inline.js"], runner: "./runner.js"`,
      ),
      "runner.js": `import { TestRunner } from "vitest";
      export default class extends TestRunner { onCollected() { globalThis.isOwnRunner = true; } }`,
      "prepare.js": "globalThis.helper = function helper(work) { return work(); };\n",
      "inline.js": `export function inner() {}
      if (import.meta.vitest) import.meta.vitest.it("in source", () => inner());`,
      "a.test.js": suite(`
      beforeAll(() => void two());
      beforeEach(() => (two(), () => void two()));
      afterEach(() => { two(); vi.useRealTimers(); vi.restoreAllMocks(); vi.unstubAllGlobals(); });
      aroundEach(async (run) => { two(); await run(); });
      it("hooks", () => { helper(one); expect(isOwnRunner).toBe(true); });
      it.each([["one", one], ["two", two]])("each %s", (_, call) => void call());
      it.concurrent.each([[30, one], [1, two]])("concurrent %i", traced(async (ms, call) => {
        await new Promise((done) => setTimeout(done, ms));
        call();
      }));
      const withCart = test.extend({ cart: async ({}, use) => { await use(two()); two(); } });
      withCart("fixture", ({ cart }) => expect(cart).toBe(2 * one()));
      withCart("traced fixture", traced(({ cart }) => expect(cart).toBe(2 * one())));
      withCart.for([2])("for", traced((n, { cart }) => expect(cart).toBe(n * one())));
      describe("twins", (own) => { it("a", () => void one()); it("a", () => void two()); own("own", () => void one()); });
      describe("twins", () => it("a", traced(() => void two(), { depth: 1 })));
      it("renamed", traced(() => void one(), { name: "by name" }));
      it.fails("fails", () => expect(one()).toBe(2));
      it("skips", ({ skip }) => { one(); skip(); });
      let tries = 0;
      it("retries", { retry: 2 }, () => { if (tries++ === 0) throw new Error(String(two())); one(); });
      it("repeats", { repeats: 2 }, () => void one());
      it("timers", () => { vi.useFakeTimers(); later(); vi.runAllTimers(); });
      it("spies", () => { vi.spyOn(api, "read"); api.read(); vi.spyOn(api, "read").mockReturnValue(0); api.read(); });
      it("stubs fetch", async () => {
        vi.stubGlobal("fetch", vi.fn(async () => new Response()));
        await ping();
        expect(fetch).toHaveBeenCalledOnce();
      });
      it("imports", async () => (await vi.importActual("./late.js")).late());
      it("imports again", async () => { vi.resetModules(); (await import("./late.js")).late(); });
      it("data", async () => {
        expect((await import("./package.json")).type).toBe("module");
        expect((await import("./late.js?raw")).default).toContain("late");
        (await import("./late.js?copy")).late();
      });
      it("snapshots", async () => {
        await expect(one()).toMatchFileSnapshot("./one.txt");
        expect(one()).toMatchInlineSnapshot();
      });
      it("records", async () => expect(String((await record(one)).trace)).toContain("one (lib.js)"));`),
      "mock.test.js": suite(`
      vi.mock("./store.js", async (original) => ({ ...await original(), save: () => two() }));
      it("mocked", () => void order());`),
      "spy.test.js": suite(`vi.mock("./store.js", { spy: true });\nit("spied", () => void order());`),
    },
    { isLinked: true },
  );
  expectCode(await project.vitest(["-u"]), 0, "recorded in __traces__/a.test.js.trace");
  assert.deepEqual(project.flows("a.test.js"), {
    "by name": "one",
    "concurrent 1": TWO,
    "concurrent 30": "one",
    data: "late",
    "each one": "one",
    "each two": TWO,
    fixture: "one",
    for: "one",
    hooks: "one",
    imports: "late",
    "imports again": "late",
    records: "",
    repeats: "one",
    retries: "one",
    snapshots: "2× one",
    spies: "api.read\n  one",
    "stubs fetch": "await ping\n  return fetch GET http://localhost/ping [effect]",
    timers: `later\n${TWO}`,
    "traced fixture": "one",
    "twins #2 > a": `options: {"depth":1}\ntwo`,
    "twins > a": "one",
    "twins > a #2": TWO,
    "twins > own": "one",
  });
  assert.ok(project.read("a.test.js").includes("toMatchInlineSnapshot(`1`)"));
  assert.deepEqual(project.flows("mock.test.js"), { mocked: "order\n  one\n  two\n    2× one" });
  assert.deepEqual(project.flows("spy.test.js"), { spied: "order\n  one\n  save\n    write" });
  assert.match(project.flows("inline.js")["in source"], /inner/);

  const inCi = { env: { CI: "1" } };
  expectCode(await project.vitest(["--pool=threads", "a.test", "--sequence.shuffle.tests"], inCi), 0);
  const shared = ["--no-isolate", "--maxWorkers=1", "--pool=threads", "inline", "spy.test"];
  project.edit("inline.js", "inner() {}", "inner() { deeper(); }\nfunction deeper() {}");
  project.edit("store.js", "return write(n)", "return n");
  expectCode(
    await project.vitest(shared),
    1,
    "`inner` now calls `deeper`",
    "`save` no longer calls `write`",
    "2 failed",
  );

  // Vitest stops a thread with no `exit` event.
  project.write({
    "vitest.config.js": vitestConfig(`{ all: true, follow: ["workers"] }`),
    "temp/.keep": "",
    "idle.js": `import { parentPort } from "node:worker_threads"; parentPort.on("message", () => {});`,
    "node_modules/pool/package.json": `{ "type": "commonjs" }`,
    "node_modules/pool/entry.js": "",
    "node_modules/pool/index.js":
      `exports.start = () => new (require("node:worker_threads").Worker)(__dirname + "/entry.js").unref();`,
    "left.test.js": suite(`import { Worker } from "node:worker_threads"; import { start } from "pool";
      start();
      it("leaves a worker", () => void new Worker("./idle.js"));`),
  });
  const left = await project.vitest(["--pool=threads", "left.test", "-u"], {
    env: { TMPDIR: project.path("temp") },
  });
  expectCode(left, 0, `the workers of the package "pool"`);
  assert.match(project.flows("left.test.js")["leaves a worker"], /\nworker start idle.js \[effect\]$/);
  assert.deepEqual(readdirSync(project.path("temp")).filter((name) => name.startsWith("tracelock")), []);
});

Deno.test("drift fails each attempt, and a test that fails reports its own error and keeps its entry", async () => {
  const tests = (flaw) =>
    suite(`
      it("drifts", { retry: 1 }, traced(() => void ${flaw ? "two" : "one"}()));
      it("untraced", () => void ${flaw ? "two" : "one"}());
      it("throws", traced(async () => { ${flaw ? "await slow(1, () => api.read.call(null.x))" : "one()"}; }));
      it("soft", traced(() => { expect.soft(${flaw ? "two" : "one"}()).toBe(1); }));
      it("times out", { timeout: ${flaw ? 50 : 5000} }, traced(() => slow(${flaw ? 60_000 : 0}, one)));
      it("next", traced(() => void one()));
      describe("hook", () => {
        afterEach(() => { ${flaw ? "throw new Error('after');" : ""} });
        it("after", traced(() => void ${flaw ? "two" : "one"}()));
      });
      let round = 0;
      it("unsteady", { repeats: 1 }, traced(() => void (${flaw} && round++ ? api.read() : ${
        flaw ? "two" : "one"
      }())));
      ${flaw ? `it("new", traced(() => {}));` : ""}`);
  using project = await vitestProject({
    ...FILES,
    "vitest.config.js": vitestConfig(),
    "a.test.js": tests(false),
  });
  expectCode(await project.vitest(["-u"]), 0);
  const before = project.flows("a.test.js");
  project.write({ "a.test.js": tests(true) });

  const check = expectCode(await project.outcomes(), 1, `"times out" timed out while it was traced`);
  assert.equal(check.tests.drifts.match(/now calls `two`/g).length, 2);
  assert.match(check.tests.drifts, /accept it:\n {2}npx vitest run \.\/a\.test\.js -u/);
  assert.match(check.tests.new, /has no snapshot yet/);
  assert.deepEqual([check.tests.untraced, check.tests.next], ["passed", "passed"]);
  const column = tests(true).split("\n")[6].indexOf("null.x") + "null.".length + 1;
  assert.match(
    check.tests.throws,
    RegExp(
      `^TypeError.*\n.*a\\.test\\.js:7:${column}\\)?\n.*slow .*lib\\.js:4:${
        LIB.split("\n")[3].indexOf("then()") + 1
      }\\)`,
    ),
  );
  for (const name of ["throws", "soft", "times out", "after"]) {
    assert.doesNotMatch(check.tests[name], /Drift/);
  }

  const update = expectCode(await project.outcomes(["-u"]), 1);
  assert.match(update.tests.unsteady, /had different flows, so none is stored/);
  assert.deepEqual(project.flows("a.test.js"), { ...before, drifts: TWO, new: "" });
});

Deno.test("a run that leaves tests out loses no entry, and only a whole one removes those of deleted tests", async () => {
  const tests = (first, rest = "") =>
    suite(`vi.mock("./store.js");\n${first};
      describe("group", () => { it.each(["b", "c"])("row %s", () => void one()); });
      ${rest}`);
  const names = ["only", "skip", "gone", "broken", "hook"];
  using project = await vitestProject({
    ...FILES,
    "vitest.config.js": vitestConfig("{ all: true }", "pool: 'threads', isolate: false, maxWorkers: 1"),
    ...Object.fromEntries(
      names.map((
        name,
      ) => [`${name}.test.js`, tests(`it("a", () => void one())`, `it("d", () => void one());`)]),
    ),
  });
  const entries = () => Object.fromEntries(names.map((name) => [name, project.flows(`${name}.test.js`)]));
  expectCode(await project.vitest(["-u"]), 0);
  const all = { a: "one", d: "one", "group > row b": "one", "group > row c": "one" };
  const whole = Object.fromEntries(names.map((name) => [name, all]));
  assert.deepEqual(entries(), whole);

  expectCode(await project.vitest(["-t", "group.*b", "--shard=1/2", "-u"]), 0);
  project.write({ "gone.test.js": tests(`it("a", () => expect(two()).toBe(0))`) });
  expectCode(await project.vitest(["gone", "--bail=1", "-u"]), 1);
  assert.deepEqual(entries(), whole);

  project.write({
    "only.test.js": tests(`it.only("a", () => void two())`),
    "skip.test.js": tests(`it("a", ({ skip }) => skip(two()))`, `it.skip("d", () => {});`),
    "gone.test.js": tests(`it("a", () => void one())`),
    "broken.test.js": tests(`it("a", () => void two()); throw new Error("early")`),
    "hook.test.js": tests(`beforeAll(() => { throw new Error("before"); })`),
  });
  expectCode(await project.vitest(["-u"]), 1, "1 removed in __traces__/gone.test.js.trace");
  const { d: _, ...kept } = all;
  assert.deepEqual(entries(), { ...whole, only: { ...all, a: TWO }, gone: kept });
});

Deno.test("watch mode checks again after an edit of a module, and of the configuration", async () => {
  using project = await vitestProject({
    ...FILES,
    "vitest.config.js": vitestConfig(),
    "tracelock.config.js": "export default { all: true };",
    "a.test.js": suite(`it("a", () => void two());`),
  });
  expectCode(await project.vitest(["-u"]), 0);
  const watcher = spawn(NODE, ["node_modules/vitest/vitest.mjs", "--watch"], {
    cwd: project.root,
    env: { PATH: Deno.env.get("PATH"), TRACELOCK_CACHE: project.path("node_modules/.cache") },
  });
  const exit = once(watcher, "close");
  let output = "";
  let onOutput = () => {};
  for (const stream of [watcher.stdout, watcher.stderr]) {
    stream.on("data", (text) => (output += text, onOutput()));
  }
  const round = async (edit) => {
    output = "";
    const ended = new Promise((done) => onOutput = () => /for file changes/.test(output) && done());
    // The first edit may come before the watcher is ready.
    const repeat = setInterval(() => output || edit(), 1000);
    edit();
    await Promise.race([ended, exit]).finally(() => clearInterval(repeat));
    return stripVTControlCharacters(output);
  };
  try {
    assert.match(await round(() => {}), /1 passed/);
    const lib = LIB.replace("one() + one()", "one() + api.read()");
    assert.match(await round(() => project.write({ "lib.js": lib })), /Tests +1 failed/);
    const lenient = "export default { all: false };";
    assert.match(await round(() => project.write({ "tracelock.config.js": lenient })), /Tests +1 passed/);
  } finally {
    watcher.kill();
    await exit;
  }
});
