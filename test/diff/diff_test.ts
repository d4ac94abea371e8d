import fc from "fast-check";
import assert from "node:assert/strict";
import { diffTraces } from "../../src/diff/diff.ts";
import { diffLines } from "../../src/diff/explain.ts";
import { treeDiff } from "../../src/diff/tree_diff.ts";
import { call, hashSteps, isCall } from "../../src/reduce/trace.ts";
import { unfold } from "../../src/reduce/walk.ts";
import { painter } from "../../src/shared/terminal.ts";
import { fold, plainText, SEEDED, stepsOf } from "../reduce/arbitraries.ts";

const trace = (steps, more = {}) => ({ options: {}, arms: [], steps, ...more });
const f = (name, ...steps) => call({ name, file: "a.ts", steps });
const picture = (before, after) => diffLines(treeDiff(before, after), 100, painter(false)).join("\n");

// An unfinished call equals its continuations by design; test/record/async_test.ts covers that.
const steps = stepsOf(plainText, { unfinished: fc.constant(false) });

/** One small edit somewhere in a tree, which may happen to change nothing. */
function mutate(steps, [choice, ...choices]) {
  const flat = [...unfold(steps)].flatMap(([step, count]) => Array(count).fill(step));
  const at = choice % (flat.length || 1);
  const target = flat[at];
  const edits = [
    () => flat.splice(at, 1),
    () => flat.splice(at, 0, f("a")),
    () => flat.push(...flat.splice(at, 1)),
    ...target && isCall(target)
      ? [{ awaited: true, returned: false }, { later: true }, { throws: "a" }, { args: "a" }, { result: "b" }]
        .map(
          (field) => () => flat[at] = call({ ...target, ...field }),
        )
      : [],
  ];
  if (target?.steps.length > 0 && choices.length > 1) {
    flat[at] = call({ ...target, steps: mutate(target.steps, choices) });
  } else edits[choices[0] % edits.length]();
  return fold(flat);
}

Deno.test("the diff is empty exactly when two traces are equal", () => {
  const edited = fc.tuple(steps, fc.array(fc.nat(), { minLength: 2, maxLength: 5 })).map((
    [a, choices],
  ) => [a, mutate(a, choices)]);
  const counts = { equal: 0, different: 0 };
  fc.assert(
    fc.property(
      fc.oneof(edited, fc.tuple(steps, steps), steps.map((a) => [a, structuredClone(a)])),
      ([a, b]) => {
        const isEqual = hashSteps(a) === hashSteps(b);
        counts[isEqual ? "equal" : "different"]++;
        assert.equal(isEqual, JSON.stringify(a) === JSON.stringify(b));
        assert.equal(diffTraces(trace(a), trace(b)).length === 0, isEqual);
        assert.equal(treeDiff(a, b).some(({ kind }) => kind === "added" || kind === "removed"), !isEqual);
      },
    ),
    { ...SEEDED, numRuns: 2000 },
  );
  assert.ok(counts.equal > 200 && counts.different > 200);
});

Deno.test("a changed option is one change, whatever it did to the calls", () => {
  const changes = diffTraces(trace([f("a", f("b"))]), trace([f("a")], { options: { depth: 1 } }));
  assert.deepEqual(changes.map(({ summary }) => summary), [
    "the option `depth` is now `1`; the snapshot was recorded with its default",
  ]);
});

Deno.test("a leaf replaced by another is a rename only if the old one is gone from the source", () => {
  const types = (sources) =>
    diffTraces(trace([f("old")]), trace([f("new")]), sources).map(({ type }) => type);
  assert.deepEqual(types({ lineOf: (name) => name === "new" ? 1 : undefined }), ["renamed"]);
  assert.deepEqual(types({ lineOf: () => 1 }), ["removed", "added"]);
  assert.deepEqual(types(undefined), ["removed", "added"]);
});

Deno.test("the picture collapses what is unchanged", () => {
  const calls = Array.from({ length: 1000 }, (_, i) => f(`f${i}`));
  assert.equal(
    picture([f("main", ...calls)], [f("main", ...calls.toSpliced(500, 1))]),
    "  main (a.ts)\n    … 499 unchanged\n    f499\n-   f500\n    f501\n    … 498 unchanged",
  );
});

Deno.test("a change 20,000 calls deep is one sentence and a few lines", () => {
  const chain = (leaf) => Array.from({ length: 20_000 }).reduce((inner, _, i) => f(`f${i}`, inner), leaf);
  const [before, after] = [[chain(f("end"))], [chain(f("end", f("extra")))]];
  assert.deepEqual(diffTraces(trace(before), trace(after)).map(({ summary }) => summary), [
    "`end` now calls `extra`",
  ]);
  assert.equal(
    picture(before, after),
    "  f19999 (a.ts)\n    … 19997 callers\n      f1\n        f0\n          end\n+           extra",
  );
});

Deno.test("two traces with nothing in common give a bounded list of changes", () => {
  const wide = (prefix) => trace(Array.from({ length: 5000 }, (_, i) => f(prefix + i)));
  assert.equal(diffTraces(wide("a"), wide("b")).length, 2500);
});
