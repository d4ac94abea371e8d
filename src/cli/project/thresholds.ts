// The least coverage that a run must have. Deno's own check needs its own `--coverage`, which would measure the probes.

import process from "node:process";
import type { FileCoverage } from "../../report/report.ts";
import { TracelockError } from "../../shared/error.ts";
import { type Arguments, type Option, valueIn } from "../terminal/arguments.ts";
import { DenoConfig } from "./deno_config.ts";

const MEASURES = { lines: "Line", branches: "Branch", functions: "Function" };
type Measure = keyof typeof MEASURES;
const NAMES = Object.keys(MEASURES) as Measure[];

/** In percent. */
export type Thresholds = Partial<Record<Measure, number>>;

export const COVERAGE_THRESHOLD: Option = {
  value: "PERCENT",
  help: "Fail if line, branch or function coverage is lower",
};

/** From `--coverage-threshold`, or from Node's flag for each measure. */
export function flaggedThresholds(args: Arguments): Thresholds {
  return thresholdsOf((name) => {
    const own = args.text("coverage-threshold");
    const text = own ?? valueIn(args.rest, `test-coverage-${name}`);
    if (text === undefined) return undefined;
    if (text.trim() && isPercentage(Number(text))) return Number(text);
    const flag = own ? "--coverage-threshold" : `--test-coverage-${name}`;
    throw args.misuse(`${flag} must be a number from 0 to 100, not "${text}".`);
  });
}

/** From the `deno.json` of the working folder, and of its workspace. */
export function configuredThresholds(denoArgs: readonly string[]): Thresholds {
  const config = DenoConfig.find(process.cwd(), denoArgs);
  const refusal = (problem: string, ...keys: string[]): TracelockError =>
    new TracelockError(`Cannot read ${config.fileWith(...keys)!.path}: "${keys.join(".")}" ${problem}.`);
  for (const [keys, known] of [
    [["coverage"], ["thresholds"]],
    [["coverage", "thresholds"], NAMES],
  ] as string[][][]) {
    const value = config.get(...keys!) ?? {};
    if (typeof value !== "object" || Object.keys(value).some((key) => !known!.includes(key))) {
      throw refusal(`must be an object with nothing but ${known!.join(", ")}`, ...keys!);
    }
  }
  return thresholdsOf((name) => {
    const value = config.get("coverage", "thresholds", name);
    if (value === undefined || isPercentage(value)) return value;
    throw refusal("must be a number from 0 to 100", "coverage", "thresholds", name);
  });
}

/** A sentence for each threshold that is not met. */
export function shortfalls(thresholds: Thresholds, coverage: readonly FileCoverage[]): string[] {
  return NAMES.flatMap((name) => {
    const least = thresholds[name] ?? 0;
    const items = coverage.flatMap((file): { hits: number }[] => file[name]);
    const percent = items.length > 0 ? items.filter(({ hits }) => hits > 0).length * 100 / items.length : 100;
    return percent < least
      ? `${MEASURES[name]} coverage ${percent.toFixed(2)}% is below the threshold of ${least.toFixed(2)}%.`
      : [];
  });
}

function thresholdsOf(valueOf: (name: Measure) => number | undefined): Thresholds {
  return Object.fromEntries(
    NAMES.map((name) => [name, valueOf(name)]).filter(([, value]) => value !== undefined),
  );
}

function isPercentage(value: unknown): value is number {
  return typeof value === "number" && value >= 0 && value <= 100;
}
