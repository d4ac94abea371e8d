import { DIFFERENCES } from "./difference.ts";
import { groupOf, HARMLESS_EDITS, MUTATIONS } from "./edit.ts";
import { impactSections } from "./impact_report.ts";
import { bySort, list, table } from "./markdown.ts";
import type { Findings } from "./study.ts";
import type { Comparison, Trial } from "./trial.ts";

const isAltered = ({ oracle }: Comparison): boolean => oracle !== "nothing";
const isDrift = ({ tracelock }: Comparison): boolean => tracelock === "drifted";
const isMatch = ({ tracelock }: Comparison): boolean => tracelock === "matched";
const survives = ({ assertions }: Trial): boolean => assertions === "pass";
const alters = ({ comparisons }: Trial): boolean => comparisons.some(isAltered);
const drifts = ({ comparisons }: Trial): boolean => comparisons.some(isDrift);

/** One line on what the assertions, the oracle and tracelock made of an edit. */
export function describe(trial: Trial): string {
  const { id, line, assertions, comparisons } = trial;
  const oracle = DIFFERENCES.find((difference) => comparisons.some(({ oracle }) => oracle === difference));
  const alarm = comparisons.find(({ impact }) => impact === trial.impact)
    ?? comparisons.find((comparison) => !isMatch(comparison));
  const tracelock = alarm
    ? `${alarm.impact ?? alarm.tracelock}: ${alarm.summary?.split("\n")[0] ?? alarm.test}`
    : "matched";
  const parts = groupOf(trial.sort) === "harmless"
    ? []
    : [`tests ${assertions}`, ...oracle ? [`alters ${oracle}`] : []];
  return `"${id}" (line ${line}): ${
    [...parts, comparisons.length > 0 ? tracelock : "nothing to compare"].join("; ")
  }`;
}

/** The findings, in Markdown. */
export function report({ trials, askedOracle, steadyTests, excluded, brokenFiles }: Findings): string {
  const mutations = trials.filter(({ sort }) => groupOf(sort) === "mutations");
  const harmless = trials.filter(({ sort }) => groupOf(sort) === "harmless");
  const isAlarm = ({ comparisons }: Trial): boolean => !comparisons.every(isMatch);
  const sections = {
    ...askedOracle && mutations.length > 0 && oracleSections(mutations),
    ...impactSections(trials),
    ...harmless.length > 0 && {
      "Harmless edits": table("Sort", bySort(HARMLESS_EDITS, harmless), {
        Made: () => true,
        Alarms: isAlarm,
      }),
      "False alarms": list(harmless.filter(isAlarm).map(describe)),
    },
    [`Left out with no edit, beside ${steadyTests} steady tests`]: list([
      ...brokenFiles.map((file) => `${file}: does not run`),
      ...excluded.map(({ file, test, reason }) => `${file}, "${test}": ${reason}`),
    ]),
  };
  return Object.entries(sections).map(([title, body]) => `## ${title}\n\n${body}\n`).join("\n");
}

function oracleSections(mutations: Trial[]): Record<string, string> {
  const comparisons = mutations.flatMap(({ comparisons }) => comparisons);
  return {
    Mutations: table("Sort", bySort(MUTATIONS, mutations), {
      Made: () => true,
      "A test fails": ({ assertions }) => assertions === "fail",
      "A test never ends": ({ assertions }) => assertions === "never end",
      "Assertions miss it": survives,
      "Of those, drift": (trial) => survives(trial) && drifts(trial),
    }),
    "Mutations that the assertions missed": table("Sort", bySort(MUTATIONS, mutations.filter(survives)), {
      "Flow altered": alters,
      "Altered, drift": (trial) => alters(trial) && drifts(trial),
      "Flow the same": (trial) => !alters(trial),
      "The same, drift": (trial) => !alters(trial) && drifts(trial),
    }),
    "Tests that still passed under a mutation": table(
      "Altered",
      DIFFERENCES.map((
        difference,
      ) => [difference, comparisons.filter(({ oracle }) => oracle === difference)]),
      {
        Tests: () => true,
        Drifted: isDrift,
        Matched: isMatch,
        Other: (test) => !isDrift(test) && !isMatch(test),
      },
    ),
    "Mutations with a test that was altered and did not drift": list(
      mutations.flatMap((trial) => narrowed(trial, (test) => isAltered(test) && !isDrift(test))),
    ),
    "Mutations with a test that was not altered and did not match": list(
      mutations.flatMap((trial) => narrowed(trial, (test) => !isAltered(test) && !isMatch(test))),
    ),
  };
}

/** Describes a trial by some of its tests, if it has any such. */
function narrowed(trial: Trial, isWanted: (comparison: Comparison) => boolean): string[] {
  const comparisons = trial.comparisons.filter(isWanted);
  return comparisons.slice(0, 1).map(({ file, test }) =>
    `${describe({ ...trial, comparisons })} (${comparisons.length}×, as in ${file}, "${test}")`
  );
}
