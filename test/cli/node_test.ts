// The command under Node, from the built package.

import assert from "node:assert/strict";
import { mkdirSync, renameSync, symlinkSync } from "node:fs";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { expectCode } from "../e2e/project.ts";
import { packWorkTree } from "../packaging/work_tree.ts";
import { committed, SHOP, SWAP, WAVE } from "./command.ts";

const NODE = locate("node");

Deno.test("under Node, in an npm workspace", async (t) => {
  const built = await packWorkTree();
  const module = (name) => JSON.stringify({ name, type: "module", exports: "./index.js" });
  using project = await committed({
    "deno.json": null,
    "tracelock.config.ts": null,
    ".gitignore": "node_modules",
    "package.json": `{ "type": "module", "workspaces": ["packages/*"] }`,
    "packages/shop/package.json": module("@app/shop"),
    "packages/shop/index.js": SHOP["shop.ts"],
    "packages/mail/package.json": module("mail"),
    "packages/mail/index.js": `import "nested";\n${SHOP["mail.ts"]}`,
    "packages/mail/node_modules/nested/package.json": module("nested"),
    "packages/mail/node_modules/nested/index.js": "",
    "shop.test.js": `import { test } from "node:test";
      import { pay } from "@app/shop";
      import { greet } from "mail";
      for (let i = 0; i < 80; i++) test("pays " + i, () => pay());
      test("greets", () => { console.log("hello there"); greet(); });
      test("may break", () => { if (process.env.BREAK) throw new Error("boom"); });`,
  });
  const node = (args, env) =>
    project.exec(NODE, [built.path("scripts/npm_command.mjs"), ...args, "--runtime=node"], { env });
  // The work tree has the package in another folder than the base.
  renameSync(project.path("packages/shop"), project.path("packages/store"));
  mkdirSync(project.path("node_modules/@app"), { recursive: true });
  symlinkSync("../../packages/store", project.path("node_modules/@app/shop"));
  symlinkSync("../packages/mail", project.path("node_modules/mail"));
  symlinkSync(built.root, project.path("node_modules/tracelock"));

  await t.step("compare leads each package to its own side's code", async () => {
    project.edit("packages/mail/index.js", ...WAVE.slice(1));
    const run = expectCode(await node(["compare", "--runs=2", "--reporter=json", "--fail-on=flow"]), 1);
    const statuses = Object.fromEntries(
      JSON.parse(run.stdout).tests.map(({ name, status }) => [name, status]),
    );
    assert.deepEqual(
      [statuses["greets"], statuses["pays 0"], statuses["may break"]],
      ["drifted", "tolerated", "matched"],
    );
  });
  await t.step("test tells drift once, and shows failures and output", async () => {
    expectCode(await node(["test", "--all", "-u"]), 0, "82 recorded");
    project.edit("packages/store/index.js", ...SWAP.slice(1));
    const { output } = expectCode(
      await node(["test", "--all"], { BREAK: "1" }),
      1,
      "80 drifted",
      "hello there",
      "Error: boom",
      "Ran 82 tests | 1 failed",
    );
    assert.ok(output.split("\n").length < 60, output);
    assert.doesNotMatch(output, /✔|ℹ pass|\0/);
    expectCode(await node(["test", "--all", "--test-reporter=tap"]), 1, "not ok 1 - pays 0");
    expectCode(await node(["test", "--bogus"]), 2, "Neither tracelock nor `node --test`");
  });
});
