// `compare` checks each refactor against both sources, and accounts for every other edit.

import assert from "node:assert/strict";
import { config, expectCode } from "../e2e/project.ts";
import { vitestProject } from "../vitest/project.ts";
import { CliProject, committed } from "./command.ts";

const SHOP = `const LIMIT = 10;
function store(user, secret) {}
function audit() {}
export function signUp(user, password) { const hash = password.trim(); store(user, hash); }
export function order(items) { audit(); return items.map((item) => item * 2).length < LIMIT; }
export function refund(order) { return order.total; }
export function ready() { return 1; }
export function retry(work) { return () => work(1); }
`;
const HONEST = [
  "{ const hash = password.trim(); store(user, hash); }",
  "{ save(password, user); }\nfunction save(text, user) { const hash = text.trim(); store(user, hash); }",
];
const OTHER_EDITS = [
  ["LIMIT = 10", "LIMIT = 20"],
  ["item * 2", "item * 3"],
  ["order.total", "order.net"],
  ["return 1", "return 2"],
  ["work(1)", "work(2)"],
];
const LISTS = [
  ["changed null shop.js:1", "changed map callback shop.js:6", "changed ready shop.js:8"],
  ["changed refund shop.js:7", "changed retry closure shop.js:9"],
];

const testsWith = (declare) => `import { order, ready, retry, signUp } from "./shop.js";
  ready();
  ${declare}("signs up", () => signUp("ada", "pw"));
  ${declare}("orders", () => { order([1]); retry(() => {}); });`;

function listsOf({ comparison: { editsWithNoDifference, editsNotRun } }) {
  return [editsWithNoDifference, editsNotRun].map((edits) =>
    edits.map(({ kind, name, file, line }) => `${kind} ${name} ${file}:${line}`)
  );
}

Deno.test("under Deno, from an honest refactor to one that hides a value", async () => {
  using project = await committed({
    "tracelock.config.ts": config(`{ exclude: ["log.js"] }`),
    "shop.js": SHOP,
    "log.js": "export function log() { return 1; }\nexport function flush() { return 1; }",
    "shop_test.js": `import { log } from "./log.js";\nlog();\n${testsWith("Deno.test")}`,
  });
  const compare = (code, ...texts) =>
    project.expect(
      ["compare", "--runs=1", "--fail-on=flow", "--reporter=markdown", "--reporter=json=report.json"],
      code,
      ...texts,
    );
  project.edit("shop.js", ...HONEST);
  project.edit("shop_test.js", "order([1])", "order([2])");
  await compare(0, "✅ tracelock: Only refactors, in 1 test\n");

  for (const edit of OTHER_EDITS) project.edit("shop.js", ...edit);
  project.write({
    "log.js": project.read("log.js").replaceAll("1", "2"),
    "tool.js": "export function main() {}",
  });
  await compare(
    0,
    "🔍 tracelock: Refactors, in 1 test, but 8 edits are not known to be refactors\n",
    "Edited, and no difference was seen: `log` in `log.js:1`, the top level of `shop.js:1`, `map callback` in",
    "`main` in `tool.js:1` (added)",
  );
  assert.deepEqual(listsOf(JSON.parse(project.read("report.json"))), [
    ["changed log log.js:1", ...LISTS[0]],
    ["changed flush log.js:2", ...LISTS[1], "added main tool.js:1"],
  ]);

  project.edit("shop.js", "store(user, hash)", "store(user, text)");
  await compare(1, "1 test changed flow, from 1 cause");
  const report = JSON.parse(project.read("report.json"));
  assert.deepEqual(
    report.causes.map(({ impact, summary, changes }) => [impact, summary, changes[0].location]),
    [[
      "flow",
      "`save` was extracted from `signUp`, but `password` stands in place of `password.trim()`, in `store(user, text)`",
      { file: "shop.js", line: 5 },
    ]],
  );
  assert.deepEqual(report.tests.map(({ status }) => status), ["matched", "drifted"]);
  assert.deepEqual(listsOf(report).flat().filter((edit) => /save|signUp/.test(edit)), []);
});

Deno.test("under Vitest and node:test, each edit is in its list", async () => {
  using project = await vitestProject({
    "shop.js": SHOP,
    "shop.spec.js": `import { test } from "vitest";\n${testsWith("test")}`,
    "shop_test.js": `import { test } from "node:test";\n${testsWith("test")}`,
  });
  const { git, commit } = CliProject.prototype;
  await Object.assign(project, { git, commit }).git("init", "--quiet");
  await project.commit();
  for (const edit of [HONEST, ...OTHER_EDITS]) project.edit("shop.js", ...edit);
  for (const [runtime, file] of [["vitest", "shop.spec.js"], ["node", "shop_test.js"]]) {
    const run = await project.tracelock([
      "compare",
      "--runs=1",
      "--reporter=json",
      `--runtime=${runtime}`,
      file,
    ]);
    const report = JSON.parse(expectCode(run, 0).stdout);
    assert.deepEqual(report.causes.map(({ impact }) => impact), ["refactor"]);
    assert.deepEqual(listsOf(report), LISTS, runtime);
  }
});
