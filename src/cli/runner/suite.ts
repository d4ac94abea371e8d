// Runs the user's tests under the preload, and gathers what each test file's process leaves.

import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { stripVTControlCharacters } from "node:util";
import type { FileReport } from "../../harness/life/file_report.ts";
import { mayBeCi } from "../../harness/options/ci.ts";
import type { RunRequest } from "../../harness/options/environment.ts";
import { makeWorkFolder, readText, relativePath, WORK_FOLDER } from "../../harness/project.ts";
import { compareText } from "../../reduce/trace.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { digest } from "../../shared/hash.ts";
import { ownModule } from "../../shared/own_files.ts";
import { gitVariablesFor, NO_REPOSITORY } from "../project/git_environment.ts";
import { LOCATE, PACKAGE_NAMES } from "../project/own_modules.ts";
import { type Project, writeFile } from "../project/project.ts";
import { snapshotFolders } from "../project/snapshot_folders.ts";
import { type DenoCase, heedLeaks, readCases } from "../results/leaks.ts";
import type { TestFile } from "../results/saved_run.ts";
import {
  type Arguments,
  beforeTerminator,
  flagsIn,
  operandsIn,
  type Option,
  valueIn,
} from "../terminal/arguments.ts";
import { selectChanged } from "./changed.ts";
import { type Exit, type Launch, runChild } from "./child.ts";
import { chooseTestRunner, type Runner, TEST_RUNTIME } from "./runners.ts";
import { inTempFolder, refuseIfFull } from "./temp_folder.ts";
import { BAD_OPTION } from "./vitest_launcher.ts";

/** The options of every command that runs the tests. */
export const SUITE_OPTIONS: Record<string, Option> = {
  all: { help: "Trace every test, with no traced()" },
  runtime: TEST_RUNTIME,
};

export interface RunSettings
  extends Pick<RunRequest, "coverage" | "observe" | "failOn">, Pick<Launch, "output" | "onStall">
{
  /** Leave it to our report to tell of drift and of the tests that pass. */
  isHushed?: boolean;
  update?: boolean;
  /** More arguments for the runner. */
  flags?: string[];
  /** Where to run, if not in the project itself. */
  copy?: Copy;
}

/** A copy of the project, as one side of a comparison. Its paths are absolute. */
export interface Copy extends Required<Pick<Launch, "cwd" | "reword">> {
  root: string;
  /** The top of the repository. */
  repository: string;
  configFile: string | undefined;
  /** The folder of the base's traces, if this is the newer side. */
  baseline: string | undefined;
  /** In place of the user's arguments for the runner. */
  words: string[];
  /** Given the output of a runner that failed. Returns true if it has changed the copy, so that it is to start again. */
  mend(output: string): boolean;
}

type Place = Pick<Project, "root" | "configFile">;

export interface SuiteRun extends Exit {
  files: TestFile[];
}

export class Suite {
  readonly runner: Runner;

  constructor(readonly project: Project, readonly args: Arguments) {
    this.runner = chooseTestRunner(args, project.root);
  }

  /** For the commands that run the tests only to look, and out of sight. */
  refuseFlags(...names: string[]): void {
    const refused = ["u", "update", "update-snapshots", "watch", ...names];
    const flag = flagsIn(this.args.rest.filter((word) => word !== "--")).find(({ name }) =>
      refused.includes(name)
    );
    if (flag) throw this.args.misuse(`This command cannot take ${flag.rawName}.`);
  }

  /** The files and folders among the runner's arguments. */
  get paths(): string[] {
    return operandsIn(this.args.rest, this.runner.valueFlags);
  }

  hasFlag(...names: string[]): boolean {
    return flagsIn(this.args.rest).some(({ name }) => names.includes(name));
  }

