import assert from "node:assert/strict";
import { call, hashSteps, repeat } from "../../src/reduce/trace.ts";
import { renderByFunction } from "../../src/snapshot/by_function.ts";
import { toEntry, toTrace } from "../../src/snapshot/codec.ts";
import { isByFunction, isSameText } from "../../src/snapshot/entry.ts";
import { changedLines, flow, fn, recorded, traceIn } from "./snapshot_text.ts";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Fifty lines, each with a word of another length. */
function parse(eof, ...afterWord) {
  const line = (digits) => fn("line", fn("word", repeat(digits, [fn("digit", eof)])), ...afterWord, eof);
  return flow(fn("parse", ...times(50, (index) => line(index + 2))));
}

function assertComesBack(trace) {
  const entry = toEntry(trace);
  assert.equal(hashSteps(toTrace(entry, "x.trace", 1e9).steps), hashSteps(trace.steps));
  assert.ok(isSameText(entry, trace));
  return entry.lines;
}

Deno.test("a function lists its steps plainly if it always took the same, and else each of its ways", () => {
  const [cell, skip] = [fn("Reader.readCell"), fn("skip")];
  const rows = [fn("row", repeat(3, [cell]), skip), fn("row", repeat(2, [cell, fn("stop")])), fn("row")];
  assert.deepEqual(
    [...renderByFunction(flow(fn("parse", rows[0], repeat(2, [rows[1]]), repeat(4, [rows[2], skip]))))],
    [
      "in the test",
      "  parse (a.ts)",
      "in parse (a.ts)",
      "  row",
      "  2× row [way 2]",
      "  4×",
      "    row [way 3]",
      "    skip",
      "in row (a.ts)",
      "  rc = Reader.readCell",
      "  s = skip",
      "  sB = stop",
      "  1: 3×rc s | 2: 2×(rc sB) | 3: -",
    ],
  );
});

Deno.test("an edit of a function that everything calls changes only its own lines", () => {
  const [before, after] = [parse(fn("eof", fn("pos"))), parse(fn("eof"))];
  assert.deepEqual(changedLines(recorded({ parse: before }), recorded({ parse: after })), [
    "- in eof (a.ts)",
    "- pos",
  ]);
  assert.ok(!isSameText(toEntry(before), after));
  assert.ok(!isSameText(toEntry(before), { ...before, options: { depth: 9 } }));
  assert.ok(
    !isSameText(toEntry(before), { ...before, arms: [{ name: "f", file: "a.ts", label: "x", mark: "1" }] }),
  );
});

Deno.test("a new callee leaves the labels of the others alone", () => {
  const [before, after] = [parse(fn("eof")), parse(fn("eof"), fn("skipSpace"))];
  const changes = changedLines(recorded({ parse: before }), recorded({ parse: after }));
  assert.deepEqual(changes.filter((line) => !/^. [24]1: /.test(line)).map((line) => line.slice(0, 16)), [
    "- 1: w e | 2: w2",
    "+ ss = skipSpace",
    "+ 1: w ss e | 2:",
  ]);
});

Deno.test("a trace stays a tree while it is short, or not much longer than by function", () => {
  const handler = (index) =>
    fn(`route${index}`, fn("auth", fn("token")), ...times(6, (step) => fn(`q${index}${step}`)));
  assert.ok(!isByFunction(toEntry(flow(...times(20, handler)))));
  const rows = (count) => flow(...times(count, (index) => fn("row", repeat(index + 2, [fn("cell")]))));
  assert.ok(!isByFunction(toEntry(rows(25))));
  assert.ok(isByFunction(toEntry(rows(26))));
});

Deno.test("the size follows the distinct subtrees, not the calls", () => {
  const fib = [fn("fib"), fn("fib")];
  while (fib.length <= 35) fib.push(fn("fib", fib.at(-1), fib.at(-2)));
  assert.ok(assertComesBack(flow(fib[35])).join("\n").length < 700);
});

Deno.test("a trace 50,000 deep that no fold shortens comes back", () => {
  for (const nameAt of [(level) => `f${level}`, (level) => `f${level % 7}`]) {
    let step = fn("end");
    for (let level = 0; level < 50_000; level++) step = fn(nameAt(level), step);
    assert.ok(assertComesBack(flow(step)).join("\n").length < 2e6);
  }
});

Deno.test("a million calls with no pattern take a line for each callee, and one more", () => {
  const callees = times(20, (index) => fn(`f${index}`));
  let seed = 1;
  const steps = times(1e6, () => callees[(seed = seed * 48271 % 0x7fffffff) % callees.length]);
  assert.equal(assertComesBack({ ...flow(), steps }).length, 22);
});

Deno.test("a value that ends like a way is not taken for one", () => {
  const steps = [call({ name: "f", file: "a.ts", result: "x [way 2]" })];
  assert.deepEqual(toTrace({ lines: [...renderByFunction(flow(...steps))] }, "x.trace", 1e9).steps, steps);
});

Deno.test("a damaged block is refused with its line", () => {
  const clean = recorded({
    t: { lines: ["in the test", "  f (a.ts)", "in f (a.ts)", "  f = f", "  g = g", "  1: 2×(f2 g) | 2: g"] },
  });
  assert.deepEqual(traceIn(clean, "t"), flow(fn("f", repeat(2, [fn("f", fn("g")), fn("g")]))));
  for (const [from, to, message] of [
    ["f2 g", "f3 g", "line 9 names a way that the function does not have"],
    ["f2 g", "f2 g2", "line 9 names a way that the function does not have"],
    ["f2 g", "f g", "line 9 names a way inside itself"],
    ["f2 g", "f2 h", "line 9 has \"h\", which is no label of its block"],
    ["f2 g", "", "line 9 is not a call"],
    ["g) |", "g |", "line 9 has a bracket that is not closed"],
    ["g = g", "f = g", "line 8 does not give a call a label of its own"],
    ["g = g", "g = 2×", "line 8 is not a call"],
    ["in f (a.ts)", "in f", "line 6 does not start the block of a function"],
    ["in f (a.ts)", "in the test", "line 6 starts a second block for the same function"],
    ["    f (a.ts)", "      f (a.ts)", "line 5 is indented too far"],
    ["2: g", "1: g", "line 9 does not give a way a number of its own"],
    ["2: g", `2: ${"2×(".repeat(1e4)}`, "line 9 nests repeats deeper than any real trace"],
    ["2: g", "2: g\n    branch: f", "line 10 is not a branch"],
    ["2: g", "2: g\n    code: f\n  in g (a.ts)", "line 10 is not a mark"],
  ]) {
    assert.throws(
      () => traceIn(clean.replace(from, to), "t"),
      (error) => error.message.includes(message),
      to,
    );
  }
});
