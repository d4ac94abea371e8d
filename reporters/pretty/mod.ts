import { join, relative } from "node:path";
import process from "node:process";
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
} from "../kit.ts";
import { atMost, groupBy, indented, messageLines, spaced, testLine } from "./blocks.ts";
import { causeBlocks } from "./causes.ts";

const MOST_ENTRIES = 5;
const MOST_MESSAGES = 3;
const MOST_MESSAGE_LINES = 8;

/** In the order of the last line of the report. */
const STATUS_STYLES: Record<TestStatus, Parameters<Paint>[0]> = {
  matched: "green",
  recorded: "green",
  updated: "green",
  drifted: "red",
  tolerated: "yellow",
  violated: "red",
  missing: "red",
  failed: "red",
  error: "red",
  untraced: "yellow",
};

/** For a terminal: each cause once, whatever else needs attention, and the command to run next. */
export const pretty: Reporter = {
  name: "pretty",
  onRun(report, output) {
    const paint = painter(output.colors);
    const pathTo = (file: string): string => relative(process.cwd(), join(report.root, file));
    const lines = spaced([
      ...causeBlocks(report.causes, pathTo, paint),
      ...entryBlocks(report, paint),
      ...troubleBlocks(report, paint),
      [totalsLine(report, paint), ...report.coverage ? [coverageLine(report.coverage)] : []],
      ...nextSteps(report, paint),
    ]);
    output.write(`\n${lines.join("\n")}\n`);
  },
};

function entryBlocks({ tests, obsolete, removed, unchecked }: RunReport, paint: Paint): string[][] {
  const list = (mark: string, entries: readonly EntryName[], one: string, many: string): string[] =>
    entries.length === 0 ? [] : [
      `${mark} ${counted(entries.length, one, many)}`,
      ...indented(atMost(entries.map((entry) => testLine(entry, paint)), MOST_ENTRIES, "test", paint)),
    ];
  const having = (wanted: TestStatus): EntryName[] => tests.filter(({ status }) => status === wanted);
  const [bad, doubtful, good] = [paint("red", "✗"), paint("yellow", "!"), paint("green", "✓")];
  return [
    list(bad, having("missing"), "test has no snapshot", "tests have no snapshot"),
    list(
      bad,
      having("failed"),
      "test failed, so its flow was not compared",
      "tests failed, so their flows were not compared",
    ),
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

function totalsLine({ ok, tests, causes }: RunReport, paint: Paint): string {
  const byStatus = groupBy(tests, ({ status }) => status);
  const totals = Object.entries(STATUS_STYLES).flatMap(([status, style]) => {
    const count = byStatus.get(status)?.length;
    return count ? paint(style, counted(count, status, status === "error" ? "errors" : status)) : [];
  });
  if (tests.length === 0) totals.push(paint("yellow", "no traced tests"));
  if (causes.length > 0) totals.push(counted(causes.length, "cause"));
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

function nextSteps(
  { tests, causes, obsolete, unchecked, acceptCommand, command: tracelock }: RunReport,
  paint: Paint,
): string[][] {
  const step = (purpose: string, command: string): string[] => [
    purpose,
    `  ${paint("cyan", printable(command))}`,
  ];
  const steps: string[][] = [];
  if (unchecked.length > 0) {
    steps.push(
      step(
        "Trace the unchecked tests again, with traced() or --all, or drop their entries:",
        `${tracelock} prune --untraced`,
      ),
    );
  }
  if (obsolete.length > 0) steps.push(step("Remove the obsolete entries:", `${tracelock} prune`));
  if (acceptCommand) {
    const hasDrift = tests.some(({ status }) => status === "drifted");
    if (hasDrift && causes.length > 1) {
      steps.push(step("Go through the causes one by one:", `${tracelock} review`));
    }
    steps.push(
      step(
        hasDrift ? "If all of that is intended, accept it:" : "Record the missing snapshots:",
        acceptCommand,
      ),
    );
  }
  return steps;
}
