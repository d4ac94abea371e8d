import fc from "fast-check";
import assert from "node:assert/strict";
import { call } from "../../src/reduce/trace.ts";
import { unfold } from "../../src/reduce/walk.ts";
import { fold, SEEDED } from "./arbitraries.ts";

const calls = (text) => [...text].map((name) => call({ name, file: "a.ts" }));
const show = (steps) =>
  steps.map((step) => step.kind === "repeat" ? `${step.count}(${show(step.steps)})` : step.name).join("");
const flatten = (steps) => [...unfold(steps)].map(([step, count]) => step.name.repeat(count)).join("");

const { loops } = fc.letrec((tie) => ({
  loops: fc.array(
    fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(..."abcd"),
      fc.tuple(tie("loops"), fc.nat(5)).map(([body, n]) => body.repeat(n)),
    ),
    { maxLength: 5 },
  ).map((parts) => parts.join("")),
}));

Deno.test("folding and then unfolding gives back the input", () => {
  fc.assert(fc.property(loops, (text) => assert.equal(flatten(fold(calls(text))), text)), {
    ...SEEDED,
    numRuns: 3000,
  });
});

Deno.test("runs, groups and groups of groups fold", () => {
  const long = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  for (const [text, folded] of Object.entries({
    aaab: "3(a)b",
    ababab: "3(ab)",
    xabababay: "x3(ab)ay",
    aabaabaab: "3(2(a)b)",
    [`${"ab".repeat(3)}c`.repeat(5)]: "5(3(ab)c)",
    [long.repeat(4)]: `4(${long})`,
  })) assert.equal(show(fold(calls(text))), folded);
});

Deno.test("without counts, any number of rounds folds alike", () => {
  for (const rounds of [1, 2, 3, 30]) {
    assert.equal(show(fold(calls(`x${`${"ab".repeat(rounds + 1)}ccc`.repeat(rounds)}y`), false)), "xabcy");
  }
});
