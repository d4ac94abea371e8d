import { join, resolve } from "node:path";
import process from "node:process";
import { readEnvironment } from "../../harness/options/environment.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { messageOf } from "../../shared/error.ts";
import { counted } from "../../shared/terminal.ts";
import { VERSION } from "../../shared/version.ts";
import type { Command } from "../command.ts";
import { Project, writeFile } from "../project/project.ts";
import { orphanedEntries, snapshottedFiles } from "../project/snapshots.ts";
import {
  configuredThresholds,
  COVERAGE_THRESHOLD,
  flaggedThresholds,
  type Thresholds,
} from "../project/thresholds.ts";
import { packBundle } from "../results/bundle.ts";
import { chosenFailOn, FAIL_ON_OPTION } from "../results/fail_on.ts";
import { REPORTER, Reporting } from "../results/reporting.ts";
import { FAIL_OBSOLETE, judge } from "../results/run_verdict.ts";
import { type SavedRun, saveLastRun, type TestFile } from "../results/saved_run.ts";
import { type RunSettings, Suite, SUITE_OPTIONS, type SuiteRun } from "../runner/suite.ts";
import { Watcher } from "../runner/watch.ts";
import { valueIn } from "../terminal/arguments.ts";
import { note, printWarning } from "../terminal/output.ts";

export const test: Command = {
  summary: "Run the tests, and compare their flows with the snapshots",
  operands: "[arguments for deno test]",
  details: [
    "Runs `deno test` with the preload, or Vitest, and reports on the whole run. It needs no configuration file.",
    "Other arguments are passed on. Unless a flag or deno.json states the permissions, -A is added.",
  ],
  options: {
    update: { short: "u", help: "Record the flows as the new snapshots" },
    ...SUITE_OPTIONS,
    reporter: REPORTER,
    coverage: { value: "DIR", isValueOptional: true, help: "Also write an lcov report" },
    "coverage-threshold": COVERAGE_THRESHOLD,
    "fail-on": FAIL_ON_OPTION,
    "fail-obsolete": FAIL_OBSOLETE,
    bundle: { value: "PATH", help: "Write the results as a zip, for `tracelock merge`" },
    watch: {
      value: "PATHS",
      isValueOptional: true,
      help: "Run again when a module, or one of these files, changes",
    },
    "watch-exclude": { value: "PATHS", help: "Do not watch these" },
    "no-clear-screen": { help: "Keep the earlier rounds of --watch on the screen" },
  },
  passesOn: "runner",
  examples: ["tracelock test --all -u", "tracelock test --parallel --reporter html src/"],

  async run(args) {
    const project = await Project.open();
    const folder = args.text("coverage");
    const suite = new Suite(project, args);
    const { formats } = suite.runner;
    const reporting = await Reporting.load(
      project,
      args.list("reporter").filter((name) => !formats.includes(name)),
      args.has("coverage") ? [folder ? `lcov=${join(folder, "lcov.info")}` : "lcov"] : [],
    );
    const thresholds = thresholdsOf(suite);
    const { isUpdating, isOff } = readEnvironment(currentRuntime());
    const settings: RunSettings = {
      update: args.has("update") || isUpdating,
      failOn: chosenFailOn(args),
      isHushed: !isOff,
      coverage: reporting.needsCoverage,
      output: reporting.needsStdout && !isOff ? "stderr" : "through",
      flags: [
        ...args.list("reporter").filter((name) => formats.includes(name)).map((name) => `--reporter=${name}`),
        ...isOff ? ownCoverageFlags(suite) : [],
      ],
    };
    if (args.has("watch")) return keepTesting(suite, reporting, settings, thresholds);
    const run = await suite.run(settings);
    return isOff ? run.code : conclude(suite, reporting, run, thresholds);
  },
};

function thresholdsOf(suite: Suite): Thresholds {
  const { args, runner } = suite;
  if (!args.has("coverage")) {
    if (args.has("coverage-threshold")) throw args.misuse("--coverage-threshold needs --coverage.");
    return {};
  }
  if (suite.hasFlag("coverage-raw-data-only")) return {};
  // A shard covers only its part, so the project's thresholds wait for `merge`.
  const isDeferred = args.has("bundle") && suite.hasFlag(runner.shardFlag);
  return {
    ...runner.name === "deno" && !isDeferred && configuredThresholds(args.rest),
    ...flaggedThresholds(args),
  };
}

