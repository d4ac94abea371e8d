import { TracelockError } from "../../src/shared/error.ts";
import { Baseline, type Exclusion } from "./baseline.ts";
import { type Group, groupOf, GROUPS, idOf, type Site, type Sort } from "./edit.ts";
import { harmlessEditsOf } from "./harmless_edits.ts";
import { mutationsOf } from "./mutations.ts";
import { extractionsOf, hiddenInExtraction } from "./refactors/extract.ts";
import { inliningsOf } from "./refactors/inline.ts";
import { withPlantedBugs } from "./refactors/planted_bugs.ts";
import { renamingsOf } from "./refactors/rename.ts";
import { shuffled } from "./seeded.ts";
import { parse } from "./syntax.ts";
import { runTrial, type Trial } from "./trial.ts";
import type { Workspace } from "./workspace.ts";

export interface Plan {
  /** Whose tests are run and whose sources are edited. Each ends in a slash, or is empty for the whole project. */
  folders: string[];
  seed: string;
  /** How many edits to make of each group. */
  counts: Map<Group, number>;
  /** The sorts to draw from. */
  sorts: Sort[];
  /** Whether each plain mutation also runs untraced, for the oracle and for all the assertions that reach it. */
  asksOracle: boolean;
  /** If any, the ids of the only edits to make. */
  only: string[];
}

export interface Findings {
  trials: Trial[];
  askedOracle: boolean;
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
    const mutations = mutationsOf(source);
    return [
      ...mutations,
      ...mutations.map(hiddenInExtraction),
      ...harmlessEditsOf(source),
      ...extractionsOf(source),
      ...inliningsOf(source),
      ...renamingsOf(source, (word) => workspace.search(word)),
    ];
  }).filter((site) => baselines.some((baseline) => baseline.reach(site.probe) > 0));
  if (sites.length === 0) {
    throw new TracelockError(
      `No passing test executes any source there. Check that \`deno test -A --cached-only\` passes.\n${
        baselines[0]?.run.stderr ?? ""
      }`,
    );
  }

  const trials: Trial[] = [];
  const made: Site[] = [];
  const bugsIn = (site: Site): Site[] =>
    groupOf(site.sort) === "refactors" ? withPlantedBugs(site, (file) => workspace.read(file)) : [];
  const runFirstOf = async (queue: Site[]): Promise<boolean> => {
    for (let site; (site = queue.shift());) {
      const trial = await runTrial(workspace, baselines, site, plan);
      if (!trial) continue;
      trials.push(trial);
      made.push(site);
      onTrial(trial);
      return true;
    }
    return false;
  };
  const drawn = shuffled(sites, plan.seed, idOf);
  const queueOf = (sort: Sort): Site[] =>
    inTurn(
      plan.folders.map((folder) =>
        drawn.filter((site) => site.sort === sort && folderOf(site.file) === folder)
      ),
    );
  for (const id of plan.only) {
    if (!await runFirstOf([siteWithId([...sites, ...sites.flatMap(bugsIn)], id)])) {
      throw new TracelockError(`"${id}" cannot be made with this seed, or no steady test executes it.`);
    }
  }
  for (const [group, count] of plan.only.length > 0 ? [] : plan.counts) {
    if (group === "planted") {
      // Each refactor gets the kind of bug that has been planted least, of those that fit it.
      const planted = ({ sort }: Site): number => made.filter((site) => site.sort === sort).length;
      for (const refactor of made.filter(({ sort }) => groupOf(sort) === "refactors").slice(0, count)) {
        const bugs = bugsIn(refactor).filter(({ sort }) => plan.sorts.includes(sort));
        await runFirstOf(bugs.sort((a, b) => planted(a) - planted(b)));
      }
      continue;
    }
    // The sorts take turns. One that has no site left drops out.
    const queues = GROUPS[group].filter((sort) => plan.sorts.includes(sort)).map(queueOf);
    const goal = trials.length + count;
    for (let queue; trials.length < goal && (queue = queues.shift());) {
      if (await runFirstOf(queue)) queues.push(queue);
    }
  }

  return {
    trials,
    askedOracle: plan.asksOracle,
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
