// The fixture's snapshot was recorded by the release that wrote format 1.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { CliProject } from "../cli/command.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";

const SNAPSHOT = "__traces__/shop_test.js.trace";
const NOTICE = /from an earlier tracelock.* An update would check more/g;

function released() {
  const project = new CliProject({ "tracelock.config.ts": config("{ all: true }") });
  cpSync(join(REPO, "test/fixtures/format1/flows"), project.root, { recursive: true });
  return project;
}

Deno.test("unchanged code passes format 1 untouched, with one line for the run", async () => {
  using project = released();
  project.write({
    "twin_test.js": project.read("shop_test.js"),
    "__traces__/twin_test.js.trace": project.read(SNAPSHOT),
  });
  const before = project.read(SNAPSHOT);
  assert.equal(expectCode(await project.test(), 0, "10 passed").output.match(NOTICE).length, 1);
  assert.equal(expectCode(await project.cli(["test"]), 0).output.match(NOTICE).length, 1);
  assert.equal(project.read(SNAPSHOT), before);
});

Deno.test("an edit that drifted under format 1 drifts against it now", async () => {
  using project = released();
  const edits = [
    ["users.list();", "audit();", "`default` no longer calls `freeze.list`"],
    ["return charge(3)", "return charge(4)", "`charge` is now called with `4`, not `3`"],
    ["inTurn(verify, ", "inTurn(", "the test no longer calls `verify`"],
    [
      ".then(audit).then(() => resolve())",
      ".then(() => resolve(), audit)",
      "`later` no longer calls `audit`",
    ],
    [
      "readFileSync(\"shop.js\")",
      "readFileSync(\"deno.json\")",
      "`effects` now calls `fs.readFileSync deno.json`",
    ],
    ["await fetch(", "fetch(", "`effects` no longer awaits `fetch GET https://pay.example/charges/<id>`"],
    ["db.query(\"spied\");", "", "`effects` no longer calls `db.query`"],
    ["    await verify();\n", "", "`serve callback` no longer calls `verify`"],
  ];
  for (const [from, to] of edits) project.edit("shop.js", from, to);
  expectCode(await project.test(), 1, "0 passed | 5 failed", ...edits.map(([, , sentence]) => sentence));
});

Deno.test("accept migrates the entries that it takes, and the rest still pass", async () => {
  using project = released();
  project.edit("shop.js", "    await verify();\n", "");
  expectCode(await project.cli(["test"]), 1, "`serve callback` no longer calls `verify`");
  expectCode(await project.cli(["accept"]), 0);
  assert.match(project.read(SNAPSHOT), /^# tracelock 2[^]*serve GET \/orders → 200/);
  assert.equal(project.read(SNAPSHOT).match(/format: 1/g).length, 4);
  expectCode(await project.test(), 0, "5 passed");
});

Deno.test("an update migrates all, and diff sees through that to a real change", async () => {
  using project = released();
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Record"]]) await project.git(...args);
  await project.update();
  assert.doesNotMatch(project.read(SNAPSHOT), /format: 1/);
  assert.doesNotMatch(expectCode(await project.test(), 0).output, NOTICE);
  expectCode(await project.cli(["diff", "--exit-code"]), 0);
  project.edit("shop.js", "  db.query(\"spied\");\n", "");
  await project.update();
  expectCode(await project.cli(["diff", "--exit-code"]), 1, "`effects` no longer calls `db.query`");
});
