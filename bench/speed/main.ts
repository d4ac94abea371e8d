// deno task bench [--std CHECKOUT] [--rounds N] [--cpu] [--no-peers] [NAME]...

import { cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { asyncCalls, hotCode, patternlessCalls, synchronousCalls } from "./calls.ts";
import { driftedTests } from "./drift.ts";
import { requests } from "./requests.ts";
import type { Row } from "./row.ts";
import type { Settings } from "./samples.ts";
import { libraries, smallFiles, suites, untracedFiles } from "./start_up.ts";

const BENCHMARKS: Record<string, (settings: Settings) => Row[] | Promise<Row[]>> = {
  suites,
  smallFiles,
  untracedFiles,
  libraries,
  requests,
  hotCode,
  synchronousCalls,
  asyncCalls,
  patternlessCalls,
  driftedTests,
};
const NEED_STD = ["suites", "hotCode"];

function refuse(message: string): never {
  console.error(message);
  Deno.exit(2);
}

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    std: { type: "string" },
    rounds: { type: "string", default: "3" },
    cpu: { type: "boolean" },
    "no-peers": { type: "boolean" },
  },
});
const settings: Settings = {
  rounds: Number(values.rounds),
  clock: values.cpu ? "cpu" : "wall",
  std: values.std && resolve(values.std),
  peers: !values["no-peers"],
};
const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) refuse(`There is no benchmark "${unknown}". Choose from ${Object.keys(BENCHMARKS).join(", ")}.`);
if (!/^[1-9]\d*$/.test(values.rounds)) refuse(`--rounds takes a count, not "${values.rounds}".`);
const names = positionals.length > 0 ? positionals : Object.keys(BENCHMARKS);
const leftOut = settings.std ? [] : names.filter((name) => NEED_STD.includes(name));
if (leftOut.length > 0) console.error(`Left out, for want of --std CHECKOUT: ${leftOut.join(", ")}.`);

console.log(
  `Deno ${Deno.version.deno}, ${Deno.build.target}, ${cpus().length} × ${cpus()[0]?.model}. ${
    values.cpu ? "CPU" : "Wall-clock"
  } time, rounds: ${settings.rounds}.\n`,
);
console.log("| Measure | Result | Against |\n| --- | --- | --- |");
for (const name of names) {
  try {
    for (const { measure, result, against } of await BENCHMARKS[name]!(settings)) {
      console.log(`| ${measure} | ${result} | ${against} |`);
    }
  } catch (error) {
    // The others are still worth having.
    console.error(`${name} failed:`, error);
    Deno.exitCode = 1;
  }
}
