// From the findings of test files to the notices of a run.

import assert from "node:assert/strict";
import { noticesOf, noticesOfComparison } from "../../src/notices/notices.ts";

const unadapted = (subject) => ({ type: "no-adapter", subject });
const unmatched = (subject) => ({ type: "unmatched-option", subject, summary: "", advice: "" });
const file = (found, acknowledged = []) => ({ findings: { found, suspected: [], acknowledged } });

Deno.test("packages share a notice, which spells out all that is to be acknowledged", () => {
  const [plain, ...others] = noticesOf([..."fedcbaa"].map(unadapted));
  assert.equal(plain.summary, "Not seen: what `a`, `b`, `c`, `d` and 2 more send, as they have no adapter.");
  assert.ok(plain.remedy.includes(`\`acknowledge: ["a", "b", "c", "d", "e", "f"]\``));
  assert.deepEqual(others, []);
});

Deno.test("a comparison tells what either side could not see, under the newer side's options", () => {
  const base = [file([unadapted("dropped"), unadapted("accepted"), unmatched("ignore:added")]), {}];
  const newer = [file([unadapted("adopted"), unmatched("ignore:renamed")], ["accepted"])];
  assert.deepEqual(noticesOfComparison(base, newer).map(({ subjects }) => subjects), [
    ["adopted", "dropped"],
    ["ignore:renamed"],
  ]);
});
