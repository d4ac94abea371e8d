import { type Baseline, verdictOn } from "./baseline.ts";
import { type Difference, differenceOf } from "./difference.ts";
import { applySplices, isMutation, type Site } from "./edit.ts";
import type { Verdict } from "./tracelock_preload.ts";
import type { UntracedRun, Workspace } from "./workspace.ts";

/** A top-level test that still passes after an edit. */
export interface Comparison {
  file: string;
  test: string;
  oracle: Difference;
  tracelock: Verdict["status"] | "no verdict";
  summary: string | undefined;
}

export interface Trial extends Pick<Site, "sort" | "file" | "line"> {
  id: string;
  assertions: "pass" | "fail" | "never end";
  comparisons: Comparison[];
}

export function idOf({ sort, probe }: Site): string {
  return `${probe} ${sort}`;
}

/** Makes one edit and runs the tests. Undefined if no steady test executes the code. */
export async function runTrial(
  workspace: Workspace,
  baselines: Baseline[],
  site: Site,
  seed: string,
): Promise<Trial | undefined> {
  const { sort, file, line, probe } = site;
  const reaching = baselines.filter((baseline) => baseline.reach(probe) > 0)
    .sort((a, b) => b.reach(probe) - a.reach(probe));
  const traced = await firstSteady(workspace, reaching, probe);
  if (!traced) return undefined;

  const trial: Trial = { id: idOf(site), sort, file, line, assertions: "pass", comparisons: [] };
  const edited = applySplices(workspace.read(file), site.splices(`${seed} ${trial.id}`));
  await workspace.withEdit(file, edited, async () => {
    if (!isMutation(sort)) {
      trial.comparisons = await compare(workspace, traced, () => "nothing");
      return;
    }
    const { output: logs, passed } = await runAssertions(workspace, traced, trial);
    const oracle = (test: string): Difference | undefined =>
      passed.has(test) && logs?.[test] ? differenceOf(traced.tests.get(test)!, logs[test]) : undefined;
    trial.comparisons = await compare(workspace, traced, oracle);
    // The assertions have missed a mutation only if every test that executes it passes.
    for (const baseline of reaching) {
      if (trial.assertions === "pass" && baseline !== traced) await runAssertions(workspace, baseline, trial);
    }
  });
  return trial;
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

async function runAssertions(
  workspace: Workspace,
  { file, run: before }: Baseline,
  trial: Trial,
): Promise<UntracedRun> {
  const run = await workspace.runUntraced(file, 4_000 + 3 * before.durationMs);
  const hasFailed = before.success ? !run.success : !before.passed.isSubsetOf(run.passed);
  if (hasFailed && trial.assertions === "pass") trial.assertions = run.timedOut ? "never end" : "fail";
  return run;
}

/** `oracle` gives undefined for a test that fails by itself, as tracelock compares nothing there. */
async function compare(
  workspace: Workspace,
  { file, tests, tracedMs }: Baseline,
  oracle: (test: string) => Difference | undefined,
): Promise<Comparison[]> {
  const passing = [...tests.keys()].filter(oracle);
  if (passing.length === 0) return [];
  const { output = [] } = await workspace.runTraced(file, 30_000 + 10 * tracedMs);
  return passing.map((test) => {
    const verdict = verdictOn(test, output);
    return {
      file,
      test,
      oracle: oracle(test)!,
      tracelock: verdict?.status ?? "no verdict",
      summary: verdict?.summary,
    };
  });
}
