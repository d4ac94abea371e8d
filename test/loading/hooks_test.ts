// Modules load as they do untraced, whoever else has a hand in it, and still get their probes.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { backendProject, RUNTIMES } from "../backend/programs.ts";
import { expectCode } from "../e2e/project.ts";
import { packWorkTree } from "../packaging/work_tree.ts";

let built;
Deno.test.beforeAll(async () => void (built = await packWorkTree()));

const [DENO] = RUNTIMES.deno.run;
const [NODE] = RUNTIMES.node.run;
const OURS = "./tracelock.config.js";

/** Records a test file with a cold cache, and returns the calls in its snapshot. */
async function record(project, program, preloads, file) {
  for (const folder of [".tracelock", "__traces__"]) {
    rmSync(project.path(folder), { recursive: true, force: true });
  }
  const flags = preloads.flatMap((preload) => [program === DENO ? "--preload" : "--import", preload]);
  const args = program === DENO ? ["test", "-A", "--no-check", ...flags] : [...flags, "--test"];
  expectCode(await project.exec(program, [...args, file], { env: { TRACELOCK_UPDATE: "1" } }), 0);
  const entries = project.read(`__traces__/${file}.trace`).replace(
    /^ +(?:code: .*|revision: .*|await)\n/gm,
    "",
  );
  return entries.match(/(?<=^ +(?! )(?:await )?(?!await)).*/gm);
}

const TRANSFORM = `
  const seen = new Set();
  export function transform(url, { source, ...rest }) {
    if (seen.size === seen.add(url).size && !url.endsWith(".cjs")) throw new Error("asked twice for " + url);
    const text = typeof source === "string" ? source : new TextDecoder().decode(source);
    if (text.includes("__tl")) throw new Error("given probes in " + url);
    const made = url.endsWith(".sql")
      ? "export default function query() { return " + JSON.stringify(text) + "; }"
      : text.replace("@@", "'made'");
    return { ...rest, format: url.endsWith(".cjs") ? "commonjs" : "module", shortCircuit: true, source: made };
  }
  export const isMine = (url) => /(?:\\.sql|macro\\.c?js)$/.test(url);
  export const hooks = {
    load: (url, context, next) => isMine(url) ? transform(url, next(url, { ...context, format: "module" })) : next(url, context),
  };`;

Deno.test("other load hooks work before ours and after, and what they make is traced", async () => {
  using project = backendProject(built, "{ all: true }", {
    "test/transform.js": TRANSFORM,
    "test/hook.js": `import { registerHooks } from "node:module"; import { hooks } from "./transform.js";
      registerHooks(hooks);`,
    "test/async.js": `import { isMine, transform } from "./transform.js";
      export const load = async (url, context, next) =>
        isMine(url) ? transform(url, await next(url, { ...context, format: "module" })) : next(url, context);`,
    "test/register.js": `import { register } from "node:module"; register("./async.js", import.meta.url);`,
    "q.sql": "select 1",
    "macro.js": "export function macro() { return @@; }",
    "vendor/macro.js": "export const vendored = @@;",
    "macro.cjs": `var impl = require("./impl.cjs"); exports.own = function own() { return @@; };
      Object.defineProperty(exports, "total", { enumerable: true, get: function () { return impl.total; } });`,
    "impl.cjs": "exports.total = function total() { return 3; };",
    "a.test.js": `import assert from "node:assert/strict"; import { test } from "node:test";
      const load = (file) => import(file);
      test("a", async () => {
        if (process.getBuiltinModule("node:fs").existsSync("late")) await load("./test/hook.js");
        const files = ["./q.sql", "./macro.js", "./vendor/macro.js"];
        const [sql, { macro }, { vendored }] = await Promise.all(files.map(load));
        assert.deepEqual([sql.default(), macro(), vendored], ["select 1", "made", "made"]);
        if (!globalThis.Deno) assert.equal(typeof (await load("./macro.cjs")).total, "function");
        new (process.getBuiltinModule("node:sqlite").DatabaseSync)(":memory:").exec("select 1");
      });`,
  });
  const check = async (program, preloads) =>
    assert.deepEqual(
      (await record(project, program, preloads, "a.test.js")).filter((line) => !/existsSync|late/.test(line)),
      ["query (q.sql)", "macro (macro.js)", "sqlite SELECT ? [effect]"],
      `${program} ${preloads}`,
    );
  for (const [program, hook] of [
    [DENO, "./test/hook.js"],
    [NODE, "./test/hook.js"],
    [NODE, "./test/register.js"],
  ]) {
    await check(program, [hook, OURS]);
    await check(program, [OURS, hook]);
  }
  project.write({ late: "" });
  for (const program of [DENO, NODE]) await check(program, [OURS]);
});

const SERVICE = `export enum Tier { Guest, Gold }
  class Repo { find(id: number) { return id; } }
  export class Service {
    constructor(private repo = new Repo()) {}
    price(tier: Tier) { return [this.repo.find(tier)].map((n) => discount(n)); }
  }
  const discount = (n: number) => n / 2;`;