  run(settings: RunSettings): Promise<SuiteRun> {
    return inTempFolder(async (folder) => {
      const startedAt = Date.now();
      const { cases, ...exit } = await this.#launch(folder, settings);
      if (exit.code !== 0 && !exit.isInterrupted) refuseIfFull(folder);
      const place = settings.copy ?? this.project;
      const files = heedLeaks(this.project, place.root, this.#collect(folder, place, startedAt), cases);
      if (exit.code !== 0 && !exit.isInterrupted && files.length === 0) await this.#checkArguments(exit);
      return { ...exit, files };
    });
  }

  /** @param folder Where the reports go. */
  async #launch(
    folder: string,
    { update, flags = [], output, onStall, isHushed, copy, ...wishes }: RunSettings,
  ): Promise<Exit & { cases: DenoCase[] }> {
    const { runner, args } = this;
    const { root, configFile } = copy ?? this.project;
    const { words, selection } = copy
      ? { words: copy.words, selection: undefined }
      : selectChanged(this.project, args.rest, runner.valueFlags);
    const mayHush = !!isHushed && !this.#hasOwnReporter(flags);
    const isQuiet = !!copy || mayHush && !this.hasFlag(...runner.failureFlags);
    const hush = mayHush ? runner.hush(folder, isQuiet) : undefined;
    const request: RunRequest = {
      folder,
      all: !!copy || args.has("all"),
      side: copy && { root, repository: copy.repository, baseline: copy.baseline },
      partial: this.hasFlag(...runner.filterFlags),
      isQuiet,
      isCi: mayBeCi(currentRuntime()),
      ...wishes,
    };
    const access = {
      folders: [folder, join(root, WORK_FOLDER)],
      baseline: copy?.baseline,
      snapshots: update ? () => snapshotFolders(this.project, this.paths) : undefined,
    };
    const leads = runner.testLeads(
      () => configFile ?? writeDefaultPreload(root),
      words,
      access,
      copy?.cwd ?? process.cwd(),
    );
    const related = selection?.overlooked.length ? runner.widenChanged(selection, folder) : [];
    // A copy is no part of the repository, and for `--changed` the runner asks git. Otherwise a hook's variables stay.
    const gitVariables = copy ? NO_REPOSITORY : selection && gitVariablesFor(root);
    const sum: Exit = { code: 0, isInterrupted: false, output: "" };
    const cwd = copy?.cwd ?? process.cwd();
    const ownJunit = valueIn(words, "junit-path");
    const junit = resolve(cwd, ownJunit ?? join(folder, "junit.xml"));
    const junitFlags = runner.name === "deno" && ownJunit === undefined ? [`--junit-path=${junit}`] : [];
    let cases: DenoCase[] = [];
    for (const lead of leads) {
      const launch: Launch = {
        program: runner.program,
        args: [...lead, ...hush?.flags ?? [], ...flags, ...junitFlags, ...related, ...words],
        cwd: copy?.cwd,
        reword: copy?.reword,
        env: {
          ...gitVariables,
          ...hush?.env,
          TRACELOCK_RUN: JSON.stringify(request),
          TRACELOCK_UPDATE: update ? "1" : "0",
        },
        output,
        isAlsoKept: !!copy,
        onStall,
        sieves: hush?.sieves,
      };
      let exit = await runChild(launch);
      while (exit.code !== 0 && !exit.isInterrupted && copy?.mend(exit.output)) exit = await runChild(launch);
      Object.assign(sum, exit, { code: exit.code || sum.code, output: sum.output + exit.output });
      if (exit.code !== 0 && currentRuntime().files.stat(junit)?.size) {
        cases = cases.concat(readCases(readText(currentRuntime(), junit), cwd));
      }
      if (sum.isInterrupted || sum.code !== 0 && this.hasFlag("fail-fast")) break;
    }
    return { ...sum, cases };
  }

