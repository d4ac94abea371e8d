import assert from "node:assert/strict";
import { firstParting, steadyingOptions } from "../../src/cli/results/variation.ts";
import { call } from "../../src/reduce/trace.ts";

const fn = (name, ...steps) => call({ name, file: "a.ts", steps });
const trace = (steps, arms = []) => ({ options: {}, steps, arms });

Deno.test("a varying order is mended by the depth above it", () => {
  const traces = [trace([fn("a", fn("b", fn("x"), fn("y")))]), trace([fn("a", fn("b", fn("y"), fn("x")))])];
  assert.deepEqual(firstParting(...traces), { callers: ["a", "b"], sides: ["x (a.ts)", "y (a.ts)"] });
  assert.deepEqual(steadyingOptions(traces), { depth: 2 });
});

Deno.test("no option mends the order of the test's own calls", () => {
  assert.equal(steadyingOptions([trace([fn("x"), fn("y")]), trace([fn("y"), fn("x")])]), undefined);
});

Deno.test("varying arms and values have their own options", () => {
  const arm = { name: "a", file: "a.ts", label: "if (late) then", mark: "1" };
  const arms = [trace([fn("a")]), trace([fn("a")], [arm])];
  assert.deepEqual(firstParting(...arms), { callers: ["a"], sides: [undefined, "if (late) then"] });
  assert.deepEqual(steadyingOptions(arms), { branches: false });
  const values = ["1", "2"].map((result) => trace([call({ name: "a", file: "a.ts", result })]));
  assert.deepEqual(steadyingOptions(values), { values: false });
});
