// Measures on a checkout of denoland/std, which is copied and not touched.

import { cpSync, rmSync } from "node:fs";
import {
  BLOCK_COVERAGE,
  FUNCTION_COVERAGE,
  medians,
  type Run,
  Scratch,
  START_UP_FLOOR,
  STOPWATCH,
  tracelock,
} from "./harness.ts";
import { ratioRow, round, type Row, type Settings } from "./row.ts";

const SUITES = ["yaml", "toml", "csv", "semver", "collections"];

function copyOf(std: string): Scratch {
  const scratch = new Scratch();
  cpSync(std, scratch.root, {
    recursive: true,
    filter: (path) => !/[\\/](?:\.git|\.tracelock|__traces__)$/.test(path),
  });
  return scratch;
}

const YAML_TEST = `import { parse } from "./yaml/parse.ts";
  const document = Array.from({ length: 20_000 }, (_, i) =>
    \`- id: \${i}\\n  name: "user number \${i * 7919}"\\n  active: \${i % 3 === 0}\\n  score: \${i / 8}\\n\`
    + \`  tags: [\${"tag, ".repeat(i % 4)}last]\\n  address:\\n    street: \${i % 97} Long Road\\n    city: Town\${"x".repeat(i % 5)}\\n\`).join("");
  ${STOPWATCH}
  Deno.test("parses", () => { parse(document); });`;

export function hotCode({ rounds, std }: Settings): Row[] {
  if (!std) return [];
  using scratch = copyOf(std);
  const sampler = (name: string, run: Run) => {
    scratch.write({ [`${name}_test.js`]: YAML_TEST });
    const named = { ...run, args: [`${name}_test.js`] };
    scratch.record(named);
    return () => scratch.test(named);
  };
  const { plain, blocks, functions, traced, unbranched, outside } = medians(rounds, {
    plain: sampler("plain", {}),
    blocks: sampler("blocks", { preload: BLOCK_COVERAGE }),
    functions: sampler("functions", { preload: FUNCTION_COVERAGE }),
    traced: sampler("traced", { preload: tracelock() }),
    unbranched: sampler("unbranched", { preload: tracelock("{ all: true, branches: false }") }),
    outside: sampler("outside", { preload: tracelock("{}") }),
  });
  return [
    ratioRow(
      "Parsing 3 MB of YAML in a traced test",
      1.5,
      "block coverage alone",
      traced.testsMs,
      blocks.testsMs,
      "ms",
    ),
    ratioRow("The same with `branches: false`", 3, "untraced", unbranched.testsMs, plain.testsMs, "ms"),
    ratioRow(
      "The same outside any traced test",
      1.15,
      "the witness alone",
      outside.testsMs,
      functions.testsMs,
      "ms",
    ),
    {
      measure: "The witness alone",
      goal: "",
      result: `${round(functions.testsMs / plain.testsMs)}× untraced`,
    },
  ];
}

export function suites({ rounds, std }: Settings): Row[] {
  if (!std) return [];
  using scratch = copyOf(std);
  // One test sorts random numbers.
  const args = ["--seed=1", ...SUITES];
  const traced = { preload: tracelock(), args };
  scratch.record(traced);
  const { plain, floor, cold, warm } = medians(Math.min(rounds, 3), {
    plain: () => scratch.test({ args }),
    floor: () => scratch.test({ preload: START_UP_FLOOR, args }),
    cold: () =>
      scratch.test({
        ...traced,
        prepare: () => rmSync(scratch.cache, { recursive: true }),
      }),
    warm: () => scratch.test(traced),
  });
  return [
    ratioRow(
      "Five std suites with `all: true`, warm",
      1.15,
      "the start-up floor",
      warm.wallMs / 1000,
      floor.wallMs / 1000,
      "s",
    ),
    ratioRow(
      "The same with a cold cache",
      1.5,
      "the start-up floor",
      cold.wallMs / 1000,
      floor.wallMs / 1000,
      "s",
    ),
    {
      measure: "The start-up floor on those suites",
      goal: "",
      result: `${round(floor.wallMs / plain.wallMs)}× untraced`,
    },
  ];
}
