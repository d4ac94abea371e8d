// The cost of one call, in time and memory.

import { CHECKOUT } from "./editions.ts";
import { PROMISE_FLOOR, WITNESS } from "./floors.ts";
import { figure, ratioRow, type Row } from "./row.ts";
import { type Figures, inTurns, type Sample, type Settings } from "./samples.ts";
import { Scratch, STOPWATCH } from "./scratch.ts";
import { copyOf } from "./std.ts";

/** Samples `work(calls)` of work.js. With `expected`, which its snapshot must hold, it is traced. */
function sampler(
  scratch: Scratch,
  calls: number,
  how: { expected?: string; floor?: string } = {},
): () => Sample {
  const file = `calls${calls}_test.js`;
  scratch.write({
    [file]: `import { work } from "./work.js"; ${STOPWATCH}
      Deno.test("works", async () => { await work(${calls}); });`,
  });
  const run = how.expected
    ? scratch.record(scratch.denoTest(scratch.config(CHECKOUT), file), how.expected)
    : scratch.denoTest(how.floor && scratch.preload(how.floor), file);
  return () => scratch.sample(run);
}

const nanoseconds = (few: Figures, many: Figures, calls: number): number =>
  (many.tests - few.tests) * 1e6 / calls;

export function synchronousCalls(settings: Settings): Row[] {
  using scratch = new Scratch({
    // One call of `outer` is five calls.
    "work.js": `function leaf(x) { return x + 1; }
      function other(x) { return x ^ 3; }
      function inner(x) { return leaf(x) + other(x); }
      function outer(x) { return inner(x) + leaf(x); }
      export function work(calls) { let sum = 0; for (let i = 0; i < calls / 5; i++) sum = outer(sum) & 1023; return sum; }`,
  });
  const { few, many } = inTurns(settings, {
    few: sampler(scratch, 3e6, { expected: "600000× outer" }),
    many: sampler(scratch, 30e6, { expected: "6000000× outer" }),
  });
  return [
    { measure: "A synchronous call", result: figure(nanoseconds(few, many, 27e6), "ns"), against: "" },
    ratioRow("Peak memory, with 30 million calls in a loop", many.peakMb, "MB", { "3 million": few.peakMb }),
  ];
}

export function asyncCalls(settings: Settings): Row[] {
  using scratch = new Scratch({
    "work.js": `async function step(x) { await null; return x + 1; }
      export async function work(calls) { let sum = 0; for (let i = 0; i < calls; i++) sum = await step(sum); return sum; }`,
  });
  const { oursFew, oursMany, floorFew, floorMany, plainFew, plainMany } = inTurns(settings, {
    oursFew: sampler(scratch, 2e5, { expected: "200000× await step" }),
    oursMany: sampler(scratch, 2e6, { expected: "2000000× await step" }),
    floorFew: sampler(scratch, 2e5, { floor: PROMISE_FLOOR }),
    floorMany: sampler(scratch, 2e6, { floor: PROMISE_FLOOR }),
    plainFew: sampler(scratch, 2e5),
    plainMany: sampler(scratch, 2e6),
  });
  return [ratioRow("An async call with one `await`", nanoseconds(oursFew, oursMany, 1.8e6), "ns", {
    untraced: nanoseconds(plainFew, plainMany, 1.8e6),
    "empty promise hooks": nanoseconds(floorFew, floorMany, 1.8e6),
  })];
}

const YAML_TEST = `import { parse } from "./yaml/parse.ts";
  const document = Array.from({ length: 20_000 }, (_, i) =>
    \`- id: \${i}\\n  name: "user number \${i * 7919}"\\n  active: \${i % 3 === 0}\\n  score: \${i / 8}\\n\`
    + \`  tags: [\${"tag, ".repeat(i % 4)}last]\\n  address:\\n    street: \${i % 97} Long Road\\n    city: Town\${"x".repeat(i % 5)}\\n\`).join("");
  ${STOPWATCH}
  Deno.test("parses", () => { parse(document); });`;

export function hotCode(settings: Settings): Row[] {
  if (!settings.std) return [];
  using scratch = copyOf(settings.std);
  scratch.write({ "hot_test.js": YAML_TEST });
  const runs = {
    plain: scratch.denoTest(undefined, "hot_test.js"),
    witness: scratch.denoTest(scratch.preload(WITNESS), "hot_test.js"),
    traced: scratch.record(scratch.denoTest(scratch.config(CHECKOUT), "hot_test.js"), "yaml/parse.ts"),
  };
  const { plain, witness, traced } = inTurns(settings, {
    plain: () => scratch.sample(runs.plain),
    witness: () => scratch.sample(runs.witness),
    traced: () => scratch.sample(runs.traced),
  });
  const bases = { untraced: plain.tests, "the witness alone": witness.tests };
  return [ratioRow("Parsing 3 MB of YAML", traced.tests, "ms", bases)];
}

/** Random calls among 64 functions, each of which makes up to two more. */
export function patternlessCalls(settings: Settings): Row[] {
  const names = Array.from({ length: 64 }, (_, i) => `f${i}`);
  const next = "all[(seed = seed * 48271 % 2147483647) & 63]";
  const declare = (name: string): string =>
    `function ${name}(depth) { for (let n = depth < 4 ? (seed >> 9) % 3 : 0; n > 0 && left > 0; n--, left--) ${next}(depth + 1); }`;
  using scratch = new Scratch({
    "work.js": `let seed = 1, left = 0;
      ${names.map(declare).join("\n")}
      const all = [${names}];
      export function work(calls) { for (left = calls; left > 0; left--) ${next}(0); }`,
  });
  const { tenth, ours, plain } = inTurns(settings, {
    tenth: sampler(scratch, 1e5, { expected: "f63" }),
    ours: sampler(scratch, 1e6, { expected: "f63" }),
    plain: sampler(scratch, 1e6),
  });
  return [
    {
      measure: "1 million calls with no pattern: peak memory",
      result: figure(ours.peakMb, "MB"),
      against: `${figure(ours.peakMb - plain.peakMb, "MB")} more than untraced`,
    },
    ratioRow("The same: time", ours.tests, "ms", { "a tenth of the calls": tenth.tests }),
  ];
}
