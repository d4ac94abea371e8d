import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { BaseCache } from "../../src/cli/compare/base_cache.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";
import { CliProject, committed, SHOP, SWAP } from "./command.ts";

const NO_SETUP = { "deno.json": null, "tracelock.config.ts": null };
const PAYS = `import { pay } from "./shop.ts";\nDeno.test("pays", () => pay());\n`;

/** Every file below a folder, git's own too, with its content. */
function contentsOf(folder) {
  return readdirSync(folder, { recursive: true }).sort().map((name) => join(folder, name))
    .map((path) => [path, statSync(path).isFile() && readFileSync(path, "base64")]);
}

async function reportOf(project, args, code, options) {
  const run = expectCode(await project.cli(["compare", ...args, "--reporter=json"], options), code);
  const report = JSON.parse(run.stdout);
  const statuses = Object.fromEntries(report.tests.map(({ name, status }) => [name, status]));
  return { ...report, statuses, stderr: run.stderr };
}

const namesOf = (tests) => tests.map(({ name }) => name);

Deno.test("compare needs no setup, leaves the repository as it was, and caches the base", async () => {
  using project = await committed({
    ...NO_SETUP,
    "app/shop.ts": SHOP["shop.ts"],
    "app/shop_test.ts": `${PAYS}Deno.test("writes", () => Deno.writeTextFileSync("out.txt", ""));`,
    "app/__traces__/shop_test.ts.trace": "<<<<<<< no snapshot at all",
  });
  project.edit("app/shop.ts", ...SWAP.slice(1));
  const options = { cwd: "app", env: { TRACELOCK_CACHE: project.path("cache") } };
  const compare = async (args, ...expected) =>
    expectCode(await project.cli(["compare", ...args], options), ...expected);
  const state = () => ["app", ".git"].flatMap((folder) => contentsOf(project.path(folder)));
  project.write({ ".git/info/exclude": "cache", "app/deno.json": "{}" });
  const before = state();

  const { output } = await compare(
    ["--runs=2"],
    0,
    "Tracing HEAD",
    "`pay` now calls `charge` before `reserve`",
  );
  assert.doesNotMatch(output, /accept|review|snapshot/);
  assert.deepEqual(state(), before);
  await compare(["HEAD", "--runs=1", "--fail-on", "flow"], 1, "cached traces", "shop.ts:1");
  project.write({ "app/.env": "MODE=other" });
  await compare(["--runs=1", "--fail-on=behaviour"], 0, "Tracing HEAD", "untracked .env");
  await compare(["mian"], 2, "git knows no such commit");
  await compare(["--junit-path=a.xml"], 2, "cannot take --junit-path");
});

Deno.test("compare sets aside what varies, and tells of each test that it could not compare", async () => {
  const tests = (side, more) => `import { traced } from "tracelock";
    import { greet } from "./mail.ts";
    import { pay } from "./shop.ts";
    const count = Deno.env.get("COUNTS") + "${side}";
    Deno.writeTextFileSync(count, ".", { append: true });
    const isOdd = Deno.readTextFileSync(count).length % 2 === 1;
    Deno.test("pays", () => pay());
    Deno.test("varies at the base", () => ${side === "base" ? "isOdd ? greet() : pay()" : "{}"});
    Deno.test("varies now", () => ${side === "base" ? "{}" : "isOdd ? greet() : pay()"});
    Deno.test("was broken", async (t) => { if (${
      side === "base"
    }) throw new Error(); await t.step("step", greet); });
    Deno.test("breaks", async (t) => { if (${
      side !== "base"
    }) throw new Error("boom"); await t.step("step", greet); });
    Deno.test("has options", traced(greet, { depth: ${side.length} }));
    ${more}`;
  using project = await committed({
    ...SHOP,
    "mail_test.ts": null,
    "shop_test.ts": tests("base", `Deno.test("gone", () => { greet(); greet(); });`),
    "lost_test.ts": `Deno.test("lost", () => {});`,
  });
  project.edit(...SWAP);
  project.write({
    "shop_test.ts": tests("newer", `Deno.test("new", () => greet());`),
    "lost_test.ts": `throw new Error("at load");`,
  });
  const options = { env: { COUNTS: project.path(".git/count_") } };
  const report = await reportOf(project, ["--runs=2"], 0, options);
  assert.deepEqual(report.statuses, {
    breaks: "failed",
    "has options": "untraced",
    new: "missing",
    pays: "drifted",
  });
  assert.deepEqual(namesOf(report.comparison.unsteady), ["varies at the base", "varies now"]);
  assert.deepEqual(namesOf(report.comparison.failedAtBase), ["was broken", "was broken > step"]);
  assert.deepEqual(namesOf(report.removed), ["gone"]);
  assert.deepEqual(report.problems.map(({ file }) => file), ["lost_test.ts"]);
  assert.match(report.stderr, /The comparison is not complete/);
  assert.ok(report.stderr.includes(`${project.path("shop_test.ts")}:11`), report.stderr);

  const run = await project.cli([
    "compare",
    "--filter=/pays|breaks/",
    "--runs=1",
    "--fail-on=behaviour",
    "shop_test.ts",
  ], options);
  expectCode(run, 1, "1 test failed on the newer side");
  expectCode(
    await project.cli(["compare", "--filter=breaks", "shop_test.ts"], options),
    2,
    "Nothing can be compared",
  );
});

