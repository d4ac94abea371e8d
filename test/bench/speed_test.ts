import assert from "node:assert/strict";
import { CHECKOUT } from "../../bench/speed/editions.ts";
import { ratioRow } from "../../bench/speed/row.ts";
import { inTurns } from "../../bench/speed/samples.ts";
import { Scratch, STOPWATCH } from "../../bench/speed/scratch.ts";

Deno.test("a run is measured only if it traced", () => {
  using scratch = new Scratch({
    "work.js": "export function work() {}",
    "work_test.js": `import { work } from "./work.js"; ${STOPWATCH} Deno.test("works", () => work());`,
  });
  const idle = scratch.denoTest(scratch.config(CHECKOUT, "{}"));
  assert.throws(() => scratch.record(idle, "work (work.js)"), /The snapshots lack "work \(work.js\)"/);

  const sample = scratch.sample(scratch.record(scratch.denoTest(scratch.config(CHECKOUT)), "work (work.js)"));
  for (const [field, value] of Object.entries(sample)) assert.ok(value > 0, field);
  assert.throws(() => scratch.sample(idle), /ran untraced/);
});

Deno.test("samples are taken in turns, and give medians by the chosen clock", () => {
  const times = [9, 100, 1, 300, 2, 200];
  const take = () => ({ wall: 0, cpu: times.shift() });
  const { base, ours } = inTurns({ rounds: 3, clock: "cpu" }, { base: take, ours: take });
  assert.deepEqual(ratioRow("Work", ours.whole, "ms", { untraced: base.whole }), {
    measure: "Work",
    result: "200 ms",
    against: "100× untraced",
  });
  assert.throws(() => ratioRow("Work", ours.tests, "ms", {}), /no figure/);
});
