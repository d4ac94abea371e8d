// deno task bench [--std CHECKOUT] [--rounds N] [--no-peers] [NAME]...

import { cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { asyncCalls, patternlessCalls, synchronousCalls } from "./calls.ts";
import { diffs } from "./diffs.ts";
import { oneLargeFile, smallFiles } from "./many_tests.ts";
import { hotCode, suites } from "./real_code.ts";

const BENCHMARKS = {
  synchronousCalls,
  asyncCalls,
  hotCode,
  smallFiles,
  suites,
  patternlessCalls,
  diffs,
  oneLargeFile,
};

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    std: { type: "string" },
    rounds: { type: "string", default: "5" },
    "no-peers": { type: "boolean" },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  throw new Error(`There is no benchmark "${unknown}". Choose from ${Object.keys(BENCHMARKS).join(", ")}.`);
}

const settings = {
  rounds: Number(values.rounds),
  std: values.std && resolve(values.std),
  peers: !values["no-peers"],
};
console.log(`Deno ${Deno.version.deno}, ${Deno.build.target}, ${cpus().length} × ${cpus()[0]?.model}\n`);
if (!settings.std) console.log("Without --std CHECKOUT, the measures on denoland/std are left out.\n");
console.log("| Measure | Goal | Result | |\n| --- | --- | --- | --- |");
for (const [name, benchmark] of Object.entries(BENCHMARKS)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  for (const { measure, goal, result, met } of benchmark(settings)) {
    console.log(
      `| ${measure} | ${goal} | ${result} | ${met === undefined ? "" : met ? "met" : "**missed**"} |`,
    );
  }
}
