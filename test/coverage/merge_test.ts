import assert from "node:assert/strict";
import { mergeCoverage } from "../../src/coverage/merge.ts";

function ran(file, then, otherwise) {
  return {
    file,
    lines: [{ line: 1, hits: then + otherwise }, { line: 2, hits: then }],
    functions: [{ name: "f", line: 1, hits: then }, { name: "g", line: 1, hits: otherwise }],
    branches: [then, otherwise].map((hits, arm) => ({ line: 1, block: 0, arm, hits })),
  };
}

Deno.test("mergeCoverage adds up the runs of each file, and leaves its input alone", () => {
  const runs = [ran("b.ts", 1, 0), ran("a.ts", 0, 0), ran("b.ts", 2, 5)];
  assert.deepEqual(mergeCoverage(runs), [ran("a.ts", 0, 0), ran("b.ts", 3, 5)]);
  assert.deepEqual(runs[0], ran("b.ts", 1, 0));
});
