// `compare` in the states that real repositories are in.

import assert from "node:assert/strict";
import { chmodSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { failedFiles } from "../../src/cli/compare/failed_files.ts";
import { gapsOf } from "../../src/cli/compare/gaps.ts";
import { inTempFolder } from "../../src/cli/runner/temp_folder.ts";
import { TracelockError } from "../../src/shared/error.ts";
import { DENO, expectCode } from "../e2e/project.ts";
import { committed, SHOP, SWAP } from "./command.ts";

const NO_SETUP = { "deno.json": null, "tracelock.config.ts": null };
const PAYS = `import { pay } from "./shop.ts";\nDeno.test("pays", () => pay());\n`;

const namesOf = (tests) => tests.map(({ name }) => name);
const statusesOf = ({ tests }) => Object.fromEntries(tests.map(({ name, status }) => [name, status]));

Deno.test("compare runs from a hook, in a folder of a linked work tree that is sparse", async () => {
  using project = await committed({
    ...NO_SETUP,
    "main/app/deno.json": "{}",
    "main/app/shop/shop.ts": SHOP["shop.ts"],
    "main/app/shop/shop_test.ts": `${PAYS}Deno.test("is in no repository", () => {
      if (["GIT_DIR", "GIT_INDEX_FILE"].some((name) => Deno.env.has(name))) throw new Error();
    });`,
    "main/app/far/far_test.ts": `Deno.test("far", () => {});`,
    "main/app/far/dropped_test.ts": `Deno.test("dropped", () => {});`,
    "main/app/far/near_test.ts": `Deno.test("brought in by hand", () => {});`,
  }, "main");
  await project.git("-C", "main", "rm", "--quiet", "app/far/dropped_test.ts");
  await project.commit("main");
  await project.git("-C", "main", "worktree", "add", "--quiet", "../linked");
  await project.git("-C", "linked", "sparse-checkout", "set", "--cone", "--sparse-index", "app/shop");
  const command = [
    DENO,
    ...project.command(),
    "compare",
    "HEAD~1",
    "--runs=1",
    "--reporter=json=../../report.json",
  ];
  project.write({
    "linked/app/far/near_test.ts": project.read("main/app/far/near_test.ts"),
    "main/.git/hooks/pre-commit": `#!/bin/sh\ncd app && ${command.map((word) => `'${word}'`).join(" ")}`,
  });
  chmodSync(project.path("main/.git/hooks/pre-commit"), 0o755);
  project.edit("linked/app/shop/shop.ts", ...SWAP.slice(1));
  await project.git("-C", "linked", "commit", "--all", "--message=swap");

  const report = JSON.parse(project.read("report.json"));
  assert.deepEqual(statusesOf(report), {
    "brought in by hand": "matched",
    "is in no repository": "matched",
    pays: "drifted",
  });
  assert.deepEqual(report.removed, []);
  assert.deepEqual(report.comparison.outsideCheckout, ["far/dropped_test.ts"]);
  assert.equal((await project.exec("git", ["-C", "linked", "status", "--short"])).stdout, "");
});

Deno.test("compare goes on past files that cannot be imported, and tells skipped and failing tests apart", async () => {
  const tests = (isBase) => `${PAYS}
    Deno.test("always fails", () => { throw new Error("boom"); });
    Deno.test("put off", { ignore: ${!isBase} }, (t) => t.step("its step", pay));
    Deno.test("taken up", { ignore: ${isBase} }, () => pay());
    Deno.test("has steps", async (t) => {
      await t.step({ name: "put off", ignore: ${!isBase}, fn: pay });
      ${isBase ? `await t.step("gone", pay);` : ""}
    });`;
  using project = await committed({
    ...NO_SETUP,
    "deno.json": "{}",
    "shop.ts": SHOP["shop.ts"],
    "shop_test.ts": tests(true),
    "mail.ts": `import "./lost.ts";\n${SHOP["mail.ts"]}`,
    "mail_test.ts": `import { greet } from "./mail.ts";\nDeno.test("greets", () => greet());`,
    "torn_test.ts": `Deno.test("torn", (;`,
  });
  project.edit(...SWAP);
  project.write({ "shop_test.ts": tests(false), "mail.ts": SHOP["mail.ts"] });
  const reporters = ["json", "markdown", "junit", "github"].map((name) => `--reporter=${name}=.git/${name}`);
  await project.expect(
    ["compare", "--runs=1", ...reporters],
    0,
    "1 test fails on both sides, and was not compared",
    "3 tests are newly skipped, and were not checked",
    "Did not load at the base: `mail_test.ts`, `torn_test.ts`",
    "The comparison is not complete: 1 test fails on both sides.",
  );
  const { comparison, ...report } = JSON.parse(project.read(".git/json"));
  assert.equal(statusesOf(report).pays, "drifted");
  assert.deepEqual(namesOf(report.removed), ["has steps > gone"]);
  assert.deepEqual(namesOf(comparison.skipped), ["has steps > put off", "put off", "put off > its step"]);
  assert.deepEqual(namesOf(comparison.skippedAtBase), ["taken up"]);
  assert.deepEqual(namesOf(comparison.failedOnBothSides), ["always fails"]);
  assert.deepEqual(namesOf(comparison.failedAtBase), ["greets"]);
  assert.match(comparison.unloadedAtBase[0].message, /Module not found "file:.*lost.ts"/);
  assert.deepEqual(report.problems.map(({ file }) => file), ["torn_test.ts"]);
  assert.match(report.problems[0].message, /loads on neither side.*\n.*SyntaxError/);
  for (const name of ["markdown", "junit", "github"]) {
    for (const fact of [/on both sides/, /(?:Newly|now) skipped/, /Did not load at the base/]) {
      assert.match(readFileSync(project.path(`.git/${name}`), "utf8"), fact, name);
    }
  }
  project.write({ "shop.ts": SHOP["shop.ts"] });
  await project.expect(
    ["compare", "--runs=1", "--filter=/put off|pays/", "--fail-on=flow", "shop_test.ts"],
    1,
    "--fail-on flow is met: 2 tests are newly skipped.",
  );
});

Deno.test("a test is gone only if nothing else explains why it has no result", () => {
  const gap = (name, skipped) =>
    gapsOf({ has: () => true }, "newer", {
      code: 0,
      unloaded: new Map(),
      files: [{ file: "a_test.ts", tests: [], skipped }],
    })({ file: "a_test.ts", name });
  assert.equal(gap("suite > a", { keys: ["suite"] }), "skipped");
  assert.equal(gap("suite > a", { keys: ["suite", "suite > a"] }), "skipped");
  assert.equal(gap("suite > b", { keys: ["suite", "suite > a"] }), "absent");
  assert.equal(gap("suites", { keys: ["suite"] }), "absent");
  assert.equal(gap("other", { keys: [], hasOnly: true }), "skipped");
});

Deno.test("files that share an error under Vitest each get it", () => {
  const output =
    " FAIL  |web| a.test.ts [ web/a.test.ts ]\n FAIL  b.test.ts [ b.test.ts ]\nError: no\n FAIL  c.ts > d\n";
  assert.deepEqual(
    [...failedFiles("vitest", output)],
    [["web/a.test.ts", "Error: no"], ["b.test.ts", "Error: no"]],
  );
});

Deno.test("a temporary folder that is full or absent is named", async () => {
  const failWith = (error) => inTempFolder(() => Promise.reject(error));
  await assert.rejects(failWith(Object.assign(new Error("write"), { code: "ENOSPC" })), {
    message: `The temporary folder ${tmpdir()} is full. Make room there, or set TMPDIR to another folder.`,
  });
  await assert.rejects(failWith(new TracelockError("A test printed ENOSPC")), /A test printed/);
  using project = await committed({ ...NO_SETUP, "deno.json": "{}" });
  const run = await project.cli(["compare"], { env: { TMPDIR: project.path("nowhere") } });
  expectCode(run, 2, `Cannot write to the temporary folder ${project.path("nowhere")}`);
});
