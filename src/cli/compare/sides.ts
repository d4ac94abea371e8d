// The two sides of a comparison, ready to run.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import process from "node:process";
import { unpackEntry } from "../../harness/life/file_report.ts";
import { baselineOf } from "../../harness/options/environment.ts";
import { relativePath } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { TracelockError } from "../../shared/error.ts";
import { SnapshotStore } from "../../snapshot/store.ts";
import type { Range } from "../project/git.ts";
import type { TestFile } from "../results/saved_run.ts";
import type { RunSettings, Suite, SuiteRun } from "../runner/suite.ts";
import { isOperandAt } from "../terminal/arguments.ts";
import { BaseCache, cacheFolder } from "./base_cache.ts";
import { differingOmissions } from "./checkout.ts";
import { Configuration } from "./configuration.ts";
import { differingDependencies } from "./dependencies.ts";
import { failedFiles } from "./failed_files.ts";
import { type MissingPackage, missingPackages } from "./missing_packages.ts";
import { Interruption, type SideName, type Stage } from "./stage.ts";
import { findBrokenModule, StandIns } from "./stand_ins.ts";
import { mirrorSurroundings } from "./surroundings.ts";
import { WorkTree } from "./work_tree.ts";

export interface SideRun extends SuiteRun {
  /** The test files that failed outside their tests and have no results, each with its error if that is known. */
  unloaded: Map<string, string | undefined>;
}

/** Files are given by their paths from the project root. */
export class Sides {
  readonly cache: BaseCache;
  /** Those of either side, in the whole repository. */
  readonly files: string[];
  /** The manifests and lock files that differ. */
  readonly dependencies: string[];
  /** The untracked files that the base was given, although git does not ignore them. */
  readonly lent: string[];
  /** The files that differ, and that neither side has, as they are outside the sparse checkout. */
  readonly outsideCheckout: string[];
  /** Both sides use the packages that are installed in the work tree. */
  readonly sharesPackages: boolean;
  /** What each side imports, and is not installed. Its `importer` is from the project root. */
  readonly missing: Record<SideName, MissingPackage[]>;
  readonly #tree: WorkTree;
  readonly #baseline: string;

  /** @param unwanted Absolute paths that no side needs. */
  constructor(readonly suite: Suite, readonly stage: Stage, range: Range, unwanted: readonly string[]) {
    const { project, runner, args } = suite;
    const { top } = stage;
    const [base, newer] = [stage.home("base"), stage.home("newer")];
    const caches = cacheFolder(project.root);
    const tree = this.#tree = new WorkTree(stage, [...unwanted, caches, stage.folder]);
    const checkouts = { base: tree.export(range.base, base), newer: tree.export(range.newer, newer) };
    const files = { base: checkouts.base.files, newer: checkouts.newer.files };
    mirrorSurroundings(stage, (path) => stage.mirrored(path), [...tree.tracked, ...tree.untracked]);
    const fromRoot = (path: string): string => relativePath(project.root, join(top, path));
    const isOfProject = (path: string): boolean =>
      !fromRoot(path).startsWith("../") || /^[./]*$/.test(fromRoot(dirname(path)));
    const lent = tree.sharedWith(files.base).filter((path) => !existsSync(join(base, path)));
    const all = [...new Set([...files.base, ...files.newer]).difference(new Set(lent))];
    this.files = all.map(fromRoot);
    this.dependencies = differingDependencies(base, newer, all.filter(isOfProject)).map(fromRoot);
    this.outsideCheckout = differingOmissions(checkouts.base, checkouts.newer).map(fromRoot);
    this.lent = lent.filter(isOfProject).map(fromRoot);

    const configuration = new Configuration(project, top, [...tree.tracked, ...tree.untracked]);
    const [stamp] = (["base", "newer"] as const).map((side) => {
      mkdirSync(join(stage.home(side), relativePath(top, process.cwd())), { recursive: true });
      return tree.furnish(stage.home(side), files[side]) + configuration.imposeOn(stage.home(side));
    });
    this.sharesPackages = tree.ignored.some((path) =>
      basename(path) === "node_modules" && existsSync(join(base, path))
    );
    const homes = [top, project.root, process.cwd()].map((folder) => relativePath(top, folder) || ".");
    const missingOn = (side: SideName): MissingPackage[] =>
      missingPackages({ top, folder: stage.home(side), files: files[side], homes })
        .map((missing) => ({ ...missing, importer: fromRoot(missing.importer) }));
    this.missing = { base: missingOn("base"), newer: range.newer ? missingOn("newer") : [] };
    this.#baseline = join(stage.folder, "baseline");
    const version = `${spawnSync(runner.program, ["--version"]).stdout}`;
    this.cache = new BaseCache(caches, [
      range.base,
      stamp,
      stage.mirrored(process.cwd()),
      version,
      args.rest,
    ]);
  }

