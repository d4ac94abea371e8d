import assert from "node:assert/strict";
import { join } from "node:path";
import { applySplices } from "../../bench/study/edit.ts";
import { harmlessEditsOf } from "../../bench/study/harmless_edits.ts";
import { parse } from "../../bench/study/syntax.ts";
import { config, expectCode, Project, REPO } from "../e2e/project.ts";

const SHOP = `export async function order(items: string[]) {
  audit();
  await save();
  return items.length > 0 ? "ordered" : "empty";
}
function audit() {}
async function save() {}
export function neverRun() {
  audit();
}
`;

const SHOP_TEST = `import assert from "node:assert/strict";
import { order } from "./shop.ts";
Deno.test("orders", async () => assert.equal(await order(["tea"]), "ordered"));
Deno.test("orders more on every run", async () => {
  Deno.writeTextFileSync("runs.txt", "x", { append: true });
  for (const _ of Deno.readTextFileSync("runs.txt")) await order([]);
});
`;

function study(project, ...args) {
  const manifest = join(REPO, "deno.json");
  return project.deno(["task", "--quiet", "--config", manifest, "study", ...args], {
    env: { INIT_CWD: project.root },
  });
}

Deno.test("the study tells what the assertions, the oracle and tracelock made of each edit", async () => {
  using project = new Project({
    "tracelock.config.ts": config("{ all: true }"),
    "shop.ts": SHOP,
    "shop_test.ts": SHOP_TEST,
  });
  // The study fetches nothing, so this run brings tracelock's own dependencies into Deno's cache.
  await project.update();
  const files = ["shop.ts", "runs.txt", "__traces__/shop_test.ts.trace"];
  const before = files.map((file) => project.read(file));

  const run = await study(project, ".", "--harmless=4", "--json=trials.jsonl");
  expectCode(
    run,
    0,
    "| all | 5 | 1 | 0 | 4 | 4 |",
    "| all | 4 | 0 |",
    "\"orders more on every run\": varies untraced",
  );
  const trials = project.read("trials.jsonl").trim().split("\n").map((line) => JSON.parse(line));
  const outcomes = trials.map(({ sort, assertions, comparisons }) =>
    [sort, assertions, ...comparisons.flatMap(({ oracle, tracelock }) => [oracle, tracelock])].join(", ")
  );
  assert.deepEqual(outcomes, [
    "reformat, pass, nothing, matched",
    "comment, pass, nothing, matched",
    "rename locals, pass, nothing, matched",
    "reorder declarations, pass, nothing, matched",
    "drop a call, pass, calls, drifted",
    "swap two calls, pass, order of calls, drifted",
    "drop an await, pass, nothing, drifted",
    "flip a condition, fail",
    "drop a call, pass, calls, drifted",
  ]);
  assert.deepEqual(files.map((file) => project.read(file)), before);

  expectCode(await study(project, "shpo"), 2, "shpo is not a folder");
});

Deno.test("each harmless edit changes the text and keeps the result", async () => {
  const text = `function total({ price }, count = 2) {
  const sum = { price, count };
  if (count > 1 && price > 0) return twice(sum.price) + "€";
}
function twice(price) { return price * 2; }
export default total({ price: 4 });
`;
  const sites = harmlessEditsOf(parse("total.js", text));
  assert.equal(sites.length, 8);
  for (const site of sites) {
    const edited = applySplices(text, site.splices("1")).text;
    assert.notEqual(edited, text);
    assert.equal((await import(`data:text/javascript,${encodeURIComponent(edited)}`)).default, "8€", edited);
  }
});
