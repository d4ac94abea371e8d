import assert from "node:assert/strict";
import { validateOptions } from "../../src/harness/options/validate.ts";
import { config, expectCode, Project } from "./project.ts";
import { entries, shop, swapCalls } from "./shop.ts";

Deno.test("an unknown or mistyped option is refused, with the nearest valid name", async () => {
  for (const [receiver, options, message] of [
    ["setup", { exlude: [] }, `setup() has no option "exlude". Did you mean "exclude"?`],
    ["traced", { Values: true }, `traced() has no option "Values". Did you mean "values"?`],
    ["setup", { limits: { sise: 1 } }, `setup() has no option "limits.sise". Did you mean "limits.size"?`],
    ["traced", { all: true }, `traced() has no option "all". It belongs in setup().`],
    ["setup", { name: "x" }, `setup() has no option "name". It belongs in traced().`],
    [
      "record",
      { scope: "module" },
      `The option "scope" of record() must be "all" or "modules" or "effects", not "module".`,
    ],
    [
      "setup",
      { exclude: "src" },
      `The option "exclude" of setup() must be a list of globs, such as ["src/**"], not "src".`,
    ],
    ["traced", { depth: 0 }, `The option "depth" of traced() must be a whole number from 1 up, not 0.`],
    ["traced", "name", `traced() takes an object of options, not "name".`],
  ]) assert.throws(() => validateOptions(receiver, options), { message });
  using project = shop(undefined, "{ brances: false }");
  expectCode(await project.test(), 1, `Did you mean "branches"?`);
});

Deno.test("an include that names nothing is refused, since every trace would be empty", async () => {
  using project = shop(undefined, `{ include: ["scr/**"] }`);
  expectCode(
    await project.test(["--", "-u"]),
    1,
    `"scr/**", which is neither in the project nor an installed npm package`,
  );
  project.write({ "tracelock.config.ts": config() });
  project.edit("shop_test.ts", "}));", `}, { include: ["src/shpo.ts"] }));`);
  expectCode(await project.test(["--", "-u"]), 1, `"src/shpo.ts", which matches no traced module`);
});

Deno.test("tests, helpers and dependencies are left out, and an npm package can be opted in", async () => {
  const files = {
    "package.json": `{ "type": "module", "dependencies": { "esm": "1", "cjs": "1" } }`,
    "node_modules/esm/package.json":
      `{ "name": "esm", "version": "1.0.0", "type": "module", "main": "main.js" }`,
    "node_modules/esm/main.js": "export function viaEsm(f) { f(); }",
    "node_modules/cjs/package.json": `{ "name": "cjs", "version": "1.0.0" }`,
    "node_modules/cjs/index.js": "exports.viaCjs = function (f) { f(); };",
    "test/helpers.ts": "export function viaHelper(f) { f(); }",
  };
  using project = shop(
    `import { viaEsm } from "esm"; import { viaCjs } from "cjs"; import { viaHelper } from "./test/helpers.ts";
    Deno.test("x", traced(() => viaHelper(() => viaEsm(() => viaCjs(charge)))));`,
    "",
    files,
  );
  await project.update();
  assert.equal(entries(project).x, "charge");
  project.write({ "tracelock.config.ts": config(`{ include: ["esm", "npm:cjs"] }`) });
  await project.update();
  assert.match(entries(project).x, /\}, viaEsm \(npm:esm\/main.js\), viaCjs \(npm:cjs\/index.js\), charge$/);
});

Deno.test("a dependency's effects are recorded, whatever the project itself imports", async () => {
  const dependency = `import fs from "node:fs"; export const load = () => fs.readFileSync("deno.json");`;
  using project = shop(
    `import { load } from "./vendor/load.js"; Deno.test("x", traced(() => { load(); }));`,
    "",
    { "vendor/load.js": dependency },
  );
  await project.update();
  assert.equal(entries(project).x, "fs.readFileSync deno.json [effect]");
});

Deno.test("a workspace is one project, with its import maps and symbolic links", async () => {
  using project = new Project({
    "lib/deno.json": `{ "name": "@shop/lib", "exports": "./mod.ts" }`,
    "lib/mod.ts": "export function shared() {}",
    "real/linked.ts": "export function linked() {}",
    "app/deno.json": `{ "imports": { "~/": "./link/" } }`,
    "app/app_test.ts":
      `import { traced } from "tracelock"; import { shared } from "@shop/lib"; import { linked } from "~/linked.ts";
      Deno.test("x", traced(() => { shared(); linked(); }));`,
  });
  project.edit("deno.json", `"lock"`, `"workspace":["lib","app"],"lock"`);
  Deno.symlinkSync("../real", project.path("app/link"));
  await project.update([], { cwd: "app" });
  assert.deepEqual(entries(project, "app/__traces__/app_test.ts.trace"), {
    x: "shared (lib/mod.ts), linked (app/link/linked.ts)",
  });
});

