import { unaccountedEdits } from "../../src/compare/edits.ts";
import { RefactorCheck } from "../../src/compare/refactor_check.ts";
import { Version } from "../../src/compare/source/version.ts";
import { type Impact, worstImpact } from "../../src/diff/impact.ts";
import { isProgramFile } from "../../src/harness/loading/module_filter.ts";
import { type Baseline, verdictOn } from "./baseline.ts";
import { type Difference, differenceOf, DIFFERENCES } from "./difference.ts";
import { groupOf, idOf, type Site } from "./edit.ts";
import type { Verdict } from "./tracelock_preload.ts";
import type { UntracedRun, Workspace } from "./workspace.ts";

/** A top-level test that still passes after an edit. */
export interface Comparison {
  file: string;
  test: string;
  /** Absent where the oracle was not asked. */
  oracle?: Difference | undefined;
  tracelock: Verdict["status"] | "no verdict";
  impact: Impact | undefined;
  summary: string | undefined;
  sentences: string[];
}

export interface Trial extends Pick<Site, "sort" | "file" | "line"> {
  id: string;
  /** Without the oracle, this speaks only of the one test file that is traced. */
  assertions: "pass" | "fail" | "never end";
  /** The worst over the tests that passed. "no verdict" if none did, or if tracelock could not judge one. */
  impact: Impact | "matched" | "no verdict";
  /** What `compare` finds beside refactors when it holds the sources against each other, whether or not tests pass. */
  difference?: string | undefined;
  comparisons: Comparison[];
  /** For a mutation that was called a refactor: what the oracle sees of it, with no extraction around it. */
  alters?: Difference | undefined;
  diff: string;
}

/** Makes one edit and runs the tests. Undefined if the edit cannot be made, or no steady test executes the code. */
export async function runTrial(
  workspace: Workspace,
  baselines: Baseline[],
  site: Site,
  { seed, asksOracle }: { seed: string; asksOracle: boolean },
): Promise<Trial | undefined> {
  const { sort, file, line, probe } = site;
  const id = idOf(site);
  const splices = site.splices(`${seed} ${id}`);
  if (splices.length === 0) return undefined;
  const reaching = baselines.filter((baseline) => baseline.reach(probe) > 0)
    .sort((a, b) => b.reach(probe) - a.reach(probe));
  const traced = await firstSteady(workspace, reaching, probe);
  if (!traced) return undefined;

  const trial: Trial = {
    id,
    sort,
    file,
    line,
    assertions: "pass",
    impact: "no verdict",
    comparisons: [],
    diff: "",
  };
  const group = groupOf(sort);
  await workspace.withEdit(file, splices, async (diff) => {
    trial.diff = diff;
    if (group !== "mutations" || !asksOracle) {
      const verdicts = await compareAlone(workspace, traced, trial);
      const files = new Set(splices.map((splice) => splice.file ?? file));
      trial.difference = differenceIn(workspace, files, verdicts);
      return;
    }
    const run = await runAssertions(workspace, traced, trial);
    trial.comparisons = await compareWithOracle(workspace, traced, differencesIn(run, traced));
    // The assertions have missed a mutation only if every test that executes it passes.
    for (const baseline of reaching) {
      if (trial.assertions === "pass" && baseline !== traced) await runAssertions(workspace, baseline, trial);
    }
  });
  trial.impact = impactOf(trial.comparisons);
  if (trial.impact === "refactor" && (group === "mutations" || group === "hidden")) {
    const run = await workspace.withEdit(
      file,
      (site.plain ?? site).splices(seed),
      () => runUntraced(workspace, traced),
    );
    const seen = new Set(differencesIn(run, traced).values());
    trial.alters = DIFFERENCES.find((difference) => seen.has(difference));
  }
  return trial;
}

