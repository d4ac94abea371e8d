import assert from "node:assert/strict";
import { expectCode } from "./project.ts";
import { entries, shop, swapCalls } from "./shop.ts";

/** The same tests with `traced()`, and with `all` in its place, give the same entries, and notice drift. */
async function expectBothWays(tests, expected) {
  for (const [source, options] of [[tests, ""], [tests.replaceAll("traced(", "("), "{ all: true }"]]) {
    using project = shop(source, options);
    await project.update();
    assert.deepEqual(entries(project), expected);
    expectCode(await project.test(["--shuffle"]), 0);
    swapCalls(project);
    expectCode(await project.test(), 1, "now calls `charge` before `reserve`");
  }
}

Deno.test("Deno.test with definitions, tables, hooks and concurrent steps", () =>
  expectBothWays(
    `const sleep = () => new Promise((resolve) => setTimeout(resolve, Math.random() * 5));
    Deno.test.beforeEach(reserve);
    Deno.test(traced({ name: "definition", fn() { checkout(); } }));
    Deno.test(traced(function named() { charge(); }));
    Deno.test.each([[1], [2]])("row %d", traced(async (n, t) => { await t.step("step", () => { n > 1 && charge(); }); }));
    Deno.test("together", { sanitizeExit: false }, traced(async (t) => {
      const step = (fn) => t.step(fn.name, async () => { await sleep(); fn(); await sleep(); fn(); });
      await Promise.all([step(charge), step(reserve)]);
    }));`,
    {
      definition: "checkout, reserve, charge",
      named: "charge",
      "row 1": "",
      "row 1 > step": "",
      "row 2": "",
      "row 2 > step": "charge",
      together: "",
      "together > charge": "2× charge",
      "together > reserve": "2× reserve",
    },
  ));

Deno.test("node:test with suites, hooks, subtests and callbacks", () =>
  expectBothWays(
    `import test, { before, beforeEach, describe, it } from "node:test";
    before(charge);
    describe("shop", () => {
      beforeEach(reserve);
      it("buys", traced(() => { checkout(); }));
      describe("inner", () => it("pays", traced(async () => { await null; charge(); })));
    });
    test("parent", traced(async (t) => { reserve(); await t.test("child", () => { charge(); }); }));
    test("callback", traced((_, done) => { setTimeout(() => { charge(); done(); }, 1); }));
    test("skips", traced((t) => { charge(); t.skip(); }));`,
    {
      callback: "charge",
      parent: "reserve",
      "parent > child": "charge",
      "shop > buys": "checkout, reserve, charge",
      "shop > inner > pays": "charge",
    },
  ));

Deno.test("a bdd library, which awaits hooks and bodies from code that has no probes", async () => {
  const bdd = `let suite;
    export function describe(name, declare) {
      const { hooks, tests } = suite = { hooks: [], tests: [] };
      declare();
      Deno.test(name, async (t) => {
        for (const [name, fn] of tests) await t.step(name, async (t) => { for (const hook of hooks) await hook(); await fn.call({ own: 1 }, t); });
      });
    }
    export const beforeEach = (hook) => suite.hooks.push(hook);
    export const it = (...test) => suite.tests.push(test);`;
  using project = shop(
    `import { beforeEach, describe, it } from "./vendor/bdd.js";
    describe("shop", () => {
      beforeEach(() => reserve());
      beforeEach(() => charge());
      it("plain", () => { reserve(); });
      it("wrapped", traced(function () { if (this.own) charge(); }));
    });`,
    "{ all: true }",
    { "vendor/bdd.js": bdd },
  );
  await project.update();
  assert.deepEqual(entries(project), {
    shop: "",
    "shop > plain": "reserve, charge, reserve",
    "shop > wrapped": "charge",
  });
});

Deno.test("name and other options pass on to steps, which may set their own", async () => {
  using project = shop(`Deno.test("x", traced(async (t) => {
    await t.step("inherits", () => { checkout(); });
    await t.step("own", traced(() => { checkout(); }, { depth: 2, ignore: ["charge"] }));
  }, { name: "renamed", depth: 1 }));`);
  await project.update();
  assert.deepEqual(entries(project), {
    renamed: `options: {"depth":1}`,
    "renamed > inherits": `options: {"depth":1}, checkout`,
    "renamed > own": `options: {"ignore":["charge"],"depth":2}, checkout, reserve`,
  });
  project.edit("shop_test.ts", "depth: 1 }", "depth: 3 }");
  const { output } = expectCode(
    await project.test(),
    1,
    "the option `depth` is now `3`; the snapshot was recorded with `1`",
  );
  assert.doesNotMatch(output, /now calls/);
});

Deno.test("the samples of deno test --doc run as they would, and all leaves them alone", async () => {
  const documented =
    "/**\n * ```ts\n * console.log(\"sample ran\", one());\n * ```\n */\nexport const one = () => 1;";
  using project = shop(undefined, "{ all: true }", { "src/one.ts": documented });
  expectCode(await project.update(["--doc"]), 0, "sample ran 1", "2 passed");
  assert.ok(!project.exists("src/__traces__"));
});
