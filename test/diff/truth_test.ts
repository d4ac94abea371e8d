// Random traces and random edits of them. Each sentence is held against the two traces, read without the diff's help.

import fc from "fast-check";
import assert from "node:assert/strict";
import { groupByCause } from "../../src/diff/causes.ts";
import { diffLines } from "../../src/diff/explain.ts";
import { compare } from "../../src/harness/life/drift.ts";
import { call, wait } from "../../src/reduce/trace.ts";
import { fold, SEEDED } from "../reduce/arbitraries.ts";

const NAMES = ["alpha", "beta", "gamma", "delta", "omega", "sigma", "query", "fetch"];
const isEffect = (name) => name === "query" || name === "fetch";

const nodeOf = (children) =>
  fc.record({
    name: fc.constantFrom(...NAMES),
    times: fc.constantFrom(1, 1, 1, 2, 3),
    timing: fc.constantFrom("", "", "", "awaited", "later"),
    throws: fc.constantFrom(undefined, undefined, undefined, undefined, "TypeError"),
    children,
  }).map((node) => ({ ...node, children: isEffect(node.name) ? [] : node.children }));
const levelOf = (depth) =>
  depth === 0 ? fc.constant([]) : fc.array(nodeOf(levelOf(depth - 1)), { maxLength: 4 });

const leaf = (name, children = []) => ({ name, times: 1, timing: "", children });
const EDITS = [
  (level, at) => level.splice(at, 1),
  (level, at, n) => level.splice(at, 0, leaf(NAMES[n % NAMES.length])),
  (level, at) => level.push(...level.splice(at, 1)),
  (level, at) => level.splice(at, 0, leaf("helper", level.splice(at, 2))),
  (level, at) => level.splice(at, 1, ...level[at]?.children ?? []),
  (level, at, n) => level[at] && (level[at].times = 1 + n % 4),
  (level, at) => level[at] && (level[at].throws = level[at].throws ? undefined : "RangeError"),
  (level, at) => level[at] && (level[at].timing = level[at].timing ? "" : "awaited"),
];

function edited(tree, edits) {
  const copy = JSON.parse(JSON.stringify(tree));
  for (const [which, where, at, n] of edits) {
    const levels = [copy];
    for (const level of levels) {
      for (const node of level) if (!isEffect(node.name)) levels.push(node.children);
    }
    const level = levels[where % levels.length];
    EDITS[which % EDITS.length](level, at % (level.length || 1), n);
  }
  return copy;
}

/** As in a recording. */
const lateLast = (level) => level.toSorted((a, b) => (a.timing === "later") - (b.timing === "later"));

const stepsOf = (level) =>
  fold([
    ...lateLast(level).flatMap(({ name, times, timing, throws, children }) =>
      Array(times).fill(call({
        name,
        ...isEffect(name) ? { kind: "effect" } : { file: "a.ts" },
        ...timing && { [timing]: true },
        throws,
        steps: stepsOf(children),
      }))
    ),
    ...level.length === 4 ? [wait()] : [],
  ]);

/** Each time that a function ran. Null is the test. */
function runsOf(tree, party) {
  const all = [{ name: null, children: tree }];
  for (const node of all) all.push(...node.children);
  return all.filter(({ name }) => name === (party?.name ?? null));
}

/** A run's calls in order, and with `through`, those of the functions that it names in their place. */
const callsOf = (run, through = () => false) =>
  lateLast(
    lateLast(run.children).flatMap((child) =>
      Array(child.times).fill(through(child) ? callsOf(child, through) : [child]).flat()
    ),
  );

