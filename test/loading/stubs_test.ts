// tracelock's own loading and file access never go through a test's stubs or module mocks.

import assert from "node:assert/strict";
import { expectCode } from "../e2e/project.ts";
import { shop } from "../e2e/shop.ts";
import { followProject } from "../follow/project.ts";
import { vitestProject } from "../vitest/project.ts";

/** Breaks every way to the disk, from a hook on, and notes who tried one. */
const SABOTAGE = `
  import fs from "node:fs";
  import { syncBuiltinESMExports } from "node:module";
  import path from "node:path";
  import url from "node:url";
  const { writeSync } = fs;
  const functionsOf = (holder, pattern) => Object.entries(Object.getOwnPropertyDescriptors(holder))
    .filter(([name, { value }]) => typeof value === "function" && pattern.test(name)).map(([name]) => [holder, name]);
  const targets = [
    ...functionsOf(fs, /^(?!mkdirSync).*Sync$/),
    ...functionsOf(path, /^(?:join|dirname|basename|relative)$/),
    [url, "pathToFileURL"],
    [process, "cwd"],
    ...globalThis.Deno ? functionsOf(Deno, /^(?!mkdirSync).*Sync$|^cwd$/) : functionsOf(process.binding("fs"), /^(?:open|readFileUtf8)$/),
  ];
  const originals = targets.map(([holder, name]) => holder[name]);
  export function sabotage() {
    for (const [holder, name] of targets) {
      holder[name] = () => { writeSync(2, "tripped " + name + new Error().stack); throw new Error(name + " is stubbed"); };
    }
    syncBuiltinESMExports();
  }
  export function restore() {
    targets.forEach(([holder, name], index) => holder[name] = originals[index]);
    syncBuiltinESMExports();
  }`;

const SHOP = `
  import { mkdirSync } from "node:fs";
  const makeFolder = mkdirSync;
  function reserve() {}
  function charge() {}
  export function checkout() { reserve(); charge(); try { makeFolder("temp"); } catch {} }`;

const RULES = `import { never } from "tracelock/rules";`;

function assertUntripped(run, code, ...texts) {
  assert.doesNotMatch(expectCode(run, code, ...texts).output, /tripped|is stubbed/);
}

/** Records with an obsolete entry about, then checks an edit that drifts and breaks a rule. */
async function recordAndDrift(project, file, run) {
  project.write({ [`__traces__/${file}.trace`]: "# tracelock 2\n\ntest gone\n\n# end\n" });
  assertUntripped(await run({ TRACELOCK_UPDATE: "1" }), 0, "1 recorded");
  assert.match(project.read(`__traces__/${file}.trace`), /fs\.mkdirSync temp \[effect\]/);
  project.edit("src/shop.js", "reserve(); charge();", "charge(); refund(); function refund() {}");
  assertUntripped(await run({}), 1, "no longer calls `reserve`", "never");
}

for (const runtime of ["deno", "node"]) {
  Deno.test(`under ${runtime}, a test that breaks the disk is recorded, followed and seen to drift`, async () => {
    using project = await followProject({
      "src/shop.js": SHOP,
      "src/job.js": `import { init } from "./work.js"; init();`,
      "test/sabotage.js": SABOTAGE,
      "a.test.js": `
        import { spawnSync } from "node:child_process";
        import { beforeEach, test } from "node:test";
        import { checkout } from "./src/shop.js";
        import { NODE } from "./test/programs.js";
        import { sabotage } from "./test/sabotage.js";
        import { never, traced } from "./test/tracelock.js";
        const [declare, before] = globalThis.Deno ? [Deno.test, Deno.test.beforeEach] : [test, beforeEach];
        const run = globalThis.Deno ? (args) => new Deno.Command(NODE, { args }).output() : (args) => spawnSync(NODE, args);
        before(sabotage);
        declare("buys", traced(async () => { checkout(); await run(["src/job.js"]); }, { rules: [never("*refund")] }));`,
    });
    await recordAndDrift(project, "a.test.js", (env) => project.run(runtime, ["a.test.js"], env));
    assert.match(project.flows("a.test.js").buys, /process src\/job.js \[effect\] → exit 0\n +init/);
    assert.deepEqual(project.litter(), []);
  });
}

Deno.test("under Vitest, a test that breaks the disk is recorded and seen to drift", async () => {
  using project = await vitestProject({
    "vitest.config.js":
      `import { tracelock } from "tracelock/vitest"; export default { plugins: [tracelock()] };`,
    "tracelock.config.js": `import { setup } from "tracelock"; ${RULES}
      export default await setup({ all: true, rules: [never("*refund")] });`,
    "src/shop.js": SHOP,
    "test/sabotage.js": SABOTAGE.replace(`[process, "cwd"],`, ""),
    "a.test.js": `
      import { afterAll, beforeAll, test, vi } from "vitest";
      import { checkout } from "./src/shop.js";
      import { restore, sabotage } from "./test/sabotage.js";
      vi.mock("node:util", () => ({}));
      beforeAll(sabotage);
      afterAll(restore);
      test("buys", () => { checkout(); });`,
  });
  await recordAndDrift(project, "a.test.js", (env) => project.vitest([], { env }));
});

Deno.test("on Node, module mocks and stubs reach what they would untraced, and nothing of ours", async () => {
  using project = await followProject({
    "src/late.js": `import "./spawner.cjs"; import "node:https"; export function late(text) { return text; }`,
    "src/spawner.cjs": `require("node:child_process");`,
    "a.test.js": `
      import assert from "node:assert/strict";
      import fs from "node:fs";
      import os, { hostname } from "node:os";
      import { before, mock, test } from "node:test";
      let late;
      before(async () => {
        for (const name of ["node:path", "node:util", "node:url", "acorn", "magic-string"]) mock.module(name, {});
        mock.method(os, "hostname", () => "stub");
        const reads = mock.method(fs, "readFileSync");
        ({ late } = await import("./src/late.js"));
        console.log("READ " + [...new Set(reads.mock.calls.map((call) => String(call.arguments[0]).split("/").at(-1)))]);
      });
      test("sees no stub by name", () => { assert.notEqual(late(hostname()), "stub"); });`,
  });
  const run = await project.run("node", ["--experimental-test-module-mocks"], { TRACELOCK_UPDATE: "1" });
  expectCode(run, 0, "READ late.js,spawner.cjs\n");
  assert.deepEqual(project.flows("a.test.js"), { "sees no stub by name": "late" });
});

Deno.test("under Deno, module mocks reach nothing of ours", async () => {
  using project = shop(
    `
    import { mock } from "node:test";
    Deno.test("mocks", async (t) => {
      for (const name of ["async_hooks", "path", "process", "url", "util"]) mock.module("node:" + name, {});
      await t.step("runs", traced(async () => (await import("./src/late.ts")).late(), { scope: "effects" }));
    });`,
    "",
    { "src/late.ts": `import "node:child_process"; export function late() {}` },
  );
  await project.update();
  assert.match(project.read("__traces__/shop_test.ts.trace"), /late \(src\/late.ts\)/);
});
