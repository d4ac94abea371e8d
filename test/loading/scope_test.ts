import assert from "node:assert/strict";
import { globMatcher } from "../../src/harness/loading/globs.ts";
import { instrument } from "../../src/instrument/instrument.ts";
import { config, expectCode, Project } from "../e2e/project.ts";

Deno.test("brackets in a glob match as they are written", () => {
  for (const name of [
    "(shop)",
    "[id]",
    "[...slug]",
    "[[...all]]",
    "(.)photo",
    "(..)(..)up",
    "[id=int]",
    "@modal",
    "$id",
    "(a)/[b]",
  ]) {
    for (const glob of [`app/${name}`, `app/${name}/**`, `**/${name}/*.{ts,tsx}`, `./app/${name}/page.ts`]) {
      assert.ok(globMatcher([glob])(`app/${name}/page.ts`), glob);
      assert.ok(
        globMatcher([glob], (path) => `app/${name}/page.ts`.startsWith(path))(`app/${name}/page.ts`),
        glob,
      );
    }
  }
  assert.ok(!globMatcher(["app/(shop)/**"])("app/shop/page.ts"));
  assert.ok(!globMatcher(["app/[id]/**"], () => true)("app/i/page.ts"));
  for (const glob of ["src/[ab].ts", "src/(a|b).ts", "src/@(a).ts", "src/!(b).ts", "src/{a,b}.ts"]) {
    assert.ok(globMatcher([glob], (path) => path === "src")("src/a.ts"), glob);
  }
});

Deno.test("a route's folder is traced, and a glob that matches no file is reported", async () => {
  using project = new Project({
    "tracelock.config.ts": config(`{ all: true, include: ["routes/(shop)/**", "routes/**/*.tsx"] }`),
    "routes/(shop)/cart.ts": "function auth() {}\nexport function show() { auth(); }",
    "a_test.ts": `import { show } from "./routes/(shop)/cart.ts"; Deno.test("shows", () => show());`,
  });
  expectCode(await project.update(), 0, "`include` has `routes/**/*.tsx`, which matches no file.");
  assert.match(project.read("__traces__/a_test.ts.trace"), /^ +show \(routes\/\(shop\)\/cart.ts\)$/m);
  project.edit("routes/(shop)/cart.ts", "auth();", "");
  expectCode(await project.test(), 1, "no longer calls `auth`");
  project.edit("tracelock.config.ts", "(shop)", "(shpo)");
  expectCode(await project.test(), 1, `"routes/(shpo)/**" and "routes/**/*.tsx", which match no file.`);
});

Deno.test("a source map hides only what it can vouch that a transpiler wrote", () => {
  const namesWith = (mappings) =>
    instrument({
      url: "file:///built.js",
      role: "traced",
      source:
        "function helper() {}\nexport function run() { check(); }\nfunction check() {}\n//# sourceMappingURL=a.map",
      readMap: () => JSON.stringify({ version: 3, sources: ["built.ts"], names: [], mappings }),
    }).sites.map(({ name }) => name).join();
  assert.equal(namesWith(";AAAA,OAAO;AACP,SAAS"), "run,check");
  // It ends early, is too coarse, points into a word, points past a line's end, or is empty.
  assert.equal(namesWith(";AAAA,OAAO"), "run,check");
  assert.equal(namesWith(";;AAAA"), "helper,run,check");
  assert.equal(namesWith(";AAAA,GAAG;AACH"), "helper,run,check");
  assert.equal(namesWith(";AAAA,wDAAwD;AACxD"), "helper,run,check");
  assert.equal(namesWith(""), "helper,run,check");
});

Deno.test("where Node reads exports from the probed text, only the functions that it reads go without", () => {
  const source =
    `Object.defineProperty(exports, "a", { enumerable: true, get: function () { return impl.a; } });
    Object.defineProperty(exports, "b", { get: function () { return compute(); } });
    Object.keys(impl).forEach(function (key) { exports[key] = function wrapper() {}; });`;
  const { sites } = instrument({ url: "file:///a.cjs", role: "traced", source, isLexed: true });
  assert.deepEqual(sites.map(({ name }) => name), ["get b", "wrapper"]);
});

Deno.test("a stale map hides no call, and a generated module's random name is no drift", async () => {
  using project = new Project({
    "tracelock.config.ts": config("{ all: true, effects: false }"),
    "built.js":
      "export const version = 1;\nexport function run() { check(); }\nfunction check() {}\n//# sourceMappingURL=built.js.map",
    "built.js.map": `{"version":3,"sources":["built.ts"],"names":[],"mappings":"AAAA"}`,
    "1700000000000-init.js": "export function up() {}",
    "a_test.js": `import { mkdtempSync } from "node:fs";
      import { run } from "./built.js"; import { up } from "./1700000000000-init.js";
      Deno.test("runs", () => { run(); up(); });
      Deno.test("generates", async () => {
        const folder = Deno.makeTempDirSync({ dir: ".", prefix: "tmp_" });
        const names = ["a-" + crypto.randomUUID(), "b_" + Date.now(), "c." + Deno.pid, "d" + Math.random(), "plain"];
        for (const file of [...names, folder + "/e", mkdtempSync("out-") + "/f"].map((name) => "./" + name + ".js")) {
          Deno.writeTextFileSync(file, "export default function () {}");
          (await import(file)).default();
        }
      });`,
  });
  await project.update();
  assert.deepEqual(project.read("__traces__/a_test.js.trace").match(/\S+ \(.*\)$/gm).sort(), [
    "a-<id> (a-<id>.js)",
    "b_<id> (b_<id>.js)",
    "c.<id> (c.<id>.js)",
    "d0.<id> (d0.<id>.js)",
    "e (tmp_<id>/e.js)",
    "f (out-<id>/f.js)",
    "plain (plain.js)",
    "run (built.js)",
    "up (1700000000000-init.js)",
  ]);
  project.edit("built.js", "check();", "");
  expectCode(await project.test(), 1, "no longer calls `check`", "generates ... ok");
});
