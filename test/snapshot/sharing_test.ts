import assert from "node:assert/strict";
import { CliProject } from "../cli/command.ts";
import { changedLines, entriesIn, flow, fn, recorded, traceIn, updated } from "./snapshot_text.ts";

const block = (name, last) => fn(name, fn("connect"), fn("migrate"), fn("seed"), fn(last));
const setUp = (last) => block("setUp", last);

/** Tests that each start with the same step, and go on to a call of their own. */
const after = (step, ...names) => Object.fromEntries(names.map((name) => [name, flow(step, fn(name))]));
const headings = (content) => content.match(/^(?:test|shared) .*/gm);

function assertHolds(content, tests) {
  assert.deepEqual([...entriesIn(content).keys()], Object.keys(tests).sort());
  for (const [name, trace] of Object.entries(tests)) assert.deepEqual(traceIn(content, name), trace, name);
}

Deno.test("set-up that tests repeat is written once, and a short step is not", () => {
  const short = fn("log", fn("write"));
  assert.equal(
    recorded({ a: flow(setUp("x"), short), b: flow(setUp("x"), short) }),
    `# tracelock 2

test a
  shared: setUp (a.ts)
  log (a.ts)
    write

test b
  shared: setUp (a.ts)
  log (a.ts)
    write

# shared

shared setUp (a.ts)
  connect
  migrate
  seed
  x

# end
`,
  );
});

Deno.test("a fresh recording has the same bytes in any order of tests", () => {
  const tests = { ...after(setUp("x"), "d", "b"), ...after(setUp("y"), "a", "c") };
  const content = recorded(tests);
  assert.equal(recorded(Object.fromEntries(Object.entries(tests).reverse())), content);
  assert.deepEqual(headings(content).slice(4), ["shared setUp (a.ts)", "shared setUp (a.ts) #2"]);
  assertHolds(content, tests);
});

Deno.test("an edit of shared set-up changes it in one place, under the name that it had", () => {
  const before = recorded({ ...after(setUp("x"), "a", "b"), ...after(setUp("y"), "c", "d") });
  const second = updated(before, after(setUp("z"), "c", "d"));
  assert.deepEqual(changedLines(before, second), ["- y", "+ z"]);
  const withoutFirst = updated(second, { a: undefined, b: undefined });
  assert.deepEqual(headings(withoutFirst), ["test c", "test d", "shared setUp (a.ts) #2"]);
});

Deno.test("a name goes with most of its tests", () => {
  const before = recorded(after(setUp("x"), "a", "b", "c"));
  const tests = { a: flow(setUp("x")), ...after(setUp("y"), "b", "c") };
  const content = updated(before, tests);
  assert.match(content, /test a\n {2}setUp .*test b\n {2}shared: setUp \(a.ts\)\n/s);
  assertHolds(content, tests);
});

Deno.test("an update leaves the text of every other entry, and the blocks that it refers to", () => {
  const before = recorded({ ...after(setUp("x"), "a", "b"), ...after(setUp("y"), "c") });
  const content = updated(before, { ...after(setUp("y"), "b"), ...after(setUp("x"), "d") });
  for (const section of before.split("\n\n")) {
    assert.equal(content.includes(section), !section.startsWith("test b"));
  }
  assert.match(content, /test d\n {2}shared: setUp \(a.ts\)\n/);
  assertHolds(content, { ...after(setUp("x"), "a", "d"), ...after(setUp("y"), "b", "c") });
  assert.equal(updated(content, after(setUp("y"), "b", "c")), content);
});

Deno.test("a first line that ends like the name of a block is not shared", () => {
  const lines = ["f (a.ts) → x #2", "  a", "  b", "  c", "  d"];
  assert.deepEqual(entriesIn(recorded({ a: { lines }, b: { lines } })).get("b").lines, lines);
});

Deno.test("a fault is reported on its own line, in a shared block or after one", () => {
  const clean = recorded(after(setUp("x"), "a", "b"));
  assert.throws(() => traceIn(clean.replace("  seed", "      seed"), "a"), /line 16 is indented too far/);
  assert.throws(() => traceIn(clean.replace("  b (a.ts)", "\n  b"), "b"), /line 10 is not a call/);
});

