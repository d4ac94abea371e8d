// The fixture's snapshot and gzip files were recorded by the release that wrote format 1.

import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { isFormat1, traceDigest } from "../../src/format1/entries.ts";
import { packEntry, unpackEntry } from "../../src/harness/life/file_report.ts";
import { call, repeat, wait } from "../../src/reduce/trace.ts";
import { denoFiles } from "../../src/runtime/deno_files.ts";
import { digest } from "../../src/shared/hash.ts";
import { toTrace } from "../../src/snapshot/codec.ts";
import { SnapshotStore } from "../../src/snapshot/store.ts";
import { CliProject } from "../cli/command.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";

const SNAPSHOT = "__traces__/table_test.ts.trace";
const DROP_END = ["table.ts", "readCell();\n  endRow();", "readCell();"];

function released() {
  const project = new CliProject({ "tracelock.config.ts": config("{ all: true }") });
  cpSync(join(REPO, "test/fixtures/format1/storage"), project.root, { recursive: true });
  return project;
}

const entriesIn = (project) => new SnapshotStore(denoFiles(() => true), project.root, SNAPSHOT, 1e6).read();
const inFormat1 = (project) =>
  [...entriesIn(project)].filter(([, entry]) => isFormat1(entry)).map(([name]) => name);
const gzipFiles = (project) => readdirSync(project.path("__traces__")).filter((name) => name.endsWith(".gz"));

Deno.test("a check passes a snapshot of format 1 untouched, and explains drift from its gzip files", async () => {
  using project = released();
  const before = project.read(SNAPSHOT);
  expectCode(await project.test(), 0, "3 passed");
  project.edit(...DROP_END);
  const { stdout } = expectCode(await project.test(), 1, "0 passed | 3 failed");
  assert.equal(stdout.match(/`readRow` no longer calls `endRow`/g).length, 3);
  assert.equal(project.read(SNAPSHOT), before);
  assert.equal(gzipFiles(project).length, 2);
});

Deno.test("an update replaces the entries that it records, and keeps the others as they were", async () => {
  using project = released();
  const large = entriesIn(project).get("large table");
  await project.update(["--filter", "small"]);
  assert.match(project.read(SNAPSHOT), /^# tracelock 2\n\ntest large table\n {2}format: 1\n {2}whole: /);
  assert.deepEqual(inFormat1(project), ["large table", "row"]);
  assert.deepEqual(packEntry(entriesIn(project).get("large table")), packEntry(large));
  assert.equal(gzipFiles(project).length, 1);
  expectCode(await project.test(), 0, "3 passed");

  expectCode(await project.update(), 0, "2 recorded");
  assert.deepEqual([inFormat1(project), gzipFiles(project)], [[], []]);
  expectCode(await project.test(), 0, "3 passed");
});

Deno.test("accept replaces only the entries that drifted", async () => {
  using project = released();
  project.edit("table.ts", "row++) readRow(row);", "row++) readRow(row);\n  endRow();");
  await project.expectTest([], 1, "`readTable` now calls `endRow`");
  await project.expect(["accept"], 0, "2 tests");
  assert.deepEqual([inFormat1(project), gzipFiles(project)], [["row"], []]);
  await project.expectTest([], 0, "3 matched");
});

Deno.test("show, who, diff and prune read both formats", async () => {
  using project = released();
  await project.git("init");
  await project.git("add", "__traces__");
  await project.git("commit", "-m", "Record");
  const drawn = (await project.expect(["show", "small"], 0, "80× readCell")).stdout;
  await project.update(["--filter", "small"]);
  assert.equal((await project.cli(["show", "small"])).stdout, drawn);
  await project.expect(["who", "endRow"], 0, "reached by 3 tests");
  await project.expect(["diff", "--exit-code"], 0);

  project.edit("table_test.ts", /^.*large table.*$/m.exec(project.read("table_test.ts"))[0], "");
  await project.expect(["prune", "--no-check"], 0, "Removed 1 entry");
  assert.deepEqual([inFormat1(project), gzipFiles(project)], [["row"], []]);
  project.edit(...DROP_END);
  await project.update();
  await project.expect(["diff", "--exit-code"], 1, "`readRow` no longer calls `endRow`");
});

Deno.test("the gzip files go with the snapshot of a deleted test file", async () => {
  using project = released();
  Deno.removeSync(project.path("table_test.ts"));
  project.write({ "other_test.ts": `Deno.test.ignore("other", () => {});` });
  await project.cli(["prune", "--no-check"]);
  assert.ok(!project.exists("__traces__"));
});

Deno.test("a lost or damaged gzip file fails its test, and an update mends it", async () => {
  using project = released();
  const [damaged, missing] = gzipFiles(project).map((name) => `__traces__/${name}`);
  const bytes = Deno.readFileSync(project.path(damaged));
  project.write({ [damaged]: bytes.with(30, bytes[30] ^ 1) });
  Deno.removeSync(project.path(missing));
  expectCode(
    await project.test(),
    1,
    "1 passed | 2 failed",
    "line 4 keeps its whole trace in",
    `"${damaged}", which is damaged`,
    `"${missing}", which is missing`,
    "record it again with --update",
  );
  await project.update();
  expectCode(await project.test(), 0, "3 passed");
});

Deno.test("an entry keeps its format through JSON, and through a merge into a file of format 2", () => {
  using project = released();
  for (const entry of entriesIn(project).values()) {
    const carried = unpackEntry(JSON.parse(JSON.stringify(packEntry(entry))));
    assert.ok(isFormat1(carried));
    assert.deepEqual(toTrace(carried, SNAPSHOT, 1e6), toTrace(entry, SNAPSHOT, 1e6));
  }
  project.edit(SNAPSHOT, "# tracelock 1", "# tracelock 2");
  assert.deepEqual(inFormat1(project), ["large table", "small table"]);
});

Deno.test("a fault in an entry of format 1 is reported on its line", () => {
  using project = released();
  project.write({ [SNAPSHOT]: "# tracelock 1\n\ntest a\n  f (a.ts)\n        g\n\n# end\n" });
  assert.throws(() => toTrace(entriesIn(project).get("a"), SNAPSHOT, 1e6), /line 5 is indented too far/);
});

Deno.test("a gzip file that would unpack to an absurd size is refused", () => {
  const gzip = new Uint8Array(gzipSync(new Uint8Array(50e6)));
  const entry = { lines: ["format: 1", `whole: trace ${"0".repeat(14)} in gzip ${digest(gzip)}`], gzip };
  assert.throws(
    () => toTrace(entry, "x.trace", 1e6),
    /unpacks to more than 1000000 bytes.*limits: \{ bytes \}/,
  );
});

Deno.test("the digests of format 1 never change", () => {
  const steps = [
    repeat(3, [call({ name: "é", file: "a.ts", awaited: true, throws: "E", args: "1" })]),
    wait("Promise.all"),
  ];
  assert.deepEqual(
    [
      digest("tracelock"),
      digest(new TextEncoder().encode("tracelock")),
      traceDigest({ steps, arms: [{ name: "f", file: "a.ts", label: "catch", mark: "1" }] }),
    ],
    ["16a33bb00a2bd5", "166284f2c8f21d", "064b96c2c14a03"],
  );
});
