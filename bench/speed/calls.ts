// The cost of one call, in time and memory.

import { BLOCK_COVERAGE, medians, type Run, type Sample, Scratch, STOPWATCH, tracelock } from "./harness.ts";
import { measurePeers } from "./peers.ts";
import { ratioRow, round, type Row, type Settings } from "./row.ts";

const BODIES = {
  leaf: "return x + 1;",
  other: "return x ^ 3;",
  inner: "return leaf(x) + other(x);",
  outer: "return inner(x) + leaf(x);",
};
/** One call of `outer` is five calls. */
const LOOP =
  "export function work(calls) { let sum = 0; for (let i = 0; i < calls / 5; i++) sum = outer(sum) & 1023; return sum; }";

const WORK = Object.entries(BODIES).map(([name, body]) => `function ${name}(x) { ${body} }\n`).join("")
  + LOOP;

/** The same work with enter and exit written by hand into an Int32Array. */
const PROBE_FLOOR = "const events = new Int32Array(1 << 16); let at = 0;\n"
  + "function enter(id) { events[at++ & 65535] = id; } function exit(id) { events[at++ & 65535] = -id; }\n"
  + Object.entries(BODIES).map(([name, body], id) =>
    `function ${name}(x) { enter(${id}); try { ${body} } finally { exit(${id}); } }\n`
  ).join("")
  + LOOP;

const TEST = `const { work } = await import(Deno.env.get("WORK") ?? "./work.js"); ${STOPWATCH}
  Deno.test(Deno.env.get("CALLS"), async () => { await work(Number(Deno.env.get("CALLS"))); });`;

/** Returns a way to sample the work at some size, with its snapshot recorded if it is traced. */
function sampler(scratch: Scratch, calls: number, run: Run): () => Sample {
  // The filter keeps one size's update from removing another size's entry.
  scratch.write({ "work_test.js": `${TEST} Deno.test("unused", () => {});` });
  const sized = { ...run, args: ["--filter", `${calls}`], env: { ...run.env, CALLS: `${calls}` } };
  if (run.preload === tracelock()) scratch.record(sized);
  return () => scratch.test(sized);
}

const nanoseconds = (small: Sample, large: Sample, calls: number): number =>
  (large.testsMs - small.testsMs) * 1e6 / calls;

export function synchronousCalls(settings: Settings): Row[] {
  using scratch = new Scratch({ "work.js": WORK, "floor.js": PROBE_FLOOR });
  const floor = { preload: BLOCK_COVERAGE, env: { WORK: "./floor.js" } };
  const { ours3, ours30, floor3, floor30 } = medians(settings.rounds, {
    ours3: sampler(scratch, 3e6, { preload: tracelock() }),
    ours30: sampler(scratch, 30e6, { preload: tracelock() }),
    floor3: sampler(scratch, 3e6, floor),
    floor30: sampler(scratch, 30e6, floor),
  });
  const ours = nanoseconds(ours3, ours30, 27e6);
  const growth = ours30.peakMb - ours3.peakMb;
  return [
    ratioRow("A synchronous call", 3, "the probe floor", ours, nanoseconds(floor3, floor30, 27e6), "ns"),
    ...settings.peers ? measurePeers(BODIES, LOOP, ours, settings) : [],
    {
      measure: "Memory, from 3 to 30 million calls",
      goal: "≤ 32 MB more",
      result: `${round(growth)} MB more`,
      met: growth <= 32,
    },
  ];
}

export function asyncCalls({ rounds }: Settings): Row[] {
  using scratch = new Scratch({
    "work.js": `async function step(x) { await null; return x + 1; }
      export async function work(calls) { let sum = 0; for (let i = 0; i < calls; i++) sum = await step(sum); return sum; }`,
  });
  const { ours1, ours5, plain1, plain5 } = medians(rounds, {
    ours1: sampler(scratch, 1e6, { preload: tracelock() }),
    ours5: sampler(scratch, 5e6, { preload: tracelock() }),
    plain1: sampler(scratch, 1e6, {}),
    plain5: sampler(scratch, 5e6, {}),
  });
  return [
    ratioRow(
      "An async call with one `await`",
      3,
      "untraced",
      nanoseconds(ours1, ours5, 4e6),
      nanoseconds(plain1, plain5, 4e6),
      "ns",
    ),
  ];
}

/** Random calls among 64 functions, each of which makes up to two more. */
export function patternlessCalls({ rounds }: Settings): Row[] {
  const names = Array.from({ length: 64 }, (_, i) => `f${i}`);
  using scratch = new Scratch({
    "work.js": `let seed = 1, left = 0;
      ${
        names.map((name) =>
          `function ${name}(depth) { for (let n = depth < 4 ? (seed >> 9) % 3 : 0; n > 0 && left > 0; n--, left--) all[(seed = seed * 48271 % 2147483647) & 63](depth + 1); }`
        ).join("\n")
      }
      const all = [${names}];
      export function work(calls) { for (left = calls; left > 0; left--) all[(seed = seed * 48271 % 2147483647) & 63](0); }`,
  });
  const { tenth, ours, plain } = medians(rounds, {
    tenth: sampler(scratch, 1e5, { preload: tracelock() }),
    ours: sampler(scratch, 1e6, { preload: tracelock() }),
    plain: sampler(scratch, 1e6, {}),
  });
  const extra = ours.peakMb - plain.peakMb;
  return [
    {
      measure: "1 million calls with no pattern: memory",
      goal: "< 200 MB over untraced",
      result: `${round(extra)} MB over`,
      met: extra < 200,
    },
    ratioRow("The same: time", 12, "a tenth of the calls", ours.testsMs, tenth.testsMs, "ms"),
  ];
}