Deno.test("a reference that leads nowhere fails its entry alone, and keeps its name until that is recorded", () => {
  const broken = recorded(after(setUp("x"), "a", "b")).replace(
    "test b\n  shared: setUp",
    "test b\n  shared: gone",
  );
  const message =
    /"x.trace": line 8 refers to the shared block "gone \(a.ts\)", which the file does not have. Record/;
  assert.throws(() => traceIn(broken, "b"), message);
  assert.deepEqual(traceIn(broken, "a"), flow(setUp("x"), fn("a")));
  const others = after(block("gone", "y"), "a", "c", "d");
  const content = updated(broken, others);
  assert.throws(() => traceIn(content, "b"), /refers to the shared block "gone/);
  assertHolds(updated(content, after(setUp("x"), "b")), { ...others, ...after(setUp("x"), "b") });
});

Deno.test("two blocks of one name are a fault only if they differ", () => {
  const tests = after(setUp("x"), "a", "b");
  const twice = (edit) => recorded(tests).replace(/^shared [^]*?\n\n/m, (block) => block + edit(block));
  assertHolds(twice((block) => block), tests);
  const rivals = twice((block) => block.replace("seed", "sow"));
  assert.throws(
    () => traceIn(rivals, "a"),
    /line 4 refers to the shared block .* which the file has in two versions/,
  );
  assert.throws(() => traceIn(updated(rivals, { a: tests.a }), "b"), /two versions/);
  assert.equal(updated(rivals, tests), recorded(tests));
});

Deno.test("references that would unpack to an absurd size are refused", () => {
  const content = `# tracelock 2\ntest a\n${"  shared: f\n".repeat(1e4)}shared f\n${
    "  g\n".repeat(1e4)
  }# end`;
  assert.throws(() => entriesIn(content, 1e6), /unpack to more than 1000000 bytes.*limits: \{ bytes \}/);
});

/** Updates a snapshot on two branches, and has git merge them, which must succeed. */
async function merged(base, ours, theirs) {
  using project = new CliProject();
  const commit = async (content) => {
    project.write({ "x.trace": content });
    await project.git("add", "x.trace");
    await project.git("commit", "-m", "Record");
  };
  await project.git("init", "-b", "ours");
  await commit(recorded(base));
  await project.git("checkout", "-b", "theirs");
  await commit(updated(recorded(base), theirs));
  await project.git("checkout", "ours");
  await commit(updated(recorded(base), ours));
  await project.git("merge", "--no-edit", "theirs");
  return project.read("x.trace");
}

const BASE = { ...after(setUp("x"), "b", "d", "f"), ...after(setUp("y"), "h", "j"), l: flow(fn("l")) };

for (const [name, [ours, theirs]] of Object.entries({
  "change neighbouring tests": [{ b: flow(setUp("x"), fn("new")) }, { d: flow(setUp("z")) }],
  "edit neighbouring shared blocks": [after(setUp("p"), "b", "d", "f"), after(setUp("q"), "h", "j")],
  "each share a new block": [after(block("one", "p"), "a", "e"), after(block("two", "p"), "c", "g")],
  "each share another block with the same first line": [
    after(setUp("p"), "a", "e"),
    after(setUp("q"), "c", "g"),
  ],
  "each share the same new block": [after(setUp("p"), "a", "e"), after(setUp("p"), "c", "g")],
  "share new blocks for most tests and for few": [
    after(block("open", "p"), "b", "d", "f", "l"),
    after(block("open", "q"), "i", "k"),
  ],
  "each take a test away from one block": [{ h: flow(fn("h")) }, { j: flow(fn("j")) }],
})) {
  Deno.test(`branches that ${name} merge cleanly`, async () => {
    assertHolds(await merged(BASE, ours, theirs), { ...BASE, ...ours, ...theirs });
  });
}

Deno.test("a test from one branch gets the set-up as the other edited it", async () => {
  const content = await merged(BASE, after(setUp("z"), "b", "d", "f"), after(setUp("x"), "c"));
  assertHolds(content, { ...BASE, ...after(setUp("z"), "b", "c", "d", "f") });
});

Deno.test("a test from one branch whose block the other dropped is the only one to fail", async () => {
  const ours = { h: flow(fn("h")), j: flow(fn("j")) };
  const content = await merged(BASE, ours, after(setUp("y"), "c"));
  assert.throws(() => traceIn(content, "c"), /line 8 refers to the shared block "setUp \(a.ts\) #2"/);
  assertHolds(updated(content, { c: undefined }), { ...BASE, ...ours });
});