function isTrue(change, before, after) {
  const { type, caller, callee, partly } = change;
  const isOneSided = ({ name }) =>
    name !== callee?.name && name !== change.overtaken?.name
    && [before, after].some((tree) => runsOf(tree, { name }).length === 0);
  /** For each time that the caller ran, its calls of `party`: its own, or through a function that one side lacks. */
  const readings = (tree, parties = [callee], of = caller) =>
    runsOf(tree, of).flatMap((run) => [callsOf(run), callsOf(run, isOneSided)])
      .map((calls) => calls.filter(({ name }) => parties.some((party) => party.name === name)));
  const counts = (tree, of) => readings(tree, [callee], of).map(({ length }) => length);
  const direct = (tree, of = caller) =>
    runsOf(tree, of).map((run) => callsOf(run).filter(({ name }) => name === callee.name).length);
  const comesAndGoes = (has, lacks) =>
    counts(has).some((count) => count > 0)
    && (partly ? direct(lacks).some((count) => count === 0) : direct(lacks).every((count) => count === 0));
  switch (type) {
    case "added":
      return comesAndGoes(after, before) && (change.times === 1 || counts(after).includes(change.times));
    case "removed":
      return comesAndGoes(before, after);
    case "count":
      return counts(before).includes(change.was) && counts(after).includes(change.now);
    case "moved":
      return counts(after).some(Boolean) && counts(before, change.from).some(Boolean)
        && !direct(after, change.from).some(Boolean);
    case "outcome": {
      const outcomes = (tree) => runsOf(tree, callee).map(({ throws }) => throws ?? null);
      const isWhole = change.now
        ? !outcomes(before).includes(change.now)
        : !outcomes(after).includes(change.was);
      return (!change.was || outcomes(before).includes(change.was))
        && (!change.now || outcomes(after).includes(change.now)) && isWhole === !partly;
    }
    case "reordered":
      return !callee || callee.name === change.overtaken.name
        || [[after, callee, change.overtaken], [before, change.overtaken, callee]]
          .every(([tree, first, second]) =>
            readings(tree, [first, second]).some((calls) =>
              calls.findIndex(({ name }) => name === first.name)
              < calls.findLastIndex(({ name }) => name === second.name)
            )
          );
    case "awaiting":
      return !callee
        || readings(before).length > 0
          && readings(after).some((calls) =>
            calls.some(({ timing }) => (timing || "unawaited") === change.now || timing !== "later")
          );
    case "renamed":
      return runsOf(after, change.was).length === 0 && runsOf(before, callee).length === 0;
  }
  assert.fail(`a change of the type ${type}`);
}

/** The effects of a trace that have an order, which the outside can always tell apart. */
const effectsOf = (tree) =>
  tree.filter(({ timing }) => timing !== "later")
    .flatMap(({ name, times, children }) => Array(times).fill(isEffect(name) ? name : effectsOf(children)))
    .join("");

Deno.test("every sentence is true, and its excerpt has every name in it", () => {
  const seen = new Map();
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(), fc.nat()), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(levelOf(3), edits, (tree, edits) => {
      const other = edited(tree, edits);
      const [before, after] = [tree, other].map((side) => ({ options: {}, arms: [], steps: stepsOf(side) }));
      const test = {
        file: "a_test.ts",
        name: "t",
        status: "drifted",
        before,
        after,
        ...compare(before, after),
      };
      for (const change of test.changes) {
        seen.set(change.type, (seen.get(change.type) ?? 0) + 1);
        assert.ok(isTrue(change, tree, other), `not true: ${change.summary}`);
        assert.notEqual(change.impact, "refactor", "a refactor, with nothing known of the code");
      }
      if (effectsOf(tree) !== effectsOf(other)) assert.equal(test.changes[0].impact, "behaviour");
      for (const { summary, diff, changes } of groupByCause([test])) {
        const picture = diff.map(({ kind, depth, text }) => `${kind.padEnd(8)}${"  ".repeat(depth)}${text}`)
          .join("\n");
        const assertNamed = (sentence) => {
          for (const name of sentence.match(/(?<=`)[a-zA-Z]+(?=`)/g) ?? []) {
            assert.ok(picture.includes(name), `${sentence}\n${picture}`);
          }
        };
        assertNamed(summary);
        const shortest = diffLines(diff, 1, (_, text) => text).join("\n");
        for (const name of summary.match(/(?<=`)[a-zA-Z]+(?=`)/g) ?? []) {
          assert.ok(shortest.includes(name), `${summary}\n${shortest}`);
        }
        for (const { summary } of changes.slice(1, 4)) assertNamed(summary);
        const kinds =
          { added: ["added"], removed: ["removed"], outcome: ["added", "removed"] }[changes[0].type] ?? [];
        for (const kind of kinds) {
          assert.ok(
            diff.some((row) => row.kind === kind && row.text.includes(changes[0].callee.name)),
            `${summary}\n${picture}`,
          );
        }
      }
    }),
    { ...SEEDED, numRuns: Number(Deno.env.get("TRUTH_RUNS") ?? 1500) },
  );
  for (const type of ["added", "removed", "count", "moved", "outcome", "reordered", "awaiting"]) {
    assert.ok(seen.get(type) > 10, type);
  }
});