Deno.test("tsx works before and after, in either kind of project", async () => {
  using project = backendProject(built, "{ all: true }", {
    "service.ts": SERVICE,
    "a.test.ts": `import test from "node:test"; import { Service, Tier } from "./service";
      import { DatabaseSync } from "node:sqlite";
      test("a", () => { new Service().price(Tier.Gold); new DatabaseSync(":memory:").exec("select 1"); });`,
  });
  project.write({ "tracelock.config.mjs": project.read(OURS), "tracelock.config.mts": project.read(OURS) });
  const [js, ts] = ["./tracelock.config.mjs", "./tracelock.config.mts"];
  for (const type of ["module", "commonjs"]) {
    project.write({ "package.json": JSON.stringify({ type }) });
    // After a preload in TypeScript, tsx takes to asynchronous hooks.
    for (const preloads of [["tsx", js], [js, "tsx"], [ts, "tsx"]]) {
      assert.deepEqual(await record(project, NODE, preloads, "a.test.ts"), [
        "new Service (service.ts)",
        "Service.price (service.ts)",
        "Repo.find",
        "map callback",
        "discount",
        "sqlite SELECT ? [effect]",
      ], `${type} ${preloads}`);
    }
  }
});

const FROM = `var impl = require("./impl.cjs");`;
const forEach = (body) => `${FROM} Object.keys(impl).forEach(function (key) { ${body} });`;
const GETTER =
  `Object.defineProperty(exports, key, { enumerable: true, get: function () { return impl[key]; } });`;

/** Each exports `total` as a compiler would. */
const EXPORTS = {
  named:
    `${FROM} Object.defineProperty(exports, "total", { enumerable: true, get: function () { return impl.total; } });`,
  method:
    `${FROM} Object.defineProperty(module.exports, 'total', { enumerable: true, get() { return impl["total"]; } });`,
  local: `const { total } = require("./impl.cjs");
    Object.defineProperty(exports, "total", { enumerable: true, get: function get() { return total; } });`,
  babel: forEach(`if (key === "default" || key === "__esModule") return;
    if (key in exports && exports[key] === impl[key]) return; ${GETTER}`),
  rollup: forEach(`if (key !== 'default' && !Object.prototype.hasOwnProperty.call(exports, key)) ${GETTER}`),
  tsc: `var __exportStar = function (m, exports) { Object.assign(exports, m); };
    __exportStar(require("./impl.cjs"), exports);`,
  esbuild:
    `Object.assign(exports, require("./impl.cjs")); 0 && (module.exports = { ...require("./impl.cjs") });`,
  umd: `(function (factory) { factory(exports, require("./impl.cjs")); })(function (exports, impl) {
    Object.defineProperty(exports, "total", { enumerable: true, get: function () { return impl.total; } });
  });`,
};

Deno.test("CommonJS keeps its exports, and `require` its extensions and its ES modules", async () => {
  const names = Object.keys(EXPORTS);
  using project = backendProject(built, `{ all: true, exclude: ["esm/**"] }`, {
    ...Object.fromEntries(names.map((name) => [`${name}.cjs`, EXPORTS[name]])),
    "impl.cjs": "exports.total = function total() { return 3; };",
    "old.cjs": `exports.word = () => "OLD";`,
    "lone.mjs": "export function lone() {}",
    "esm/a.js": `import { existsSync } from "node:fs"; export { b } from "./b.js";`,
    "esm/b.js": "export const b = 2;",
    "testdata/broken.js": "export default function( {",
    "broken.cjs": "exports.a = (;",
    "test/pass.js": `import { registerHooks } from "node:module";
      registerHooks({ load(url, context, next) {
        const loaded = next(url, context);
        return { ...loaded, source: loaded.source && String(loaded.source) };
      } });`,
    "a.test.js": `import assert from "node:assert/strict"; import { test } from "node:test";
      import { createRequire } from "node:module";
      ${names.map((name) => `import { total as ${name} } from "./${name}.cjs";`).join("\n")}
      const require = createRequire(import.meta.url);
      const old = require.extensions[".cjs"] ?? require.extensions[".js"];
      require.extensions[".cjs"] = (module, file) => {
        const compile = module._compile;
        module._compile = (code, ...rest) => compile.call(module, code.replace('() => "OLD"', '() => "NEW"'), ...rest);
        old(module, file);
      };
      test("a", async () => {
        assert.equal(new Set([${names}]).size, 1);
        assert.deepEqual([named(), require("./old.cjs").word(), require("./esm/a.js").b], [3, "NEW", 2]);
        require("./lone.mjs").lone();
        assert.throws(() => require("./broken.cjs"), SyntaxError);
        const broken = "./testdata/broken.js";
        await assert.rejects(import(broken), globalThis.Deno ? TypeError : SyntaxError);
      });`,
  });
  for (const [program, ...others] of [[DENO], [NODE], [NODE, "./test/pass.js"]]) {
    assert.deepEqual((await record(project, program, [...others, OURS], "a.test.js")).slice(1), [
      "total (impl.cjs)",
      "word (old.cjs)",
      "lone (lone.mjs)",
    ]);
  }
  project.write({ [OURS]: project.read(OURS).replace("esm/**", "none") });
  expectCode(
    await project.start(RUNTIMES.deno.test, ["a.test.js"]),
    0,
    `"esm/a.js" is an ES module with imports, and Deno calls no load hook when \`require\` loads one`,
  );
});
