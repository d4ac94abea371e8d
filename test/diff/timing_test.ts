import fc from "fast-check";
import assert from "node:assert/strict";
import { diffTraces } from "../../src/diff/diff.ts";
import { RoundKinds } from "../../src/reduce/rounds.ts";
import { call } from "../../src/reduce/trace.ts";
import { fold, SEEDED } from "../reduce/arbitraries.ts";

const trace = (...steps) => ({ options: {}, arms: [], steps });
const f = (name, ...steps) => call({ name, file: "a.ts", steps: fold(steps) });
const awaited = (step) => call({ ...step, awaited: true });
const query = (name) => call({ kind: "effect", name, awaited: true });
const impactsOf = (before, after) => [...new Set(diffTraces(before, after).map(({ impact }) => impact))];

/** An async function, as the lists of its queries and of the async functions that it awaits. */
const works = fc.letrec((tie) => ({
  work: fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom("db a", "db b", "db c"), tie("work")), {
    minLength: 1,
    maxLength: 4,
  }),
})).work;

/** The call of such a function, when the test ends during the query after so many. */
function upTo(work, time, depth = 0) {
  const steps = [];
  for (const part of work) {
    if (time.left < 0) break;
    steps.push(typeof part === "string" ? (time.left--, query(part)) : awaited(upTo(part, time, depth + 1)));
  }
  return call({ ...f(`level${depth}`, ...steps), unfinished: time.left < 0 });
}

Deno.test("wherever two runs cut background work short, only an edit shows, and with its own impact", () => {
  fc.assert(
    fc.property(works, fc.nat(12), fc.nat(12), (work, was, now) => {
      const [before, after] = [was, now].map((left) => upTo(work, { left }));
      const old = trace(f("main", before));
      assert.deepEqual(impactsOf(old, trace(f("main", after))), []);
      assert.deepEqual(impactsOf(old, trace(f("main", f("pure"), after))), ["flow"]);
      assert.deepEqual(impactsOf(old, trace(f("main", f("wrapper", after)))), ["flow"]);
      const first = call({ ...after, steps: [f("pure"), ...after.steps] });
      assert.deepEqual(impactsOf(old, trace(f("main", first))), ["flow"]);
      assert.ok(
        impactsOf(old, trace(f("main", upTo(["db new", ...work], { left: now })))).includes("behaviour"),
      );
    }),
    SEEDED,
  );
});

const [IDLE, BUSY] = [[query("db fetch")], [query("db fetch"), query("db complete")]];

function worker(...rounds) {
  const kinds = new RoundKinds();
  for (const steps of rounds) kinds.add(steps, "again");
  return call({ ...f("work", kinds.finish(false)), unfinished: true });
}

Deno.test("workers side by side may share out their rounds in any way", () => {
  const before = trace(worker(BUSY), worker(IDLE));
  assert.deepEqual(impactsOf(before, trace(worker(IDLE), worker(IDLE, BUSY))), []);
  assert.deepEqual(impactsOf(before, trace(worker(IDLE), worker(IDLE))), ["behaviour"]);
});

Deno.test("an idle round that only one run had makes no edit to the others worse", () => {
  const [idle, busy] = [IDLE, BUSY].map((steps) => [f("pure"), ...steps]);
  assert.deepEqual(impactsOf(trace(worker(IDLE, BUSY)), trace(worker(busy))), ["flow"]);
  assert.deepEqual(impactsOf(trace(worker(BUSY)), trace(worker(idle, busy))), ["flow"]);
  assert.deepEqual(impactsOf(trace(worker(BUSY)), trace(worker(IDLE, busy))), ["flow"]);
  assert.deepEqual(impactsOf(trace(worker(BUSY, IDLE)), trace(worker(BUSY, busy))), ["flow"]);
});

Deno.test("an idle round may take a path of its own, but a round with a job is missed", () => {
  const idle = [...IDLE, f("backOff")];
  assert.deepEqual(impactsOf(trace(worker(BUSY)), trace(worker(BUSY, idle))), []);
  assert.deepEqual(impactsOf(trace(worker(BUSY, idle)), trace(worker(BUSY, IDLE))), ["flow"]);
  assert.deepEqual(impactsOf(trace(worker(IDLE, [...IDLE, f("handle")])), trace(worker(IDLE))), ["flow"]);
});

Deno.test("the first round fills a cache, whether or not it is the one that finds work", () => {
  const round = (load, work) => [f("load", ...load), query("db fetch"), f("work", ...work)];
  const [cold, job] = [[query("db settings")], [query("db complete")]];
  const late = trace(worker(round(cold, []), round([], job)));
  assert.deepEqual(impactsOf(late, trace(worker(round(cold, job), round([], [])))), []);
  assert.deepEqual(impactsOf(late, trace(worker(round(cold, []), round(cold, job)))), ["behaviour"]);
  assert.deepEqual(impactsOf(late, trace(worker(round([], []), round([], job)))), ["behaviour"]);
});

Deno.test("unfinished work may nest to any depth", () => {
  const chain = (unfinished, ...innermost) => {
    let step = call({ ...f("deep", ...innermost), unfinished });
    for (let depth = 0; depth < 10_000; depth++) step = call({ ...f("deep", awaited(step)), unfinished });
    return trace(step);
  };
  assert.deepEqual(impactsOf(chain(true), chain(false, query("db a"))), []);
});
