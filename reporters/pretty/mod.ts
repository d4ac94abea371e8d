import { join, relative } from "node:path";
import process from "node:process";
import { failuresOf } from "../groups.ts";
import {
  counted,
  type EntryName,
  type FileCoverage,
  type Paint,
  painter,
  printable,
  type Reporter,
  type RunReport,
  type TestStatus,
  worstImpact,
} from "../kit.ts";
import { impactCounts, offeredCommand } from "../ranking.ts";
import { acceptLead, baseSentence, caveatsOf, newerSideOf, noticeSentence } from "../wording.ts";
import { atMost, groupBy, indented, messageLines, sentenceLine, spaced, testLine } from "./blocks.ts";
import { causeBlocks } from "./causes.ts";
import { violationBlocks } from "./rules.ts";

const MOST_ENTRIES = 5;
const MOST_MESSAGES = 3;
const MOST_MESSAGE_LINES = 8;

/** In the order of the last line of the report. */
const STATUS_STYLES: Record<TestStatus, Parameters<Paint>[0]> = {
  matched: "green",
  recorded: "green",
  updated: "green",
  drifted: "red",
  tolerated: "green",
  violated: "red",
  missing: "red",
  failed: "red",
  error: "red",
  untraced: "yellow",
};

/** Where a comparison has another word for a status. */
const COMPARED_AS: Partial<Record<TestStatus, string>> = {
  matched: "unchanged",
  drifted: "changed",
  missing: "new",
};

/** For a terminal: each broken rule and each cause once, whatever else needs attention, and the command to run next. */
export const pretty: Reporter = {
  name: "pretty",
  onRun(report, output) {
    const paint = painter(output.colors);
    const pathTo = (file: string): string => relative(process.cwd(), join(report.root, file));
    const lines = spaced([
      report.comparison ? [sentenceLine(baseSentence(report.comparison), paint)] : [],
      ...violationBlocks(report.violations ?? [], pathTo, paint),
      ...causeBlocks(report, pathTo, paint),
      ...entryBlocks(report, paint),
      ...troubleBlocks(report, paint),
      caveatLines(report, paint),
      [totalsLine(report, paint), ...report.coverage ? [coverageLine(report.coverage)] : []],
      ...nextSteps(report, paint),
    ]);
    output.write(`\n${lines.join("\n")}\n`);
  },
};

function entryBlocks(report: RunReport, paint: Paint): string[][] {
  const { tests, obsolete, removed, unchecked, comparison } = report;
  const failures = failuresOf(report);
  const list = (mark: string, entries: readonly EntryName[], one: string, many: string): string[] =>
    entries.length === 0 ? [] : [
      `${mark} ${counted(entries.length, one, many)}`,
      ...indented(atMost(entries.map((entry) => testLine(entry, paint)), MOST_ENTRIES, "test", paint)),
    ];
  const having = (wanted: TestStatus): EntryName[] => tests.filter(({ status }) => status === wanted);
  const [bad, doubtful, good] = [paint("red", "✗"), paint("yellow", "!"), paint("green", "✓")];
  const failed = list(
    bad,
    failures.own,
    "test failed, so its flow was not compared",
    "tests failed, so their flows were not compared",
  );
  if (comparison) {
    const { unsteady, failedAtBase, skipped = [], skippedAtBase = [] } = comparison;
    const side = newerSideOf(comparison);
    return [
      failed,
      list(
        bad,
        failures.onBothSides,
        "test fails on both sides, and was not compared",
        "tests fail on both sides, and were not compared",
      ),
      list(
        doubtful,
        unsteady,
        "test varies by itself, and was set aside",
        "tests vary by themselves, and were set aside",
      ),
      list(
        doubtful,
        failedAtBase,
        "test fails at the base, and was not compared",
        "tests fail at the base, and were not compared",
      ),
      list(
        doubtful,
        skipped,
        "test is newly skipped, and was not checked",
        "tests are newly skipped, and were not checked",
      ),
      list(
        "+",
        skippedAtBase,
        "test is skipped at the base, and was not compared",
        "tests are skipped at the base, and were not compared",
      ),
      list("+", having("missing"), `test is only ${side}`, `tests are only ${side}`),
      list("-", removed, "test is only at the base", "tests are only at the base"),
    ];
  }
  return [
    list(bad, having("missing"), "test has no snapshot", "tests have no snapshot"),
    failed,
    list(
      doubtful,
      obsolete,
      "entry is obsolete: its test is gone",
      "entries are obsolete: their tests are gone",
    ),
    list(
      doubtful,
      unchecked,
      "entry was not checked: its test ran untraced",
      "entries were not checked: their tests ran untraced",
    ),
    list(good, removed, "entry was removed", "entries were removed"),
  ];
}

