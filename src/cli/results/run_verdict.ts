// From the reports of single test files to the report on a whole run, and its exit code.

import { mergeCoverage } from "../../coverage/merge.ts";
import { groupByCause } from "../../diff/causes.ts";
import { absentNotice } from "../../harness/life/file_report.ts";
import { outdatedNotice } from "../../harness/life/outdated_notice.ts";
import { noticesOfRun } from "../../notices/notices.ts";
import { compareText } from "../../reduce/trace.ts";
import type { BrokenRule, EntryName, RunReport, TestResult, TestStatus } from "../../report/report.ts";
import { idleRulesOf } from "../../rules/idle.ts";
import { counted, printable } from "../../shared/terminal.ts";
import { BAD_INPUT, CLEAN, FAILED } from "../command.ts";
import type { Project } from "../project/project.ts";
import { shortfalls, type Thresholds } from "../project/thresholds.ts";
import type { Option } from "../terminal/arguments.ts";
import { acceptableIn, resultOf, type SavedRun, type TestFile } from "./saved_run.ts";

export const FAIL_OBSOLETE: Option = { help: "Fail if a snapshot has entries of tests that are gone" };

export const NOTHING_TRACED =
  "No test was traced, so no flow was checked. Wrap tests in traced(), or trace them all with --all.";

/** The runner may have let such a test pass, and left the verdict to us. */
const FAILING: readonly TestStatus[] = ["drifted", "missing", "violated", "error"];

export interface Verdict {
  report: RunReport;
  code: number;
  /** Why a run fails although its tests may have passed. */
  objections: string[];
  /** What limits the worth of the report. */
  warnings?: string[];
  /** The runner reached no test. The objections say so, and a terminal has no use for totals. */
  hasNotStarted?: boolean;
  /** Something to know that fails nothing. */
  notice?: string | undefined;
}

export interface Standards {
  failObsolete: boolean;
  /** The run is a shard that holds none of the traced tests, and `merge` will judge the whole. */
  mayBeEmpty?: boolean;
  /** Why no test was traced, where that is known. */
  whyEmpty?: string | undefined;
  thresholds?: Thresholds;
}

export function judge(
  project: Project,
  run: SavedRun,
  { failObsolete, mayBeEmpty, whyEmpty = NOTHING_TRACED, thresholds = {} }: Standards,
): Verdict {
  const entries = (pick: (file: TestFile) => string[]): EntryName[] =>
    run.files.flatMap((file) => pick(file).map((name) => ({ file: file.file, name })));
  const tests = run.files.flatMap(({ tests }) => tests.map((test) => resultOf(project, test))).sort(
    byFileAndName,
  );
  const obsolete = [...entries((file) => file.obsolete), ...run.orphans].sort(byFileAndName);
  const problems = run.files.flatMap(({ file, problem }) => problem ? [{ file, message: problem }] : []);

  const isComplete = run.code === 0 && !run.isPartial && !run.shard && problems.length === 0;
  const idleRules = isComplete ? idleRulesOf(run.files.flatMap(({ tests }) => tests)) : [];

  const hasBadSnapshot = [...problems, ...tests.filter(({ status }) => status === "error")]
    .some(({ message = "" }) => /^Cannot (?:read|write) snapshot/.test(message));
  const isEmpty = run.code === 0 && !mayBeEmpty && tests.every(({ status }) => status === "untraced");
  const hasAbsent = run.files.some(({ absent = [] }) => absent.length > 0);
  const pruneCommand = `${project.commandName} prune${hasAbsent ? " --keep-computed" : ""}`;
  const hasObsolete = failObsolete && obsolete.length > 0;
  const coverage = coverageOf(run.files);
  const uncovered = shortfalls(thresholds, coverage ?? []);
  const hasFailed = run.code !== 0 || hasObsolete || uncovered.length > 0
    || tests.some(({ status }) => FAILING.includes(status));
  const code = hasBadSnapshot || isEmpty ? BAD_INPUT : hasFailed ? FAILED : CLEAN;
  const objections = [
    ...isEmpty
      ? [tests.length > 0 ? "tracelock could not look at any test, so no flow was checked." : whyEmpty]
      : [],
    ...hasObsolete
      ? [
        `--fail-obsolete found ${
          counted(obsolete.length, "obsolete entry", "obsolete entries")
        }. Run \`${pruneCommand}\`.`,
      ]
      : [],
    ...uncovered,
  ];
  const report: RunReport = {
    root: project.root,
    ok: code === CLEAN,
    tests,
    causes: groupByCause(tests),
    violations: brokenRules(tests),
    idleRules,
    notices: noticesOfRun(run.files, isComplete),
    obsolete,
    removed: entries((file) => file.removed),
    unchecked: entries((file) => file.unchecked),
    problems,
    command: project.commandName,
    acceptCommand: run.files.flatMap(acceptableIn).length > 0 ? `${project.commandName} accept` : undefined,
    pruneCommand,
    coverage,
  };
  const notice = run.files.some(({ outdated }) => outdated)
    ? outdatedNotice(`${project.commandName} test -u`)
    : undefined;
  return { report, code, objections, notice, warnings: warningsOf(project, run) };
}

function warningsOf({ commandName }: Project, { files }: SavedRun): string[] {
  const unsteady = files.flatMap(({ tests }) => tests).filter(({ isUnsteady }) => isUnsteady);
  const absent = files.flatMap(({ absent = [], isUpdate }) => isUpdate ? absent : []);
  return [
    ...unsteady.map(({ name, file }) =>
      `The attempts of "${printable(name)}" in ${printable(file)} had different flows, so none can be stored.`
    ),
    ...absent.length > 0 ? [absentNotice(absent, commandName)] : [],
  ];
}

export function coverageOf(files: readonly TestFile[]): RunReport["coverage"] {
  return files.some(({ coverage }) => coverage)
    ? mergeCoverage(files.flatMap(({ coverage }) => coverage ?? []))
    : undefined;
}

function brokenRules(tests: readonly TestResult[]): BrokenRule[] {
  const byId = new Map<string, BrokenRule>();
  for (const test of tests) {
    for (const violation of test.violations ?? []) {
      const broken = byId.get(violation.id) ?? { ...violation, tests: [] };
      byId.set(violation.id, broken);
      if (broken.tests.at(-1) !== test) broken.tests.push(test);
    }
  }
  return [...byId.values()].sort((a, b) => b.tests.length - a.tests.length);
}

export function byFileAndName(a: EntryName, b: EntryName): number {
  return compareText(a.file, b.file) || compareText(a.name, b.name);
}
