import { DIFFERENCES } from "./difference.ts";
import { HARMLESS_EDITS, isMutation, MUTATIONS, type Sort } from "./edit.ts";
import type { Findings } from "./study.ts";
import type { Comparison, Trial } from "./trial.ts";

type Columns<T> = Record<string, (item: T) => boolean>;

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
  const alarm = comparisons.find(isDrift) ?? comparisons.find((comparison) => !isMatch(comparison));
  const tracelock = alarm ? `${alarm.tracelock}: ${alarm.summary?.split("\n")[0] ?? alarm.test}` : "matched";
  const mutation = isMutation(trial.sort)
    ? `tests ${assertions}; alters ${oracle ?? "no passing test"}; `
    : "";
  return `"${id}" (line ${line}): ${mutation}${oracle ? tracelock : "nothing to compare"}`;
}

/** The findings, in Markdown. */
export function report({ trials, steadyTests, excluded, brokenFiles }: Findings): string {
  const mutations = trials.filter(({ sort }) => isMutation(sort));
  const harmless = trials.filter(({ sort }) => !isMutation(sort));
  const isAlarm = ({ comparisons }: Trial): boolean => !comparisons.every(isMatch);
  const bySort = (sorts: readonly Sort[], trials: Trial[]): [string, Trial[]][] => [
    ...sorts.map((sort): [string, Trial[]] => [sort, trials.filter((trial) => trial.sort === sort)]),
    ["all", trials],
  ];
  const comparisons = mutations.flatMap(({ comparisons }) => comparisons);
  const sections = {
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
    "Harmless edits": table("Sort", bySort(HARMLESS_EDITS, harmless), { Made: () => true, Alarms: isAlarm }),
    "Mutations with a test that was altered and did not drift": list(
      mutations.flatMap((trial) => narrowed(trial, (test) => isAltered(test) && !isDrift(test))),
    ),
    "Mutations with a test that was not altered and did not match": list(
      mutations.flatMap((trial) => narrowed(trial, (test) => !isAltered(test) && !isMatch(test))),
    ),
    "False alarms": list(harmless.filter(isAlarm).map(describe)),
    [`Left out with no edit, beside ${steadyTests} steady tests`]: list([
      ...brokenFiles.map((file) => `${file}: does not run`),
      ...excluded.map(({ file, test, reason }) => `${file}, "${test}": ${reason}`),
    ]),
  };
  return Object.entries(sections).map(([title, body]) => `## ${title}\n\n${body}\n`).join("\n");
}

/** Describes a trial by some of its tests, if it has any such. */
function narrowed(trial: Trial, isWanted: (comparison: Comparison) => boolean): string[] {
  const comparisons = trial.comparisons.filter(isWanted);
  return comparisons.slice(0, 1).map(({ file, test }) =>
    `${describe({ ...trial, comparisons })} (${comparisons.length}×, as in ${file}, "${test}")`
  );
}

function table<T>(corner: string, rows: [string, T[]][], columns: Columns<T>): string {
  const head = [corner, ...Object.keys(columns)];
  const body = rows.map((
    [name, items],
  ) => [name, ...Object.values(columns).map((holds) => items.filter(holds).length)]);
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function list(items: string[]): string {
  return items.map((item) => `- ${item}`).join("\n") || "None.";
}