Deno.test("past a limit, the test fails naming the busiest functions, and the remedy works", async () => {
  const noisy = `export function heads() {} export function tails() {}
    export function flips() { for (let i = 0, x = 1; i < 1e5; i++) ((x = x * 48271 % 2147483647) & 8 ? heads : tails)(); }
    export function down(n) { n && down(n - 1); }`;
  using project = shop(
    `import { down, flips } from "./src/noisy.js";
    Deno.test("wide", traced(flips, { limits: { size: 1000 } }));
    Deno.test("deep", traced(() => down(200), { limits: { depth: 100 } }));
    Deno.test("mended", traced(flips, { limits: { size: 1000 }, ignore: ["heads", "tails"], branches: false }));`,
    "",
    { "src/noisy.js": noisy },
  );
  expectCode(
    await project.test(["--", "-u"]),
    1,
    /more than 1,000 steps.*\nThe busiest functions:\n {2}(heads|tails) {2}src\/noisy.js:1\n/,
    /nest more than 100 deep.\nThe busiest functions:\n {2}down .*\n.*ignore: \["down"\].*limits: \{ depth \}/,
  );
  assert.deepEqual(Object.keys(entries(project)), ["mended"]);
});

Deno.test("a spied object is restored when the test throws, and one that cannot be spied on is refused", async () => {
  using project = shop(`const db = { query() {} }, { query } = db;
    Deno.test("throws", traced(() => { db.query(); throw new Error("its own"); }, { spy: { db } }));
    Deno.test("restored", () => { if (db.query !== query) throw new Error("not restored"); });
    Deno.test("frozen", traced(() => {}, { spy: { cold: Object.freeze({ query }) } }));`);
  expectCode(
    await project.test(),
    1,
    "its own",
    "restored ... ok",
    `Cannot spy on "cold": its method "query" cannot be replaced`,
  );
});

Deno.test("TraceDriftError carries the changes, and colour follows the terminal", async () => {
  using project = shop(`import { TraceDriftError } from "tracelock";
    Deno.test("buys", async (t) => {
      try { await traced(() => { checkout(); })(t); } catch (error) {
        console.log(error instanceof TraceDriftError, JSON.stringify(error.changes.map(({ type, callee, location }) => [type, callee, location])));
        console.log(JSON.stringify(error.message));
      }
    });`);
  await project.update();
  swapCalls(project);
  const changes =
    `true [["reordered",{"kind":"function","name":"charge","file":"src/shop.ts","line":2},{"file":"src/shop.ts","line":3}]]`;
  const red = "\\u001b[31m-   reserve";
  assert.ok(
    !expectCode(await project.test([], { env: { NO_COLOR: undefined } }), 0, changes).output.includes(red),
  );
  expectCode(await project.test([], { env: { NO_COLOR: undefined, FORCE_COLOR: "1" } }), 0, red);
});

Deno.test("under plain deno test, a reporter gets each test, and one that throws hides no verdict", async () => {
  using project = shop(undefined, "", {
    "reporter.ts":
      `export const mine = { name: "mine", onTest({ name, status }) { console.log("saw", name, status); throw new Error("oops"); } };`,
    "tracelock.config.ts": `import { mine } from "./reporter.ts";\n${config("{ reporters: [mine] }")}`,
  });
  expectCode(
    await project.test(),
    1,
    "saw buys missing",
    `the reporter "mine" threw: oops`,
    "no snapshot yet",
  );
  expectCode(await project.update(), 0, "saw buys recorded");
  expectCode(await project.test([], { env: { CI: "1" } }), 0, "saw buys matched");
});

Deno.test("names are as the user wrote them, where the transpiler numbers one", async () => {
  const source =
    `export function run(status: number, sha1 = 1) { function fetch() {} if (status && sha1) fetch(); }
    export const unused = () => fetch(status);`;
  using project = shop(`import { run } from "./src/run.ts"; Deno.test("x", traced(() => run(1)));`, "", {
    "src/run.ts": source,
  });
  await project.update();
  assert.match(
    entries(project).x,
    /^run \(src\/run.ts\), run.fetch, branches, src\/run.ts, run: if \(status && sha1\) then #/,
  );
});
