// From what both sides did to the report of a comparison, and its exit code.

import { groupByCause } from "../../diff/causes.ts";
import type { FailOn } from "../../diff/impact.ts";
import { type ReportedTest, unpackEntry } from "../../harness/life/file_report.ts";
import { CONFIG_FILES } from "../../harness/project.ts";
import { noticesOfComparison } from "../../notices/notices.ts";
import type { Comparison, EntryName, RunReport } from "../../report/report.ts";
import { counted } from "../../shared/terminal.ts";
import { type Entry, flowLinesOf } from "../../snapshot/entry.ts";
import { BAD_INPUT, CLEAN, FAILED } from "../command.ts";
import { breachOf } from "../results/fail_on.ts";
import { byFileAndName, coverageOf, type Verdict } from "../results/run_verdict.ts";
import { resultOf } from "../results/saved_run.ts";
import { reviewEdits } from "./edit_review.ts";
import { gapsOf } from "./gaps.ts";
import type { Sides } from "./sides.ts";
import { type Findings, hasOtherOptions, keyOf, testsOf } from "./trial.ts";

const OTHER_OPTIONS = "traced() gives it other options on each side, so its flows cannot be compared.";
/** Where a test goes that the base has no result for. */
const GROUP_OF_NEW_TEST = {
  absent: "reported",
  unreached: "failedAtBase",
  skipped: "skippedAtBase",
} as const;

export function conclude(
  sides: Sides,
  findings: Findings,
  range: Pick<Comparison, "base" | "commit">,
  failOn: FailOn | undefined,
): Verdict {
  const { project, runner } = sides.suite;
  const [earlier, later] = [testsOf(findings.base), testsOf(findings.newer)];
  const [gapAtBase, gapNow] = [gapsOf(sides, "base", findings.base), gapsOf(sides, "newer", findings.newer)];
  const { reported = [], unsteady = [], failedAtBase = [], skippedAtBase = [] } = Object.groupBy(
    [...later.values()].map((test): ReportedTest =>
      hasOtherOptions(test)
        ? { ...test, status: "untraced", message: OTHER_OPTIONS, changes: [], diff: [] }
        : test
    ),
    (test) => {
      if (findings.unsteady.has(keyOf(test))) return "unsteady";
      if (test.status !== "missing") return "reported";
      return earlier.has(keyOf(test)) ? "failedAtBase" : GROUP_OF_NEW_TEST[gapAtBase(test)];
    },
  );
  const { absent: removed = [], skipped = [], unreached = [] } = Object.groupBy(
    [...earlier.values()].filter((test) => !later.has(keyOf(test))),
    gapNow,
  );
  const failedOnBothSides = reported.filter((test) =>
    test.status === "failed" && earlier.get(keyOf(test))?.status === "failed"
  );
  const results = reported.map((test) => resultOf(project, test)).sort(byFileAndName);
  const { tests, lists } = reviewEdits(sides, findings, results, failOn);
  const problems = problemsOf(findings, unreached, runner.command);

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
  const trouble = troubleOf(
    unjudged.length - failedOnBothSides.length,
    failedOnBothSides.length,
    problems.length,
  );
  const changes = tests.flatMap(({ changes }) => changes);
  const breach = failOn && (breachOf(failOn, {
    changes,
    added: flowsOf(reported.filter(({ status }) => status === "missing")),
    removed: flowsOf(removed),
  }) ?? breachBySkipping(failOn, skipped.length, skippedAtBase.length) ?? trouble);
  const code = fault ? BAD_INPUT : breach ? FAILED : CLEAN;
  const missing = (["base", "newer"] as const).flatMap((side) =>
    findings[side].code === 0 ? [] : sides.missing[side]
  );
  const report: RunReport = {
    root: project.root,
    ok: code === CLEAN,
    tests,
    causes: groupByCause(tests),
    notices: noticesOfComparison(findings.base.files, findings.newer.files),
    comparison: {
      ...range,
      unsteady: namesOf(unsteady),
      failedAtBase: namesOf(failedAtBase),
      dependencies: sides.dependencies,
      failedOnBothSides: namesOf(failedOnBothSides),
      skipped: namesOf(skipped),
      skippedAtBase: namesOf(skippedAtBase),
      unloadedAtBase: [...findings.base.unloaded].map(([file, message]) => ({ file, message })),
      missingPackages: [...new Set(missing.map(({ name }) => name))],
      outsideCheckout: sides.outsideCheckout,
      ...lists,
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

/** What kept the newer side from being compared in full, from the counts of tests and of problems. */
function troubleOf(unjudged: number, failedOnBothSides: number, problems: number): string | undefined {
  return [
    ...unjudged > 0
      ? [`${counted(unjudged, "test")} failed on the newer side, or could not be compared`]
      : [],
    ...failedOnBothSides > 0
      ? [`${counted(failedOnBothSides, "test fails", "tests fail")} on both sides`]
      : [],
  ].join(", and ") || (problems > 0 ? "the newer side's run failed" : undefined);
}

/** A test that is newly skipped may hide any change, as one that is gone may. */
function breachBySkipping(failOn: FailOn, skipped: number, skippedAtBase: number): string | undefined {
  if (skipped > 0 && failOn !== "behaviour") {
    return `${counted(skipped, "test is", "tests are")} newly skipped`;
  }
  return skippedAtBase > 0 && failOn === "any" ? "a test ran on one side only" : undefined;
}

/** @param unreached The base's tests that the newer side did not get to. */
function problemsOf(
  { base, newer: { code, files, unloaded } }: Findings,
  unreached: EntryName[],
  command: string,
): RunReport["problems"] {
  const unfinished = new Set(unreached.map(({ file }) => file)).difference(
    new Set(files.map(({ file }) => file)),
  );
  const problems = [
    ...files.flatMap(({ file, problem }) => problem ? { file, message: problem } : []),
    ...[...unfinished.union(unloaded)].map((file) => {
      const what = base.unloaded.has(file)
        ? "It loads on neither side"
        : "It did not load, or did not run to its end";
      return {
        file,
        message: `${what}, so its tests were not compared.\n${unloaded.get(file) ?? ""}`.trim(),
      };
    }),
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