Deno.test("compare runs a base from before tracelock, in a workspace that reaches outside the repository", async () => {
  const manifest = (imports) =>
    JSON.stringify({ workspace: ["./shop"], imports: { outer: "../../outer.ts", ...imports } });
  using project = await committed({
    ...NO_SETUP,
    "outer.ts": "export const outer = 1;",
    "outer.txt": "",
    "repo/.gitignore": ".env",
    "repo/data.txt": "",
    "repo/app/deno.json": manifest({}),
    "repo/app/.env": "secret",
    "repo/app/options.ts": "export const options = { depth: 1 };",
    "repo/app/shop/deno.json": `{ "name": "@app/shop", "exports": "./shop.ts" }`,
    "repo/app/shop/shop.ts": SHOP["shop.ts"],
    "repo/app/shop_test.ts": `import "outer";
      ${PAYS.replace("./shop.ts", "@app/shop")}
      Deno.test("reads", () => [".env", "../data.txt", "../../outer.txt"].forEach((path) => Deno.readFileSync(path)));`,
  }, "repo");
  symlinkSync(REPO, project.path("tracelock"));
  project.edit("repo/app/shop/shop.ts", ...SWAP.slice(1));
  project.write({
    "repo/app/deno.json": manifest({ tracelock: "../../tracelock/mod.ts", more: "../../outer.txt" }),
    "repo/app/options.ts": `export const options = { ignore: ["round"], include: ["shop", "later"] };`,
    "repo/app/later/later.ts": "",
    "repo/app/tracelock.config.ts": `import { options } from "./options.ts";\n${
      config("{ ...options, exclude: [\"options.ts\"] }")
    }`,
  });
  await project.commit("repo");
  project.edit("repo/app/shop/shop.ts", "charge(); reserve();", "");
  const report = await reportOf(project, ["HEAD~1..HEAD", "--runs=1"], 0, { cwd: "repo/app" });
  assert.deepEqual(report.statuses, { pays: "drifted", reads: "matched" });
  assert.deepEqual(report.causes.map(({ summary }) => summary), [
    "`pay` now calls `charge` before `reserve`",
  ]);
  assert.deepEqual(report.comparison.dependencies, ["deno.json"]);
});

Deno.test("Ctrl-C stops a comparison, and leaves nothing behind", async () => {
  using project = await committed({
    ...NO_SETUP,
    "shop.ts": SHOP["shop.ts"],
    "shop_test.ts": PAYS,
  });
  project.write({
    "shop_test.ts": `Deno.test("slow", () => new Promise(() => {
      console.log(btoa(Deno.cwd()) + " hangs");
      setInterval(() => {}, 1000);
    }));`,
  });
  const before = contentsOf(project.root);
  const run = project.start(["compare"]);
  const copy = atob(/(\S+) hangs/.exec(await run.until(" hangs"))[1]);
  assert.ok(existsSync(copy));
  assert.equal((await run.interrupt()).code, 130);
  assert.ok(!existsSync(copy.replace(/.mirror.*/, "")));
  assert.deepEqual(contentsOf(project.root), before);
});

Deno.test("compare proves an extraction, and believes no stale trace", async () => {
  using project = await committed({
    ...NO_SETUP,
    ".gitignore": "dist",
    "package.json": `{ "type": "module", "exports": "./dist/built.js" }`,
    "dist/built.js": "export function built() {}",
    "dist/large.bin": new Uint8Array(33 << 20),
    "shop.ts": SHOP["shop.ts"],
    "shop_test.ts": `${PAYS}import { built } from "./dist/built.js";
      Deno.test("reads", () => { if (Deno.readTextFileSync(Deno.env.get("STATE"))) built(); });`,
    ".git/state": "",
  });
  project.edit(
    "shop.ts",
    "reserve(); charge(); }",
    "settle(); }\nfunction settle() { reserve(); charge(); }",
  );
  const options = { env: { STATE: project.path(".git/state") } };
  await reportOf(project, ["--runs=1"], 0, options);
  project.write({ ".git/state": "changed" });
  const report = await reportOf(project, ["--runs=2", "--fail-on=flow"], 0, options);
  assert.deepEqual(report.statuses, { pays: "tolerated", reads: "matched" });
  assert.match(report.causes[0].summary, /`settle` was extracted from `pay`/);
  assert.match(report.stderr, /cached traces[^]*Both sides ran the work tree's dist\/built.js/);
});

Deno.test("the cache keeps only the bases that were used last", () => {
  using project = new CliProject();
  for (let commit = 0; commit < 22; commit++) new BaseCache(project.path("cache"), commit).write([commit]);
  assert.equal(readdirSync(project.path("cache/bases")).length, 20);
  assert.deepEqual(new BaseCache(project.path("cache"), 21).read(), [21]);
});
