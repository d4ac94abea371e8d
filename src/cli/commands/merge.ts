import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { TracelockError } from "../../shared/error.ts";
import { VERSION } from "../../shared/version.ts";
import type { Command } from "../command.ts";
import { Project } from "../project/project.ts";
import { configuredThresholds, COVERAGE_THRESHOLD, flaggedThresholds } from "../project/thresholds.ts";
import { readBundle } from "../results/bundle.ts";
import { REPORTER, Reporting } from "../results/reporting.ts";
import { FAIL_OBSOLETE, judge } from "../results/run_verdict.ts";
import { type SavedRun, saveLastRun } from "../results/saved_run.ts";

const MOST_SHARDS_NAMED = 10;

interface Bundle extends SavedRun {
  path: string;
}

export const merge: Command = {
  summary: "Join the bundles of a sharded run into one report",
  operands: "<bundle or folder of bundles>...",
  details: [
    "Every shard must be there. The joined results become the last run, so `review` and `accept`",
    "can apply the changes of a CI run to this checkout.",
  ],
  options: { reporter: REPORTER, "fail-obsolete": FAIL_OBSOLETE, "coverage-threshold": COVERAGE_THRESHOLD },
  mostOperands: Infinity,
  examples: ["tracelock merge bundles/ --reporter github", "tracelock merge shard-1.zip shard-2.zip"],

  async run(args) {
    if (args.rest.length === 0) throw args.misuse("Name the bundles that `tracelock test --bundle` wrote.");
    const project = await Project.open();
    const reporting = await Reporting.load(project, args.list("reporter"));
    const bundles = args.rest.flatMap(bundlesAt).map((path) => ({
      ...readBundle(path, project.mostBytes),
      path,
    }));
    checkShards(bundles);
    checkOneRun(bundles);
    const run: SavedRun = {
      version: VERSION,
      code: Math.max(...bundles.map(({ code }) => code)),
      files: bundles.flatMap(({ files }) => files),
      isPartial: bundles.some(({ isPartial }) => isPartial),
      // Each job saw the whole checkout.
      orphans: bundles[0]!.orphans,
    };
    const isCovered = run.files.some(({ coverage }) => coverage);
    if (args.has("coverage-threshold") && !isCovered) {
      throw args.misuse("--coverage-threshold needs bundles with coverage. Give --coverage to each shard.");
    }
    const thresholds = isCovered ? { ...configuredThresholds([]), ...flaggedThresholds(args) } : {};
    const verdict = judge(project, run, { failObsolete: args.has("fail-obsolete"), thresholds });
    for (const { path } of bundles.filter(({ code, files }) => code !== 0 && files.every(isUneventful))) {
      verdict.objections.push(`The run behind ${path} failed outside its traced tests. See that job's log.`);
    }
    saveLastRun(project, run);
    return reporting.deliver(verdict);
  },
};

function isUneventful({ tests }: SavedRun["files"][number]): boolean {
  return tests.every(({ status }) => ["matched", "tolerated", "recorded", "updated"].includes(status));
}

function bundlesAt(path: string): string[] {
  if (!existsSync(path)) {
    throw new TracelockError(`There is no bundle "${path}". Check that its job ran and uploaded it.`);
  }
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".zip")
  );
  if (names.length > 0) return names.sort().map((name) => join(path, name));
  throw new TracelockError(
    `There is no .zip file in "${path}". Check that the jobs ran and uploaded their bundles.`,
  );
}

function checkShards(bundles: Bundle[]): void {
  const [first] = bundles as [Bundle];
  const count = first.shard?.count;
  const label = ({ path, shard }: Bundle): string =>
    `${path} is ${shard ? `shard ${shard.index}/${shard.count}` : "no shard"}`;
  const byIndex = new Map<number, Bundle>();
  for (const bundle of bundles) {
    const { shard } = bundle;
    const clash = shard?.count !== count ? first : shard && byIndex.get(shard.index);
    if (clash) throw notOneRun(`${label(clash)}, and ${label(bundle)}`);
    if (shard) byIndex.set(shard.index, bundle);
  }
  const missing: string[] = [];
  for (let index = 1; index <= (count ?? 0) && missing.length < MOST_SHARDS_NAMED; index++) {
    if (!byIndex.has(index)) missing.push(`${index}/${count}`);
  }
  if (missing.length === 0) return;
  throw new TracelockError(
    `There is no bundle for shard ${missing.join(", ")}, so some tests would go unchecked. `
      + "Have each job upload its bundle, also when its tests fail.",
  );
}

function checkOneRun(bundles: Bundle[]): void {
  const ranIn = new Map<string, string>();
  for (const { path, files } of bundles) {
    for (const { file } of files) {
      if (ranIn.has(file)) throw notOneRun(`${ranIn.get(file)} and ${path} both ran ${file}`);
      ranIn.set(file, path);
    }
  }
}

function notOneRun(reason: string): TracelockError {
  return new TracelockError(
    `These bundles are not the parts of one run: ${reason}. Give each shard of one run once.`,
  );
}