  /** Whether the user has asked the runner for a report, which must then be left whole, and be true. */
  #hasOwnReporter(flags: string[]): boolean {
    const { runner, args } = this;
    const words = [
      ...runner.name === "node" && process.env.NODE_OPTIONS?.split(" ") || [],
      ...flags,
      ...args.rest,
    ];
    return flagsIn(words).some(({ name }) => name === runner.reporterFlag)
      || valueIn(words, "junit-path") === "-";
  }

  #collect(folder: string, place: Place, startedAt: number): TestFile[] {
    return readdirSync(folder).filter((name) => name.endsWith(".json")).map((name) => {
      const report: FileReport = JSON.parse(readFileSync(join(folder, name), "utf8"));
      const file = rebased(report, place.root);
      return file.tests.some(({ after }) => after)
        ? { ...file, sources: this.#sourcesOf(file, place, startedAt) }
        : file;
    }).sort((a, b) => compareText(a.file, b.file));
  }

  /** Adds the configuration. A digest is taken as a test file ends, so it is void for a file edited during the run. */
  #sourcesOf({ sources }: TestFile, { root, configFile }: Place, startedAt: number): TestFile["sources"] {
    const { files } = currentRuntime();
    const all = {
      ...sources,
      ...configFile && { [relativePath(root, configFile)]: digest(files.read(configFile) ?? "") },
    };
    return Object.fromEntries(
      Object.entries(all).map(([file, hash]) => {
        const modified = files.stat(join(root, file))?.modified ?? 0;
        return [file, modified > startedAt && modified <= Date.now() ? "" : hash];
      }),
    );
  }

  /** Deno gives a flag that it does not know the exit code of a failed test. */
  async #checkArguments({ code }: Exit): Promise<void> {
    const { runner: { name, program, command }, args } = this;
    if (name !== "deno" && code === BAD_OPTION) {
      throw args.misuse(`Neither tracelock nor \`${command}\` takes these arguments.`);
    }
    if (name !== "deno") return;
    const probe = await runChild({
      program,
      args: ["test", ...beforeTerminator(args.rest), "--help"],
      output: "kept",
    });
    if (probe.code === 0) return;
    const reason = stripVTControlCharacters(probe.output).split("\n")[0]!.replace(/^error: /, "");
    throw args.misuse(`Neither tracelock nor \`deno test\` takes these arguments: ${reason}.`);
  }
}

/** For a run that was kept quiet and reached no test, whose output holds the reason. */
export function noTestRan({ output }: SuiteRun): string {
  return `No test ran.\n${stripVTControlCharacters(output).trim()}`;
}

/** It lies inside the project, so that it finds the copy of tracelock that the tests' own `traced` comes from. */
function writeDefaultPreload(root: string): string {
  const path = join(makeWorkFolder(currentRuntime(), root, ""), "preload.mjs");
  // Each import is written out, since Deno asks for a permission to load what it could not foresee.
  const choices = PACKAGE_NAMES.map((name) => `locate("${name}") ? import("${name}")`);
  const code = `${LOCATE}
const { setup } = await (${choices.join(" : ")} : import("${ownModule("mod")}"));
await setup();
`;
  if (readText(currentRuntime(), path) !== code) writeFile(path, code);
  return path;
}

/** A test file in a folder with a manifest of its own has its paths from there. */
function rebased({ root: from, ...report }: FileReport, root: string): TestFile {
  if (from === root) return report;
  const rebase = (file: string): string => relativePath(root, join(from, file));
  const moved = <T extends { file: string }>(item: T): T => ({ ...item, file: rebase(item.file) });
  const located = <T extends { location?: { file: string } }>(item: T): T =>
    item.location ? { ...item, location: moved(item.location) } : item;
  return {
    ...moved(report),
    folder: relativePath(root, from),
    tests: report.tests.map((test) => ({
      ...moved(test),
      changes: test.changes.map(located),
      ...test.violations && { violations: test.violations.map(located) },
    })),
    sources: Object.fromEntries(Object.entries(report.sources).map(([file, hash]) => [rebase(file), hash])),
    coverage: report.coverage?.map(moved),
  };
}
