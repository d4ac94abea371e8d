import assert from "node:assert/strict";
import { groupByCause } from "../../src/diff/causes.ts";
import { diffTraces } from "../../src/diff/diff.ts";
import { compare } from "../../src/harness/life/drift.ts";
import { call, repeat } from "../../src/reduce/trace.ts";

const fn = (name, ...steps) => call({ name, file: "a.ts", steps });
const arm = (name, label, mark = label) => ({ name, file: "a.ts", label, mark });

/** Each side is a list of the test's calls and of the arms entered. */
function drifted(name, ...sides) {
  const [before, after] = sides.map((parts) => ({
    options: {},
    steps: parts.filter((part) => part.kind),
    arms: parts.filter((part) => !part.kind),
  }));
  return {
    file: "a_test.ts",
    name,
    status: "drifted",
    durationMs: 0,
    before,
    after,
    ...compare(before, after),
  };
}

function outline(tests) {
  const causes = groupByCause(tests);
  for (const test of tests) {
    const told = causes.filter(({ tests }) => tests.includes(test)).flatMap(({ changes }) => changes);
    for (const { cause } of test.changes) {
      assert.ok(told.some((change) => change.cause === cause), "a change was lost");
    }
  }
  return causes.map(({ changes, tests }) => [tests.length, ...changes.map(({ summary }) => summary)]);
}

/** A test of `entry`, whose helper has lost a call. `was` and `now` are what else it does. */
function losingCheck(entry, was = [], now = was) {
  return drifted(
    entry,
    [fn(entry, fn("validate", fn("checkStock"))), ...was],
    [fn(entry, fn("validate")), ...now],
  );
}

const LOST_CHECK = "`validate` no longer calls `checkStock`";

Deno.test("one change is one cause, through whichever callers it is reached", () => {
  const matched = { ...drifted("same", [], []), status: "matched" };
  assert.deepEqual(outline([losingCheck("buy"), matched, losingCheck("rent")]), [[2, LOST_CHECK]]);
  assert.deepEqual(groupByCause([matched]), []);
});

Deno.test("the calls and arms of one function are one cause, even in different tests", () => {
  const entering = drifted(
    "b",
    [fn("validate")],
    [fn("validate", fn("warn")), arm("validate", "if (low) then")],
  );
  assert.deepEqual(outline([losingCheck("buy"), losingCheck("rent"), entering]), [
    [3, LOST_CHECK, "`validate` now calls `warn`", "`validate` now enters `if (low) then`"],
  ]);
});

Deno.test("consequences in other functions go with their cause", () => {
  const refusing = call({ name: "validate", file: "a.ts", throws: "Error", steps: [fn("checkStock")] });
  const [cause, ...rest] = outline([
    losingCheck("buy"),
    losingCheck("rent"),
    drifted(
      "sold out",
      [fn("buy", refusing), arm("buy", "catch"), fn("report")],
      [fn("buy", fn("validate"), fn("charge")), fn("report", fn("sum"))],
    ),
  ]);
  assert.deepEqual(rest, []);
  assert.deepEqual(cause.slice(0, 3), [3, "`validate` no longer throws `Error`", LOST_CHECK]);
  assert.ok(cause.includes("`buy` now calls `charge`") && cause.includes("`report` now calls `sum`"));
});

Deno.test("a caller that takes another arm follows from its helper's edit", () => {
  const caller = losingCheck("buy", [], [arm("buy", "if (valid) then")]);
  assert.deepEqual(outline([losingCheck("rent"), caller]), [[
    2,
    LOST_CHECK,
    "`buy` now enters `if (valid) then`",
  ]]);
});

Deno.test("two edits stay two when every test shows both", () => {
  const tests = ["buy", "rent"].map((entry) =>
    losingCheck(entry, [fn("ship", fn("pack"), fn("label"))], [fn("ship", fn("label"), fn("pack"))])
  );
  assert.deepEqual(outline(tests).sort(), [[2, "`ship` now calls `label` before `pack`"], [2, LOST_CHECK]]);
});

