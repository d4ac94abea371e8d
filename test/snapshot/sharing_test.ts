import fc from "fast-check";
import assert from "node:assert/strict";
import { call, repeat } from "../../src/reduce/trace.ts";
import { toEntry } from "../../src/snapshot/codec.ts";
import { isSameText } from "../../src/snapshot/entry.ts";
import { awkwardText, SEEDED, traceOf } from "../reduce/arbitraries.ts";
import {
  after,
  arm,
  assertHolds,
  changedLines,
  entriesIn,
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

const sectionOf = (content, heading) =>
  content.split("\n\n").find((section) => `${section}\n`.startsWith(`${heading}\n`));
const sharedPart = (content) => content.slice(content.indexOf("# shared"));

Deno.test("set-up that tests repeat is written once, with its arms and marks, and the rest stays a tree", () => {
  const trace = marked(
    {
      ...flow(setUp("x"), fn("log", fn("write"))),
      arms: [arm("log", "if (loud) then"), arm("setUp", "if (fresh) then")],
    },
    { log: "111111", setUp: "222222" },
  );
  const entry = `
  shared: setUp (a.ts)
  log (a.ts)
    write
  branches
    a.ts
      log: if (loud) then #0a1b2
  code: 111111 -
`;
  const content = recorded({ a: trace, b: trace });
  assert.equal(
    content,
    `# tracelock 2

test a${entry}
test b${entry}
# shared

in connect (a.ts)

in migrate (a.ts)

in seed (a.ts)

in setUp (a.ts)
  connect
  migrate
  seed
  x
  branch: if (fresh) then #0a1b2
  code: 222222

in x (a.ts)

# end
`,
  );
  assert.deepEqual(traceIn(content, "b"), trace);
  assert.deepEqual(entriesIn(content).get("b").lines, toEntry(trace).lines);
});

Deno.test("a test's only step, a step of two tests among many, and a short trace among long ones stay trees", () => {
  assert.doesNotMatch(recorded({ a: flow(setUp("x")), b: flow(setUp("x")) }), /shared/);
  assert.doesNotMatch(recorded({ ...after(setUp("x"), "a", "b"), c: flow() }), /shared/);
  const rows = (count) => flow(fn("parse", ...parsing(0).steps[0].steps.slice(0, count)));
  const content = recorded({ ...parsings("ab"), medium: rows(5), short: rows(2) });
  assert.doesNotMatch(sectionOf(content, "test short"), /shared/);
  assert.match(sectionOf(content, "test medium"), /uses shared blocks/);
});

Deno.test("a fresh recording has the same bytes in any order of tests", () => {
  const tests = { ...after(setUp("x"), "r", "p", "q"), ...parsings("cab") };
  const content = recorded(tests);
  assert.equal(recorded(Object.fromEntries(Object.entries(tests).reverse())), content);
  assertHolds(content, tests);
});

Deno.test("an edit of set-up changes it in one place", () => {
  const tests = (last, mark) =>
    Object.fromEntries(
      [..."abc"].map((
        name,
      ) => [name, marked(flow(setUp(last), fn(name)), { setUp: mark, [name]: "000000" })]),
    );
  const before = recorded(tests("x", "111111"));
  assert.deepEqual(changedLines(before, updated(before, tests("z", "222222"))), [
    "- x",
    "- code: 111111",
    "- in x (a.ts)",
    "+ z",
    "+ code: 222222",
    "+ in z (a.ts)",
  ]);
});

Deno.test("an edit of a function that long traces share changes its block alone", () => {
  const before = recorded(parsings("abcdef"));
  const changes = (options) => {
    const content = updated(before, parsings("abcdef", options));
    assertHolds(content, parsings("abcdef", options));
    return changedLines(before, content).filter((line) => line.length > 2);
  };
  assert.deepEqual(changes({ eof: fn("eof", fn("peek"), fn("pos")) }), ["+ peek", "+ in peek (a.ts)"]);
  assert.deepEqual(changes({ eof: fn("eof") }), ["- pos", "- in pos (a.ts)"]);
  assert.deepEqual(changes({ arms: [arm("row", "if (x) then")] }), ["+ branch: if (x) then #0a1b2"]);
  assert.deepEqual(changes({ last: [fn("pos")] }).map((line) => line.slice(0, 9)), [
    "- 1: r r2",
    "+ p = pos",
    "+ 1: r r2",
  ]);
});

Deno.test("a branch names the tests that enter it, or those that do not", () => {
  const arms = [arm("row", "often"), arm("row", "seldom")];
  const tests = { ...parsings("ab", { arms }), ...parsings("cd", { arms: [arms[0]] }), ...parsings("e") };
  const content = recorded(tests);
  assert.match(
    content,
    /^ {2}branch: often #0a1b2 except in tests 5\n {2}branch: seldom #0a1b2 in tests 1-2$/m,
  );
  assertHolds(content, tests);
  assert.ok(!isSameText(entriesIn(content).get("c"), parsing(2, { arms })));
  assert.ok(!isSameText(entriesIn(content).get("e"), parsing(5)));
  assert.ok(!isSameText(entriesIn(content).get("e"), { ...parsing(4), options: { depth: 9 } }));
});

Deno.test("an update of a few tests says how they differ, and a later one of most takes that in", () => {
  const [old, edited] = [{ arms: [arm("eof", "old")] }, { eof: fn("eof"), arms: [arm("eof", "new")] }];
  const before = recorded(parsings("abcde", old));
  const content = updated(before, parsings("b", edited));
  assert.equal(sharedPart(content), sharedPart(before));
  assert.deepEqual(changedLines(before, content), [
    "+ in eof (a.ts)",
    "+ 1: -",
    "+ branch: new #0a1b2",
    "+ not: old #0a1b2",
  ]);
  assertHolds(content, { ...parsings("acde", old), ...parsings("b", edited) });
  const last = { eof: fn("eof", fn("peek")) };
  assert.equal(updated(content, parsings("abcde", last)), recorded(parsings("abcde", last)));
});

Deno.test("a fault is reported on its own line, for the entries that reach it alone", () => {
  const tests = { ...after(setUp("x"), "p", "q", "r"), ...parsings("ab") };
  const clean = recorded(tests);
  for (const [test, from, to, line, problem] of [
    ["p", "  seed", "      seed", "      seed", "is indented too far"],
    ["p", "  p (a.ts)", "  p", "  p", "is not a call"],
    ["p", "in seed (a.ts)", "", "  seed", `needs the block "in seed (a.ts)", which the file does not have`],
    [
      "p",
      "in x (a.ts)",
      "in setUp (a.ts) ",
      "in setUp (a.ts) ",
      "starts a second block for the same function",
    ],
    ["b", "[way 2]", "[way 3]", "    parse (a.ts) [way 3]", "names a way that the function does not have"],
    ["b", "  c = cell", "  c = (", "  c = (", "is not a call"],
    ["b", "as test 2", "as test x", "  uses shared blocks, as test x", "does not start"],
    [
      "b",
      "2\n  in the test",
      "2\n  in f (a.ts)",
      "  uses shared blocks, as test 2",
      "is not followed by the steps",
    ],
  ]) {
    const broken = clean.replace(from, to);
    const message = `line ${broken.split("\n").indexOf(line) + 1} ${problem}`;
    assert.throws(() => traceIn(broken, test), (error) => error.message.includes(message), message);
    assert.ok(!isSameText(entriesIn(broken).get(test), tests[test]));
    const other = test === "p" ? "b" : "p";
    assert.ok(isSameText(entriesIn(broken).get(other), tests[other]));
    assertHolds(updated(broken, tests), tests);
  }
});

Deno.test("an entry that cannot be read is not given another meaning by an update of the others", () => {
  const broken = recorded(parsings("abc")).replace("[way 3]", "[way 4]");
  const others = parsings("abde", { eof: fn("eof") });
  const content = updated(broken, others);
  assert.match(entriesIn(content).get("c").fault, /^line \d+ names a way/);
  assertHolds(updated(content, parsings("c")), { ...others, ...parsings("c") });
});

Deno.test("any series of updates keeps every trace, and the text of each entry that it does not write", () => {
  const name = fc.constantFrom(..."fgh");
  const { step } = fc.letrec((tie) => ({
    step: fc.oneof(
      { maxDepth: 3 },
      name.map(fn),
      fc.tuple(name, fc.array(tie("step"), { maxLength: 3 })).map(([name, steps]) => fn(name, ...steps)),
      fc.array(tie("step"), { maxLength: 1 }).map((steps) => call({ kind: "effect", name: "e", steps })),
      fc.array(tie("step"), { minLength: 1, maxLength: 2 }).map((steps) => repeat(2, steps)),
    ),
  }));
  const starts = [
    parsing(0).steps[0],
    parsing(0, { eof: fn("f", fn("g")) }).steps[0],
    setUp("f"),
    setUp("g"),
  ];
  const arms = [arm("f", "1"), arm("f", "2"), arm("setUp", "1"), arm("unseen", "1")];
  const trace = fc.tuple(
    fc.constantFrom(...starts),
    fc.array(step, { maxLength: 2 }),
    fc.subarray(arms),
    fc.boolean(),
  )
    .map(([start, steps, arms, isMarked]) =>
      marked({ ...flow(start, ...steps), arms }, isMarked ? { seed: "abcdef", row: "abcdef" } : {})
    );
  const update = fc.dictionary(fc.constantFrom(..."abcdef"), fc.option(trace, { nil: undefined, freq: 9 }));
  fc.assert(
    fc.property(fc.array(update, { minLength: 2, maxLength: 5 }), (updates) => {
      let [content, tests] = [recorded({}), {}];
      for (const revisions of updates) {
        const next = updated(content, revisions);
        for (const name of Object.keys(tests).filter((name) => !(name in revisions))) {
          assert.equal(sectionOf(next, `test ${name}`), sectionOf(content, `test ${name}`));
        }
        assertHolds(content = next, tests = { ...tests, ...revisions });
      }
    }),
    { ...SEEDED, numRuns: 150 },
  );
});

Deno.test("awkward names come back from shared blocks", () => {
  fc.assert(
    fc.property(traceOf(awkwardText), traceOf(awkwardText), (one, two) => {
      const long = (last) => parsing(0, { last: last.steps, arms: last.arms.slice(0, 1) });
      const tests = {
        a: long(one),
        b: long(one),
        c: long(two),
        ...after(fn("start", setUp("x"), ...one.steps), "p", "q", "r"),
      };
      assertHolds(updated(recorded(tests), { b: long(two) }), { ...tests, b: long(two) });
    }),
    { ...SEEDED, numRuns: 60 },
  );
});
