// Holds the results of a comparison against the two sides' sources: checks each refactor, and lists the other edits.

import { posix } from "node:path";
import { type EditLists, type Executed, unaccountedEdits } from "../../compare/edits.ts";
import { RefactorCheck } from "../../compare/refactor_check.ts";
import { SCRIPT_FILE } from "../../compare/source/parse.ts";
import { Version } from "../../compare/source/version.ts";
import type { FunctionRun } from "../../coverage/functions_run.ts";
import { takeCensus } from "../../diff/census.ts";
import { type Callee, type Change, partiesOf } from "../../diff/change.ts";
import { byImpact, type FailOn, isTolerated } from "../../diff/impact.ts";
import { isProgramFile } from "../../harness/loading/module_filter.ts";
import type { TestResult } from "../../report/report.ts";
import { upsert } from "../../shared/upsert.ts";
import { resultOf, type TestFile } from "../results/saved_run.ts";
import type { Sides } from "./sides.ts";
import type { Findings } from "./trial.ts";

export function reviewEdits(
  sides: Sides,
  { base, newer }: Findings,
  results: readonly TestResult[],
  failOn: FailOn | undefined,
): { tests: TestResult[]; lists: EditLists } {
  const executed = { before: executedIn(base.files), after: executedIn(newer.files) };
  if (sides.suite.project.config.follow?.length) addTraced(sides, base.files, Object.values(executed));
  const testFiles = new Set([...base.files, ...newer.files].map(({ file }) => file));
  const hasLoaded = (file: string): boolean => executed.before.has(file) || executed.after.has(file);
  const edited = sides.files.filter((file) =>
    SCRIPT_FILE.test(file) && isProgramFile(file) && !testFiles.has(file)
    && (!file.startsWith("../") || hasLoaded(file)) && sides.isEdited(file)
  );
  const versions = {
    before: new Version((file) => sides.read("base", file)),
    after: new Version((file) => sides.read("newer", file)),
  };

  const folders = new Map(newer.files.map(({ file, folder }) => [file, folder]));
  const fromRoot = (test: TestResult) => <Named extends Pick<Callee, "file">>(named: Named): Named => (
    { ...named, file: posix.join(folders.get(test.file) ?? "", named.file) }
  );
  const changesOf = (test: TestResult): Change[] =>
    test.changes.map((change) => withParties(change, fromRoot(test)));
  const check = new RefactorCheck(versions, new Set(edited), results.flatMap(changesOf));
  const tests = results.map((test): TestResult => {
    const refuted = changesOf(test).map((change) => check.refutationOf(change));
    if (!refuted.some((refutation) => refutation)) return test;
    const changes = test.changes.map((change, index): Change => ({ ...change, ...refuted[index] })).sort(
      byImpact,
    );
    return {
      ...test,
      changes,
      status: test.status === "tolerated" && !isTolerated(changes, failOn) ? "drifted" : test.status,
    };
  });
  const changed = tests.filter(({ changes }) => changes.some(({ impact }) => impact !== "refactor"));
  const reported = {
    changes: changed.flatMap(changesOf),
    functions: changed.flatMap((test) => functionsIn(test).map(fromRoot(test))),
  };
  return { tests, lists: unaccountedEdits(check, reported, executed) };
}

function executedIn(files: readonly TestFile[]): Map<string, FunctionRun[]> {
  const executed = new Map<string, Map<string, FunctionRun>>();
  for (const { functionsRun = {}, folder = "" } of files) {
    for (const [file, functions] of Object.entries(functionsRun)) {
      const known = upsert(executed, posix.join(folder, file), () => new Map());
      for (const one of functions) known.set(`${one.line} ${one.name}`, one);
    }
  }
  return new Map(Array.from(executed, ([file, functions]) => [file, [...functions.values()]]));
}

/** What ran in a worker or a child process is known only from the traces. */
function addTraced({ suite }: Sides, files: readonly TestFile[], lists: Executed[]): void {
  for (const { tests, folder = "" } of files) {
    for (const { name, file } of tests.flatMap((test) => functionsIn(resultOf(suite.project, test)))) {
      for (const executed of lists) upsert(executed, posix.join(folder, file), () => []).push({ name });
    }
  }
}

function functionsIn({ before, after }: TestResult): Pick<Callee, "name" | "file">[] {
  const tallies = [before, after].flatMap((trace) => [...takeCensus(trace?.steps ?? []).values()]);
  return tallies.flatMap(({ call: { kind, name, file } }) => kind === "function" ? { name, file } : []);
}

function withParties(change: Change, replace: (party: Callee) => Callee): Change {
  const parties = new Set<unknown>(partiesOf(change));
  const fields = Object.entries(change).map((
    [key, value],
  ) => [key, parties.has(value) ? replace(value) : value]);
  return Object.fromEntries(fields);
}