  has(side: SideName, file: string): boolean {
    return existsSync(this.#pathIn(side, file));
  }

  /** Undefined if a side has no such file. */
  read(side: SideName, file: string): string | undefined {
    const path = this.#pathIn(side, file);
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "utf8") : undefined;
  }

  isEdited(file: string): boolean {
    return this.read("base", file) !== this.read("newer", file);
  }

  /** Whether both sides have the work tree's version of a file, as of one that is built. */
  isIgnored(file: string): boolean {
    return this.#tree.isIgnored(relativePath(this.stage.top, this.suite.project.path(file)));
  }

  /** Makes these the snapshots that the newer side is checked against. */
  setBaseline(files: Iterable<TestFile>): void {
    for (const { file, tests } of files) {
      rmSync(join(this.#baseline, baselineOf(file)), { force: true });
      new SnapshotStore(currentRuntime().files, this.#baseline, baselineOf(file), Infinity)
        .write(new Map(tests.map(({ name, after }) => [name, after && unpackEntry(after)])));
    }
  }

  /** Traces the base, or checks the newer side. @param only Test files, in place of the user's paths. */
  async run(side: SideName, settings: RunSettings, only?: readonly string[]): Promise<SideRun> {
    const { suite, stage } = this;
    const { root, configFile } = suite.project;
    const standIns = new StandIns(stage);
    const copy = {
      root: stage.mirrored(root),
      repository: stage.live,
      configFile: configFile && stage.mirrored(configFile),
      cwd: stage.mirrored(process.cwd()),
      reword: (text: string) => stage.reword(text),
      baseline: side === "newer" ? this.#baseline : undefined,
      words: this.#wordsFor(side, only),
      mend(output: string): boolean {
        const broken = suite.runner.name === "deno" && findBrokenModule(output);
        return !!broken && broken.path !== configFile && standIns.replace(broken);
      },
    };
    const flags = suite.runner.lenience.filter(([, ...names]) => !suite.hasFlag(...names)).map(([flag]) =>
      flag
    );
    // A program that fails half way through its start may leave a connection open, for which Node would wait for ever.
    if (suite.runner.name === "node" && this.missing[side].length > 0) flags.push("--test-force-exit");
    const run = await stage.play(
      side,
      () =>
        suite.run({ ...settings, observe: true, isHushed: true, flags, copy }).finally(() =>
          standIns.restore()
        ),
    );
    if (run.isInterrupted) throw new Interruption(run.code);
    for (const file of run.files) {
      file.problem &&= stage.reword(file.problem);
      for (const test of file.tests) if (test.message) test.message = stage.reword(test.message);
    }
    return { ...run, unloaded: this.#unloadedIn(side, run) };
  }

  #unloadedIn(side: SideName, { code, files, output }: SuiteRun): SideRun["unloaded"] {
    const { runner, project } = this.suite;
    const reported = new Set(files.filter(({ tests }) => tests.length > 0).map(({ file }) => file));
    const failures = code === 0 ? [] : [...failedFiles(runner.name, output)];
    return new Map(
      failures.map(([shown, reason]) => [relativePath(project.root, resolve(shown)), reason] as const)
        .filter(([file]) => /\.\w+$/.test(file) && !reported.has(file) && this.has(side, file)),
    );
  }

  #wordsFor(side: SideName, only: readonly string[] | undefined): string[] {
    const { suite: { args: { rest }, paths, runner, project }, stage } = this;
    const isThere = (side: SideName, path: string): boolean =>
      this.has(side, relativePath(project.root, resolve(path)));
    // One that neither side has may be a glob, or is for the runner to refuse.
    const wanted = only?.map((file) => runner.literal(`./${project.shown(file)}`))
      ?? paths.filter((path) => isThere(side, path) || !isThere(side === "base" ? "newer" : "base", path));
    if (wanted.length === 0 && paths.length > 0) {
      throw new TracelockError(
        `Nothing can be compared: the ${side === "base" ? "base" : "newer side"} has no ${
          paths.join(" or ")
        }.`,
      );
    }
    const words = rest.filter((_, index) => !isOperandAt(rest, index, runner.valueFlags));
    words.splice(words.includes("--") ? words.indexOf("--") : words.length, 0, ...wanted);
    return words.map((word) =>
      `${word}/`.replaceAll(join(stage.top, "/"), join(stage.live, "/")).slice(0, -1)
    );
  }

  #pathIn(side: SideName, file: string): string {
    return join(this.stage.home(side), relativePath(this.stage.top, this.suite.project.path(file)));
  }
}
