import assert from "node:assert/strict";
import { CliProject } from "../cli/command.ts";
import {
  after,
  arm,
  assertHolds,
  flow,
  fn,
  marked,
  parsing,
  parsings,
  recorded,
  setUp,
  traceIn,
  updated,
} from "./snapshot_text.ts";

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

const BASE = { ...parsings("bdfhj"), ...after(setUp("x"), "p", "r", "t"), v: flow(fn("v")) };
const calling = (name, mark) => marked(parsing(1, { last: [fn(name, fn("pos"))] }), { [name]: mark });

for (const [name, [ours, theirs]] of Object.entries({
  "change neighbouring trees": [{ p: flow(setUp("x"), fn("new")) }, { r: flow(setUp("z"), fn("r")) }],
  "change neighbouring long traces": [{ b: parsing(20) }, { d: parsing(21) }],
  "each add long traces": [parsings("ae"), parsings("cg")],
  "each have a long trace call a new function": [
    { b: calling("one", "111111") },
    { d: calling("two", "222222") },
  ],
  "each have a tree call a new function": [
    { p: marked(flow(setUp("x"), fn("one")), { one: "111111" }) },
    { r: marked(flow(setUp("x"), fn("two")), { two: "222222" }) },
  ],
  "each have two tests call the same new function": [
    parsings("bd", { last: [fn("new")] }),
    parsings("fh", { last: [fn("new", fn("pos"))] }),
  ],
  "enter other arms of one function": [
    parsings("b", { arms: [arm("row", "one")] }),
    parsings("d", { arms: [arm("row", "two")] }),
  ],
  "change most of a function's tests and the rest": [
    parsings("bdf", { eof: fn("eof") }),
    parsings("hj", { last: [fn("pos")] }),
  ],
  "edit different shared functions": [
    parsings("bdfhj", { eof: fn("eof", fn("peek")) }),
    after(setUp("z"), "p", "r", "t"),
  ],
  "each remove a test": [{ b: undefined }, { h: undefined }],
})) {
  Deno.test(`branches that ${name} merge cleanly`, async () => {
    assertHolds(await merged(BASE, ours, theirs), { ...BASE, ...ours, ...theirs });
  });
}

Deno.test("branches that edit different functions of the same tests merge to both edits", async () => {
  const [one, two] = [{ eof: fn("eof", fn("pos"), fn("pos2")) }, { arms: [arm("parse", "new")] }];
  const content = await merged(BASE, parsings("bdfhj", one), parsings("bdfhj", two));
  assertHolds(content, { ...BASE, ...parsings("bdfhj", { ...one, ...two }) });
});

Deno.test("tests from one branch get the functions as the other edited them", async () => {
  const edit = (long, ...trees) => ({
    ...parsings(long, { eof: fn("eof") }),
    ...after(setUp("z"), ...trees),
  });
  const content = await merged(BASE, edit("bdfhj", "p", "r", "t"), {
    ...parsings("c"),
    ...after(setUp("x"), "q"),
  });
  assertHolds(content, { ...BASE, ...edit("bcdfhj", "p", "q", "r", "t") });
});

Deno.test("a test from one branch whose block the other dropped is the only one to fail", async () => {
  const ours = { p: flow(fn("p")), r: flow(fn("r")), t: flow(fn("t")) };
  const theirs = after(setUp("x"), "c");
  const content = await merged(BASE, ours, theirs);
  assert.throws(() => traceIn(content, "c"), /line 9 needs the block "in setUp \(a.ts\)"/);
  assertHolds(updated(content, theirs), { ...BASE, ...ours, ...theirs });
});
