import assert from "node:assert/strict";
import { join } from "node:path";
import { expectCode, Project, REPO } from "../e2e/project.ts";

const EXAMPLE = join(REPO, "examples", "reporter");

Deno.test("the example reporter passes its own tests", async () => {
  using project = new Project();
  expectCode(await project.deno(["test", "--config", join(EXAMPLE, "deno.json"), EXAMPLE]), 0, "2 passed");
});

Deno.test("one run of the command feeds every reporter", async () => {
  using project = new Project({
    "n_plus_one.ts": Deno.readTextFileSync(join(EXAMPLE, "n_plus_one.ts")),
    "orders.ts": `export function load(db, ids: number[]) {
      db.query(ids);
    }
    export function unused() {}`,
    "orders_test.ts": `import { traced } from "tracelock";
      import { load } from "./orders.ts";
      const db = { query() {} };
      for (const ids of [[1, 2], [1, 2, 3]]) Deno.test(\`loads \${ids}\`, traced(() => load(db, ids), { spy: { db } }));`,
  });
  await project.update();
  project.edit("orders.ts", "db.query(ids);", "for (const id of ids) db.query([id]);");
  const reporters = ["json=run.json", "junit=run.xml", "github=github.txt", "./n_plus_one.ts=n.txt"];
  const run = await project.deno([
    "run",
    "-A",
    join(REPO, "cli.ts"),
    "test",
    "--no-check",
    "--coverage",
    ...reporters.flatMap((name) => ["--reporter", name]),
  ]);

  expectCode(
    run,
    1,
    "✗ [behaviour] `load` now calls `db.query` twice, not once: an N+1: 2 tests",
    "50% of functions",
  );
  assert.deepEqual(JSON.parse(project.read("run.json")).causes.map(({ tests }) => tests), [[0, 1]]);
  assert.match(project.read("run.xml"), /<testsuites name="tracelock" tests="2" failures="2"/);
  assert.match(project.read("github.txt"), /^::error file=orders.ts,line=1,.*\n$/);
  assert.match(project.read("coverage/lcov.info"), /FNDA:2,load\nFNDA:0,unused\n/);
  assert.equal(project.read("n.txt"), "orders.ts:1: db.query runs 2 times\n1 new N+1\n");
});