/** With tracelock switched off, coverage is the runner's to measure and to judge. */
function ownCoverageFlags({ args, runner }: Suite): string[] {
  if (runner.name === "vitest") return args.has("coverage") ? ["--coverage.enabled=true"] : [];
  return ["coverage", "coverage-threshold"].filter((name) => runner.name === "deno" && args.has(name))
    .map((name) => args.text(name) ? `--${name}=${args.text(name)}` : `--${name}`);
}

/** Runs a round after each change, until it is interrupted. */
async function keepTesting(
  suite: Suite,
  reporting: Reporting,
  settings: RunSettings,
  thresholds: Thresholds,
): Promise<number> {
  const { project, args, runner } = suite;
  const paths = (name: string): string[] => args.list(name).flatMap((list) => list.split(","));
  const outputs = reporting.channels.flatMap(({ path }) => path ?? []);
  const watcher = new Watcher(project, paths("watch"), [...paths("watch-exclude"), ...outputs]);
  for (let changed: string[] = [];; changed = await watcher.next()) {
    if (process.stdout.isTTY && !args.has("no-clear-screen")) console.clear();
    // No import leads to what a worker or a child process runs.
    const related = project.config.follow?.length
      ? []
      : runner.related(changed.map((file) => project.path(file)));
    const run = await suite.run({ ...settings, flags: [...settings.flags ?? [], ...related] });
    if (run.files.length > 0) await conclude(suite, reporting, run, thresholds);
    if (run.isInterrupted) return run.code;
    note("\nWatching for changes. Ctrl-C stops.");
  }
}

async function conclude(
  suite: Suite,
  reporting: Reporting,
  { code, files, isInterrupted }: SuiteRun,
  thresholds: Thresholds,
): Promise<number> {
  const { project, args, runner } = suite;
  if (isInterrupted) {
    note(`\nInterrupted after ${counted(files.length, "test file")}.`);
    if (files.length === 0) return code;
  }
  const [index, count] = valueIn(args.rest, runner.shardFlag)?.split("/").map(Number) ?? [];
  const shard = index && count ? { index, count } : undefined;
  const isPartial = isInterrupted || suite.paths.length > 0
    || suite.hasFlag(...runner.filterFlags, ...runner.narrowingFlags) || args.has("watch");
  const run: SavedRun = {
    version: VERSION,
    code,
    files,
    orphans: orphanedEntries(project),
    isPartial,
    shard,
  };
  const mayBeEmpty = !!shard && args.has("bundle") && areTracesElsewhere(project, files);
  const verdict = judge(project, run, {
    failObsolete: args.has("fail-obsolete"),
    thresholds,
    mayBeEmpty,
    whyEmpty: whyEmpty(suite, files),
  });
  if (code !== 0 && files.length === 0) {
    const message =
      `\`${runner.command}\` could not start, or finished no test file, so no flow was checked. Its own message says why.`;
    verdict.hasNotStarted = true;
    verdict.objections.push(message);
    verdict.report.problems.push({ file: ".", message });
  }
  try {
    saveLastRun(project, run);
  } catch (error) {
    printWarning(`\`review\` and \`accept\` will not have these results. ${messageOf(error)}`);
  }
  const exitCode = await reporting.deliver(verdict);
  if (mayBeEmpty && code === 0) {
    printWarning("This shard has no traced test. `merge` will judge the whole run.");
  }
  const bundle = args.text("bundle");
  if (bundle) {
    writeFile(resolve(bundle), packBundle(run));
    note(`Wrote the bundle to ${bundle}`);
  }
  return isInterrupted ? code : exitCode;
}

/** Whether the project has snapshots, and these test files have neither one of them nor a traced test. */
function areTracesElsewhere(project: Project, files: TestFile[]): boolean {
  const snapshotted = new Set(snapshottedFiles(project));
  return snapshotted.size > 0
    && files.every(({ file, tests }) => tests.length === 0 && !snapshotted.has(file));
}

/** Names the flags that may have left the traced tests out. */
function whyEmpty(suite: Suite, files: TestFile[]): string | undefined {
  const { filterFlags, narrowingFlags, shardFlag } = suite.runner;
  const flags = [...filterFlags, ...narrowingFlags, shardFlag].filter((name) => suite.hasFlag(name));
  if (files.some(({ unchecked }) => unchecked.length > 0)) return undefined;
  if (flags.length === 0) return files.length === 0 ? "No test file ran, so no flow was checked." : undefined;
  const given = flags.map((name) => `--${name}`).join(" and ");
  const remedy = flags.includes(shardFlag)
    ? "Give each shard --bundle, so that `merge` judges the whole run."
    : "Select more tests.";
  return `No test was traced under ${given}, so no flow was checked. ${remedy}`;
}
