import { TracelockError } from "../../src/shared/error.ts";
import { Baseline, type Exclusion } from "./baseline.ts";
import { HARMLESS_EDITS, MUTATIONS, type Site, type Sort } from "./edit.ts";
import { harmlessEditsOf } from "./harmless_edits.ts";
import { mutationsOf } from "./mutations.ts";
import { shuffled } from "./seeded.ts";
import { parse } from "./syntax.ts";
import { idOf, runTrial, type Trial } from "./trial.ts";
import type { Workspace } from "./workspace.ts";

export interface Plan {
  /** Whose tests are run and whose sources are edited. Each ends in a slash, or is empty for the whole project. */
  folders: string[];
  seed: string;
  mutations: number;
  harmless: number;
  /** If any, the ids of the only edits to make. */
  only: string[];
}

export interface Findings {
  trials: Trial[];
  /** The top-level tests that edits were judged by. */
  steadyTests: number;
  excluded: { file: string; test: string; reason: Exclusion }[];
  /** Test files that crash or never end with no edit. */
  brokenFiles: string[];
}

export async function runStudy(
  workspace: Workspace,
  plan: Plan,
  onTrial: (trial: Trial) => void,
): Promise<Findings> {
  const folderOf = (file: string): string | undefined =>
    plan.folders.find((folder) => file.startsWith(folder));
  const isChosen = (file: string): boolean => folderOf(file) !== undefined;
  const baselines: Baseline[] = [];
  for (const file of workspace.testFiles.filter(isChosen)) {
    baselines.push(await Baseline.survey(workspace, file));
  }

  const sites = workspace.sources.filter(isChosen).flatMap((file) => {
    const source = parse(file, workspace.read(file));
    return [...mutationsOf(source), ...harmlessEditsOf(source)];
  }).filter((site) => baselines.some((baseline) => baseline.reach(site.probe) > 0));
  if (sites.length === 0) {
    throw new TracelockError(
      `No passing test executes any source there. Check that \`deno test -A --cached-only\` passes.\n${
        baselines[0]?.run.stderr ?? ""
      }`,
    );
  }

  const trials: Trial[] = [];
  const runTrials = async (queue: Site[], wanted: number): Promise<void> => {
    const goal = trials.length + wanted;
    for (const site of queue) {
      if (trials.length === goal) break;
      const trial = await runTrial(workspace, baselines, site, plan.seed);
      if (!trial) continue;
      trials.push(trial);
      onTrial(trial);
    }
  };
  const drawn = shuffled(sites, plan.seed, idOf);
  const queueOf = (sorts: readonly Sort[]): Site[] =>
    inTurn(
      sorts.map((sort) =>
        inTurn(
          plan.folders.map((folder) =>
            drawn.filter((site) => site.sort === sort && folderOf(site.file) === folder)
          ),
        )
      ),
    );
  if (plan.only.length > 0) {
    await runTrials(plan.only.map((id) => siteWithId(sites, id)), plan.only.length);
  } else {
    await runTrials(queueOf(HARMLESS_EDITS), plan.harmless);
    await runTrials(queueOf(MUTATIONS), plan.mutations);
  }

  return {
    trials,
    steadyTests: baselines.reduce((sum, { isRecorded, tests }) => sum + (isRecorded ? tests.size : 0), 0),
    excluded: baselines.flatMap(({ file, excluded }) =>
      [...excluded].map(([test, reason]) => ({ file, test, reason }))
    ),
    brokenFiles: baselines.filter(({ run }) => !run.output).map(({ file }) => file),
  };
}

/** The first of each list, then the second of each, and so on: no large list crowds out a small one. */
function inTurn<T>(lists: T[][]): T[] {
  return lists.flatMap((list) => list.map((item, turn) => ({ item, turn })))
    .sort((a, b) => a.turn - b.turn).map(({ item }) => item);
}

function siteWithId(sites: Site[], id: string): Site {
  const site = sites.find((site) => idOf(site) === id);
  if (!site) throw new TracelockError(`No edit in executed code has the id "${id}". Copy one from a report.`);
  return site;
}