/** What kept tracelock from a verdict. One fault often reaches many tests, so each message is shown once. */
function troubleBlocks({ ok, tests, problems }: RunReport, paint: Paint): string[][] {
  const told = new Set(problems.map(({ message }) => message));
  const troubles = [
    ...problems.map(({ file, message }) => ({ file, message, place: printable(file) })),
    ...tests.filter(({ status, message = "" }) =>
      (status === "error" || status === "untraced") && !told.has(message)
    )
      .map((test) => ({ file: test.file, message: test.message ?? "", place: testLine(test, paint) })),
  ];
  const groups = [...groupBy(troubles, ({ file, message }) => message.replaceAll(file, "")).values()];
  const blocks = groups.slice(0, MOST_MESSAGES).map(([first, ...others]) => [
    `${ok ? paint("yellow", "!") : paint("red", "✗")} ${first!.place}`
    + (others.length > 0 ? `, and ${counted(others.length, "more like it", "more like it")}` : ""),
    ...indented(atMost(messageLines(first!.message), MOST_MESSAGE_LINES, "line", paint)),
  ]);
  const rest = groups.length - blocks.length;
  return rest > 0 ? [...blocks, [paint("dim", `… and ${counted(rest, "more problem")}`)]] : blocks;
}

/** A notice has its remedy on a line of its own. */
function caveatLines({ notices = [], ...rest }: RunReport, paint: Paint): string[] {
  const mark = paint("yellow", "!");
  return [
    ...notices.flatMap(({ summary, remedy }) => [
      `${mark} ${sentenceLine(noticeSentence(summary), paint)}`,
      `  ${sentenceLine(noticeSentence(remedy), paint)}`,
    ]),
    ...caveatsOf(rest).map((caveat) => `${mark} ${sentenceLine(caveat, paint)}`),
    ...!rest.comparison && rest.causes.some(({ impact }) => impact === "refactor")
      ? [
        paint(
          "dim",
          `A snapshot holds no constants or arguments. \`${
            printable(rest.command)
          } compare\` checks that a refactor kept them.`,
        ),
      ]
      : [],
  ];
}

function totalsLine({ ok, tests, causes, notices = [], comparison }: RunReport, paint: Paint): string {
  const byStatus = groupBy(tests, ({ status }) => status);
  const totals = Object.entries(STATUS_STYLES).flatMap(([status, style]) => {
    const count = byStatus.get(status)?.length;
    if (!count) return [];
    const word = comparison && COMPARED_AS[status as TestStatus] || status;
    const isHarmless = status === "drifted" ? ok : status === "missing" && comparison;
    return paint(isHarmless ? "yellow" : style, counted(count, word, status === "error" ? "errors" : word));
  });
  if (comparison?.unsteady.length) {
    totals.push(paint("yellow", counted(comparison.unsteady.length, "set aside", "set aside")));
  }
  if (comparison?.failedAtBase.length) {
    totals.push(paint("yellow", `${comparison.failedAtBase.length} failed at the base`));
  }
  if (comparison?.skipped?.length) totals.push(paint("yellow", `${comparison.skipped.length} newly skipped`));
  if (totals.length === 0) totals.push(paint("yellow", "no traced tests"));
  if (causes.length > 0) totals.push(`${counted(causes.length, "cause")} (${impactCounts(causes)})`);
  if (notices.length > 0) totals.push(paint("yellow", counted(notices.length, "notice")));
  return [`${paint("bold", "tracelock")} ${ok ? paint("green", "ok") : paint("red", "FAILED")}`, ...totals]
    .join(" | ");
}

function coverageLine(files: readonly FileCoverage[]): string {
  const shares = (["lines", "branches", "functions"] as const).flatMap((part) => {
    const hits = files.flatMap((file) => file[part].map(({ hits }) => hits));
    // Rounded down, so that only all of it reads as 100%.
    const percent = Math.floor(1000 * hits.filter(Boolean).length / hits.length) / 10;
    return hits.length > 0 ? `${percent}% of ${part}` : [];
  });
  return `Coverage: ${shares.join(", ") || "no traced module was loaded"}`;
}

function nextSteps(report: RunReport, paint: Paint): string[][] {
  const { tests, causes, violations = [], obsolete, unchecked, command: tracelock } = report;
  const step = (purpose: string, command: string): string[] => [
    purpose,
    `  ${paint("cyan", printable(command))}`,
  ];
  const prune = report.pruneCommand ?? `${tracelock} prune`;
  const steps: string[][] = [];
  if (unchecked.length > 0) {
    steps.push(
      step(
        "Trace the unchecked tests again, with traced() or --all, or drop their entries:",
        `${prune} --untraced`,
      ),
    );
  }
  if (obsolete.length > 0) steps.push(step("Remove the obsolete entries:", prune));
  const acceptCommand = offeredCommand(report);
  if (!acceptCommand) return steps;
  const drifted = tests.filter(({ status }) => status === "drifted");
  if (drifted.length === 0) return [...steps, step("Record the missing snapshots:", acceptCommand)];
  const open = causes.filter(({ tests }) => tests.some(({ status }) => status === "drifted"));
  if (open.length > 1) steps.push(step("Go through the causes one by one:", `${tracelock} review`));
  const refactored = drifted.filter(({ changes }) => worstImpact(changes) === "refactor");
  if (refactored.length > 0 && refactored.length < drifted.length) {
    steps.push(step("Accept only the refactors:", `${acceptCommand} --refactors`));
  }
  const lead = violations.length > 0 ? acceptLead(report) : "If all of that is intended, accept it:";
  return [...steps, step(lead, acceptCommand)];
}