function impactOf(comparisons: Comparison[]): Trial["impact"] {
  const worst = worstImpact(comparisons.flatMap(({ impact }) => impact ? [{ impact }] : []));
  const isJudged = comparisons.length > 0
    && comparisons.every(({ tracelock, impact }) => impact || tracelock === "matched");
  return worst ?? (isJudged ? "matched" : "no verdict");
}

/** Only one test file is traced for each edit, as traced runs take most of the study's time. */
async function firstSteady(
  workspace: Workspace,
  baselines: Baseline[],
  probe: string,
): Promise<Baseline | undefined> {
  for (const baseline of baselines) {
    await baseline.record(workspace);
    if (baseline.reach(probe) > 0) return baseline;
  }
}

function runUntraced(workspace: Workspace, { file, run }: Baseline): Promise<UntracedRun> {
  return workspace.runUntraced(file, 4_000 + 3 * run.durationMs);
}

async function runAssertions(workspace: Workspace, baseline: Baseline, trial: Trial): Promise<UntracedRun> {
  const { run: before } = baseline;
  const run = await runUntraced(workspace, baseline);
  const hasFailed = before.success ? !run.success : !before.passed.isSubsetOf(run.passed);
  if (hasFailed && trial.assertions === "pass") trial.assertions = run.timedOut ? "never end" : "fail";
  return run;
}

/** For the tests that passed, as tracelock compares nothing for the others. */
function differencesIn({ output: logs, passed }: UntracedRun, { tests }: Baseline): Map<string, Difference> {
  return new Map(
    [...tests].flatMap(([test, log]) =>
      passed.has(test) && logs?.[test] ? [[test, differenceOf(log, logs[test])]] : []
    ),
  );
}

async function compareWithOracle(
  workspace: Workspace,
  { file, tracedMs }: Baseline,
  differences: Map<string, Difference>,
): Promise<Comparison[]> {
  if (differences.size === 0) return [];
  const { output = [] } = await workspace.runTraced(file, 30_000 + 10 * tracedMs);
  return [...differences].map(([test, oracle]) => ({ ...comparisonOf(file, test, output), oracle }));
}

/** One traced run, which also tells which tests pass. */
async function compareAlone(
  workspace: Workspace,
  { file, tests, tracedMs }: Baseline,
  trial: Trial,
): Promise<Verdict[]> {
  const group = groupOf(trial.sort);
  const mayLoop = group !== "harmless" && group !== "refactors";
  const { output = [], timedOut } = await workspace.runTraced(
    file,
    (mayLoop ? 5_000 : 60_000) + 4 * tracedMs,
  );
  const all = [...tests.keys()].map((test) => comparisonOf(file, test, output));
  const passing = all.filter(({ tracelock }) => tracelock !== "failed" && tracelock !== "no verdict");
  if (passing.length < all.length) trial.assertions = timedOut ? "never end" : "fail";
  trial.comparisons = group === "harmless" ? all.map((test) => ({ ...test, oracle: "nothing" })) : passing;
  return output;
}

/** Checks the refactors against both sources, and looks for other edits, as `compare` does. */
function differenceIn(workspace: Workspace, files: Set<string>, verdicts: Verdict[]): string | undefined {
  const changes = verdicts.flatMap(({ reshapings }) => reshapings);
  const before = new Version((file) => workspace.read(file));
  const after = new Version((file) => workspace.readEdited(file));
  const check = new RefactorCheck({ before, after }, new Set([...files].filter(isProgramFile)), changes);
  const refuted = changes.values().map((change) => check.refutationOf(change)).find((refutation) =>
    refutation
  );
  if (refuted) return refuted.difference;
  const [other] =
    unaccountedEdits(check, { changes: [], functions: [] }, { before: new Map(), after: new Map() })
      .editsNotRun;
  return other && `${other.name ?? other.file} is listed as ${other.kind}`;
}

function comparisonOf(file: string, test: string, verdicts: Verdict[]): Comparison {
  const { status = "no verdict", impact, summary, sentences = [] } = verdictOn(test, verdicts) ?? {};
  return { file, test, tracelock: status, impact, summary, sentences };
}