Deno.test("a rare edit does not hide under a widespread one", () => {
  const rare = losingCheck("buy", [fn("ship")], [fn("ship", fn("insure")), arm("ship", "if (dear) then")]);
  assert.deepEqual(outline([losingCheck("rent"), losingCheck("lease"), rare]), [
    [3, LOST_CHECK],
    [1, "`ship` now calls `insure`", "`ship` now enters `if (dear) then`"],
  ]);
});

Deno.test("a reworded condition marks the edited function, which then gives the headline", () => {
  const flipped = (name, was, now) =>
    drifted(
      name,
      [fn("buy", fn("isValid"), ...was.calls), ...was.arms],
      [fn("buy", fn("isValid"), ...now.calls), ...now.arms],
    );
  const accepted = { calls: [fn("charge")], arms: [arm("buy", "if (valid) then")] };
  const refused = (label) => ({ calls: [], arms: [arm("isValid", label, "return false")] });
  const causes = outline([
    flipped("a", accepted, refused("if (n > 0) then")),
    flipped("b", refused("if (n < 0) then"), accepted),
  ]);
  assert.equal(causes.length, 1);
  assert.match(causes[0][1], /^`isValid` /);
});

Deno.test("a query that moves into a callback is one cause", () => {
  const query = (name) => call({ kind: "effect", name });
  const before = fn("list", query("all items"), repeat(6, [fn("map callback")]));
  const after = fn("list", repeat(6, [fn("map callback", query("one item"))]));
  assert.equal(outline([drifted("lists", [before], [after])]).length, 1);
});

Deno.test("an extracted function, a renamed class and a moved file are one cause each", () => {
  const inFile = (name, file) => call({ name, file });
  const causes = outline([
    drifted("extracted", [fn("buy", fn("tax"))], [fn("buy", fn("price", fn("tax")))]),
    ...["add", "total"].map((method) =>
      drifted(method, [fn(`Cart.${method}`, fn("log"))], [fn(`Basket.${method}`, fn("log"))])
    ),
    ...["x", "y", "z"].map((name) => drifted(name, [inFile(name, "old.ts")], [inFile(name, "new.ts")])),
  ]);
  assert.deepEqual(causes.map(([tests]) => tests), [3, 2, 1]);
});

Deno.test("edits to different tests are different causes", () => {
  assert.deepEqual(
    outline([drifted("a", [], [fn("x")]), drifted("b", [], [fn("x")]), drifted("c", [], [fn("y")])]),
    [
      [2, "the test now calls `x`"],
      [1, "the test now calls `y`"],
    ],
  );
});

Deno.test("a changed option is one cause", () => {
  const [before, after] = [{}, { depth: 2 }].map((options) => ({ options, steps: [], arms: [] }));
  const tests = ["a", "b"].map((name) => ({ ...drifted(name, [], []), changes: diffTraces(before, after) }));
  assert.deepEqual(outline(tests).map(([count]) => count), [2]);
});

Deno.test("a cause keeps its id from run to run, and lists the smallest diff first", () => {
  const small = drifted("small", [fn("validate", fn("checkStock"))], [fn("validate")]);
  const [cause] = groupByCause([losingCheck("buy"), small]);
  assert.deepEqual(cause.tests.map(({ name }) => name), ["small", "buy"]);
  assert.equal(cause.id, groupByCause([losingCheck("rent")])[0].id);
});

Deno.test("the excerpt of a change at the bottom of a deep recursion is short", () => {
  const deep = (leaf) => [Array.from({ length: 20_000 }).reduce((inner) => fn("walk", inner), fn(leaf))];
  const [{ diff }] = groupByCause([drifted("deep", deep("old"), deep("new"))]);
  assert.deepEqual(diff.slice(-2).map(({ kind, text }) => `${kind} ${text}`), ["removed old", "added new"]);
  assert.ok(diff.length < 10);
});
