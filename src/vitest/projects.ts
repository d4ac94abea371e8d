// In Vitest's own process: gives each project that is to be traced our runner, and what that must know.
// It also runs under a Node that is too old to trace, and must get as far as saying so.

import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Blindness } from "../harness/machinery/blindness.ts";
import { readEnvironment } from "../harness/options/environment.ts";
import { CONFIG_FILES } from "../harness/project.ts";
import { cannotTraceInPool, cannotTraceUnder, REFUSAL } from "../harness/runners/unsupported.ts";
import { currentRuntime } from "../runtime/current.ts";
import { versionObstacle } from "../runtime/node.ts";
import { ownModule, ownUrl } from "../shared/own_files.ts";
import { withForwardSlashes } from "../shared/paths.ts";
import { upsert } from "../shared/upsert.ts";
import type { Project, Specification, Vitest } from "./api.ts";
import { HANDOFF, type Handoff, type PluginOptions } from "./handoff.ts";

export interface PluginApi extends PluginOptions, Pick<Handoff, "hasReporters"> {
  attach(vitest: Vitest): Promise<void>;
  /** The command has added this plugin, for a configuration that has none. */
  isFallback?: boolean;
}

// Vitest loads these by their paths. Written out as imports so that they are in the module graph, and get packed.
const MODULES = {
  global_setup: () => import("./global_setup.ts"),
  runner: () => import("./runner.ts"),
};

const CONFIG_GLOBS = CONFIG_FILES.map((name) => `**/${name}`);
const OWN_SOURCES = withForwardSlashes(fileURLToPath(ownUrl("src/")));

export function pathOf(module: keyof typeof MODULES): string {
  return withForwardSlashes(fileURLToPath(ownModule(`src/vitest/${module}`)));
}

export async function attach(vitest: Vitest): Promise<void> {
  const environment = readEnvironment(currentRuntime());
  const chosen = chooseProjects(vitest);
  // As Vitest leaves its own configuration out. Ours runs in the workers, where it would be counted.
  vitest.config.coverage.exclude?.push(...CONFIG_GLOBS);
  if (environment.isOff || [...chosen.keys()].some(({ config }) => config.runner === pathOf("runner"))) {
    return;
  }
  // A project that cannot be traced is no obstacle if none of its files is to run. A watcher may come to run any.
  const filters = vitest.config.watch ? undefined : vitest.filenamePattern;
  const specifications = (await vitest.globTestSpecifications(filters))
    .filter(({ project, pool }) => chosen.has(project) && pool !== "typescript");
  const isStrict = environment.isStrict || !!environment.run
    || vitest.config.snapshotOptions.updateSnapshot === "all";
  const obstacles = new Set(specifications.flatMap(({ project }) => obstacleIn(project) ?? []));
  for (const message of obstacles) new Blindness(message, isStrict).tell(undefined);

  const shared = sharedFiles(specifications.filter(({ project }) => !obstacleIn(project)));
  const hasReporters = apisOf(vitest.getRootProject()).some((api) => api.hasReporters);
  for (const [project, { options, inFile }] of chosen) {
    const refusal = obstacleIn(project);
    if (refusal) project.provide(REFUSAL, refusal);
    else giveRunner(project, { options, inFile, shared, hasReporters });
  }
  rerunOnConfig(vitest);
}

/** Has a change to tracelock.config.ts run every test, in watch mode and under `--changed`. */
export function rerunOnConfig({ config: { forceRerunTriggers } }: Vitest): void {
  forceRerunTriggers.push(...CONFIG_GLOBS.filter((glob) => !forceRerunTriggers.includes(glob)));
}

function giveRunner(project: Project, wishes: Omit<Handoff, "vitest" | "runner">): void {
  const { config, config: { runner, onStackTrace } } = project;
  const vitest = pathToFileURL(join(project.vitest.distPath, "index.js")).href;
  project.provide(HANDOFF, { ...wishes, vitest, runner } satisfies Handoff);
  config.runner = pathOf("runner");
  config.onStackTrace = (error, frame) => !frame.file.startsWith(OWN_SOURCES) && onStackTrace?.(error, frame);
}

function sharedFiles(specifications: Specification[]): Handoff["shared"] {
  const names = new Map<string, string[]>();
  for (const { moduleId, project } of specifications) upsert(names, moduleId, () => []).push(project.name);
  return Object.fromEntries([...names].filter(([, all]) => all.sort().length > 1));
}

/** Each project to trace, with its own plugin or else that at the top of the configuration. */
function chooseProjects(vitest: Vitest): Map<Project, PluginApi> {
  const projects = vitest.projects.filter(({ config }) =>
    config.mode !== "benchmark" && !config.benchmark?.enabled
  );
  const choose = (isWanted: (api: PluginApi) => boolean): [Project, PluginApi][] =>
    projects.flatMap((project) => {
      const api = [vitest.getRootProject(), project].flatMap(apisOf).findLast(isWanted);
      return api ? [[project, api]] : [];
    });
  const configured = choose(({ isFallback }) => !isFallback);
  return new Map(configured.length > 0 ? configured : choose(() => true));
}

function apisOf({ vite }: Project): PluginApi[] {
  return vite.config.plugins.filter(({ name }) => name === "tracelock").map(({ api }) => api as PluginApi);
}

/** Why none of a project's tests can be traced, if that is so. */
function obstacleIn({ config: { browser, pool }, vitest: { version } }: Project): string | undefined {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  if (major < 4 || major === 4 && minor < 1) {
    return `tracelock needs Vitest 4.1 or later, and this is ${version}: upgrade it, or set TRACELOCK=off.`;
  }
  const old = "Deno" in globalThis ? undefined : versionObstacle(process.versions.node);
  if (old) return `tracelock cannot trace these tests: ${old.cause}.\n${old.remedy}`;
  if (browser.enabled) {
    return cannotTraceUnder(
      "Vitest's browser mode",
      "pick the projects that run in Node with --project, give the plugin only to those",
    );
  }
  return pool.startsWith("vm") ? cannotTraceInPool(pool) : undefined;
}
