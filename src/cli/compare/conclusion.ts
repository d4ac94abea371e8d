// From what both sides did to the report of a comparison, and its exit code.

import { groupByCause } from "../../diff/causes.ts";
import type { FailOn } from "../../diff/impact.ts";
import { type ReportedTest, unpackEntry } from "../../harness/life/file_report.ts";
import { SEPARATOR } from "../../harness/life/roster.ts";
import { CONFIG_FILES } from "../../harness/project.ts";
import type { Comparison, EntryName, RunReport } from "../../report/report.ts";
import { counted } from "../../shared/terminal.ts";
import { type Entry, flowLinesOf } from "../../snapshot/entry.ts";
import { BAD_INPUT, CLEAN, FAILED } from "../command.ts";
import { breachOf } from "../results/fail_on.ts";
import { byFileAndName, coverageOf, type Verdict } from "../results/run_verdict.ts";
import { resultOf } from "../results/saved_run.ts";
import type { Sides } from "./sides.ts";
import type { SideName } from "./stage.ts";
import { type Findings, hasOtherOptions, keyOf, type SideRun, testsOf } from "./trial.ts";

const OTHER_OPTIONS = "traced() gives it other options on each side, so its flows cannot be compared.";

export function conclude(
  sides: Sides,
  findings: Findings,
  range: Pick<Comparison, "base" | "commit">,
  failOn: FailOn | undefined,
): Verdict {
  const { project, runner } = sides.suite;
  const [earlier, later] = [testsOf(findings.base), testsOf(findings.newer)];
  const [mayHaveAtBase, mayHaveNow] = [
    cutShort(sides, "base", findings.base),
    cutShort(sides, "newer", findings.newer),
  ];
  const [reported, unsteady, failedAtBase]: [ReportedTest[], EntryName[], EntryName[]] = [[], [], []];
  for (const [key, test] of later) {
    if (findings.unsteady.has(key)) unsteady.push(test);
    else if (test.status === "missing" && (earlier.has(key) || mayHaveAtBase(test))) failedAtBase.push(test);
    else if (!hasOtherOptions(test)) reported.push(test);
    else reported.push({ ...test, status: "untraced", message: OTHER_OPTIONS, changes: [], diff: [] });
  }
  const absent = [...earlier.values()].filter((test) => !later.has(keyOf(test)));
  const removed = absent.filter((test) => !mayHaveNow(test));
  const tests = reported.map((test) => resultOf(project, test)).sort(byFileAndName);
  const problems = problemsOf(findings.newer, absent.filter(mayHaveNow), runner.command);

  const compared = reported.filter(({ status }) => ["matched", "drifted", "tolerated"].includes(status));
  const unjudged = reported.filter(({ status }) => ["failed", "error", "untraced"].includes(status));
  const hasNotStarted = findings.newer.code !== 0 && findings.newer.files.length === 0;
  const hasCalls = compared.some((test) => {
    const entry = test.after ?? earlier.get(keyOf(test))?.after;
    return !entry || flowLinesOf(entry).length > 0 || test.before;
  });
  const fault = hasNotStarted
    ? `\`${runner.command}\` could not start on the newer side, or finished no test file. Its own message says why.`
    : compared.length === 0
    ? "no test passed on both sides and had a steady flow."
    : hasCalls
    ? undefined
    : "no test called a function of the project.";
  const flowsOf = (tests: ReportedTest[]): Entry[] =>
    tests.flatMap(({ after }) => after ? unpackEntry(after) : []);
  const trouble = unjudged.length > 0
    ? `${counted(unjudged.length, "test")} failed on the newer side, or could not be compared`
    : problems.length > 0
    ? "the newer side's run failed"
    : undefined;
  const changes = tests.flatMap(({ changes }) => changes);
  const breach = failOn && (breachOf(failOn, {
    changes,
    added: flowsOf(reported.filter(({ status }) => status === "missing")),
    removed: flowsOf(removed),
  }) ?? trouble);
  const code = fault ? BAD_INPUT : breach ? FAILED : CLEAN;
  const report: RunReport = {
    root: project.root,
    ok: code === CLEAN,
    tests,
    causes: groupByCause(tests),
    comparison: {
      ...range,
      unsteady: namesOf(unsteady),
      failedAtBase: namesOf(failedAtBase),
      dependencies: sides.dependencies,
    },
    obsolete: [],
    removed: namesOf(removed),
    unchecked: [],
    problems,
    command: project.commandName,
    coverage: coverageOf(findings.newer.files),
  };
  const isExplained = tests.some(({ status }) => status === "drifted");
  const objections = fault
    ? [`Nothing can be compared: ${fault}`]
    : breach && !isExplained
    ? [`--fail-on ${failOn} is met: ${breach}.`]
    : [];
  const warnings = [
    ...trouble && !fault && !breach ? [`The comparison is not complete: ${trouble}.`] : [],
    ...caveats(sides, findings),
  ];
  return { report, code, objections, warnings, hasNotStarted };
}

/** Tells whether a test that a side has not reported may be there all the same, below or behind a failure. */
function cutShort(sides: Sides, side: SideName, { code, files }: SideRun): (test: EntryName) => boolean {
  const reports = new Map(files.map((report) => [report.file, report]));
  return ({ file, name }) => {
    const report = reports.get(file);
    if (!report) return code !== 0 && sides.has(side, file);
    return !!report.problem
      || report.tests.some((test) => test.status === "failed" && name.startsWith(test.name + SEPARATOR));
  };
}

/** @param unreached The base's tests that the newer side did not get to. */
function problemsOf(
  { code, files }: SideRun,
  unreached: EntryName[],
  command: string,
): RunReport["problems"] {
  const unfinished = new Set(unreached.map(({ file }) => file)).difference(
    new Set(files.map(({ file }) => file)),
  );
  const problems = [
    ...files.flatMap(({ file, problem }) => problem ? { file, message: problem } : []),
    ...[...unfinished].map((file) => ({
      file,
      message: "It did not load, or did not run to its end, so its tests were not compared.",
    })),
  ];
  const isAccountedFor = problems.length > 0
    || files.some(({ tests }) => tests.some(({ status }) => status === "failed" || status === "error"));
  return code === 0 || isAccountedFor
    ? problems
    : [{ file: ".", message: `\`${command}\` failed outside the tests' own bodies. Its message says why.` }];
}

/** What both sides had in common, so that a change in it cannot show. */
function caveats(sides: Sides, { base }: Findings): string[] {
  const some = (files: string[]): string =>
    files[0] + (files.length > 1 ? ` and ${counted(files.length - 1, "more file")}` : "");
  const built = [...new Set(base.files.flatMap(({ sources }) => Object.keys(sources)))]
    .filter((file) => !CONFIG_FILES.includes(file) && sides.isIgnored(file));
  return [
    built.length > 0
    && `Both sides ran the work tree's ${
      some(built)
    }, which git ignores. A change to the sources of a build does not show.`,
    sides.lent.length > 0
    && `Both sides had the untracked ${some(sides.lent)}. Use \`git add\` for what is a part of the change.`,
    sides.dependencies.length > 0 && sides.sharesPackages
    && "The dependencies differ, but both sides ran with the work tree's node_modules.",
  ].filter((caveat) => caveat !== false);
}

function namesOf(tests: EntryName[]): EntryName[] {
  return tests.map(({ file, name }) => ({ file, name })).sort(byFileAndName);
}
