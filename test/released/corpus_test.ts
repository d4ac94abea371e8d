// What a release has recorded must match in every later one, and the same edits must drift.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expectCode } from "../e2e/project.ts";
import { CORPUS, DENO_EDITS, DENO_FLAGS, denoCorpus, nodeCorpus, vitestCorpus } from "./corpus.ts";

const NOTICE = /An update would check more/g;

function snapshotsOf(project) {
  return readdirSync(project.path("__traces__")).map((name) => project.read(`__traces__/${name}`)).join("");
}

/** Asserts that a later report has all that the released one has. It may have more fields. */
function assertKeeps(actual, released, path = "report") {
  if (typeof released !== "object" || released === null) return assert.equal(actual, released, path);
  if (Array.isArray(released)) assert.equal(actual?.length, released.length, `${path}.length`);
  for (const [key, value] of Object.entries(released)) {
    if (key !== "durationMs" && key !== "root") assertKeeps(actual?.[key], value, `${path}.${key}`);
  }
}

Deno.test("under Deno, the released snapshots match untouched, and edits give the released report", async () => {
  using project = denoCorpus();
  const released = snapshotsOf(project);
  const { output } = await project.expect(["test", ...DENO_FLAGS], 0, "tracelock ok | 43 matched\n");
  assert.equal(output.match(NOTICE).length, 1);
  assert.equal(snapshotsOf(project), released);

  for (const edit of DENO_EDITS) project.edit(...edit);
  await project.expect(["test", ...DENO_FLAGS, "--reporter", "json=report.json"], 1);
  assertKeeps(
    JSON.parse(project.read("report.json")),
    JSON.parse(readFileSync(new URL("report.json", CORPUS), "utf8")),
  );
});

Deno.test("an update moves each entry to the latest revision, and keeps the released digits of its marks", async () => {
  using project = denoCorpus();
  const marksOf = () => project.read("__traces__/shop_test.js.trace").match(/(?<=code:.* )[0-9a-f]+/g);
  const released = new Set(marksOf());
  await project.expect(["test", "-u", ...DENO_FLAGS], 0);
  assert.deepEqual(new Set(marksOf()), released);
  assert.equal(snapshotsOf(project).match(/^ {2}revision: 2$/gm).length, 43);
  const { output } = await project.expect(["test", ...DENO_FLAGS], 0, "43 matched");
  assert.doesNotMatch(output, NOTICE);
});

Deno.test("an entry of a later revision asks for an upgrade", async () => {
  using project = denoCorpus();
  project.edit("__traces__/long_test.js.trace", "\n\n# end", "\n  revision: 999\n\n# end");
  await project.expect(["test", ...DENO_FLAGS, "long_test.js"], 2, "has revision 999", "Upgrade tracelock.");
});

Deno.test("a released bundle or last run is refused as that, and the snapshots are not blamed", async () => {
  using project = denoCorpus();
  const bundle = fileURLToPath(new URL("bundle.zip", CORPUS));
  const { output } = await project.expect(["merge", bundle], 2, "it is from tracelock 0.1.0");
  assert.doesNotMatch(output, /snapshot/);
  for (const [command, file] of [["accept", "last_run.json"], ["review", "last_run_format1.json"]]) {
    project.write({ ".tracelock/last_run.json": readFileSync(new URL(file, CORPUS)) });
    const { output } = await project.expect([command], 2, "The last run's results are from tracelock 0.1.0");
    assert.doesNotMatch(output, /snapshot/);
  }
});

Deno.test("under node:test, the released snapshots of each driver match, and edits drift", async () => {
  await using project = await nodeCorpus();
  expectCode(await project.tracelock(["test", "--runtime", "node"]), 0, "tracelock ok | 14 matched\n");
  const edits = [
    ["drivers", "client.query(\"commit\")", "client.query(\"rollback\")", "postgres ROLLBACK"],
    ["drivers", "  await sql`select ${1}::int as units`;\n", "", "`overPostgresJs` no longer"],
    ["drivers", "  await db.query(\"select $1::int as units\", [1]);\n", "", "`overPglite` no longer"],
    ["drivers", "await connection.execute", "connection.execute", "`overMysql` no longer awaits"],
    ["drivers", "user_version", "application_id", "sqlite PRAGMA application_id"],
    ["drivers", ".expire(\"visits\", 9)", "", "redis EXPIRE visits"],
    ["drivers", ".del(\"session:42\")", "", "redis DEL session:<id>"],
    ["service", ".use(bearerAuth({ token: \"t\" }))", "", "no longer calls `bearerAuth`"],
    ["service", "writeHead(204)", "writeHead(403)", "403"],
    ["service", "fs.copyFileSync", "fs.renameSync", "fs.renameSync"],
    ["echo", "process.send(double(n))", "process.send(n)", "no longer calls `double`"],
  ];
  for (const [file, from, to] of edits) project.edit(`src/${file}.js`, from, to);
  const run = await project.tracelock(["test", "--runtime", "node", "--reporter", "json"]);
  const summaries = JSON.parse(run.stdout).tests.flatMap(({ changes }) => changes).map(({ summary }) =>
    summary
  );
  expectCode({ code: run.code, output: summaries.join("\n") }, 1, ...edits.map((edit) => edit[3]));
});

Deno.test("under Vitest, the released snapshots match, a refactor is known, and an edit drifts", async () => {
  using project = await vitestCorpus();
  expectCode(await project.tracelock(["test"]), 0, "tracelock ok | 3 matched\n");
  project.edit("src/orders.ts", "this.#surcharge(100)", "100 * 2");
  project.edit("src/orders.ts", "#surcharge(cents: number): number {\n    return cents * 2;\n  }", "");
  expectCode(await project.tracelock(["test", "--fail-on", "flow"]), 0, "`Orders.#surcharge` was inlined");
  project.edit("src/payments.ts", "await fetch", "fetch");
  expectCode(await project.tracelock(["test", "--fail-on", "flow"]), 1, "`charge` no longer awaits");
});
