import { appendFileSync, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import process from "node:process";
import { failuresOf, groupsOf, isPassedOver } from "./groups.ts";
import {
  type BrokenRule,
  changeLine,
  counted,
  diffLines,
  type EntryName,
  painter,
  printable,
  type Reporter,
  type RunReport,
  type TestStatus,
} from "./kit.ts";
import { renderMarkdown } from "./markdown/mod.ts";
import {
  atMost,
  furtherLines,
  groupBy,
  messageLines,
  sentenceLine,
  spaced,
  testLine,
  violationLines,
} from "./pretty/blocks.ts";
import { isBehaviour, offeredCommand, rankCauses, type ToldCause } from "./ranking.ts";
import { caveatsOf, omissionOf, reachOf } from "./wording.ts";

/** GitHub drops a step's summary that is any larger. */
const MOST_SUMMARY_BYTES = 1024 * 1024;
/** In UTF-8, for one UTF-16 unit. */
const MOST_BYTES_A_CHARACTER = 3;
/** Of one level, in one step. GitHub drops the rest. */
const MOST_ANNOTATIONS = 10;
const ROOM = { behaviour: 100, explained: Infinity, each: 5 };
const MOST_TESTS = 5;
const MOST_LINES = 20;

const plain = painter(false);

interface Annotation {
  level: "error" | "warning" | "notice";
  title: string;
  /** From the project root. */
  file?: string;
  line?: number;
  lines: string[];
}

/** For GitHub Actions: an annotation for each broken rule and each cause, on its line, and a job summary. */
export const github: Reporter = {
  name: "github",
  onRun(report, output) {
    const { GITHUB_WORKSPACE: workspace, GITHUB_STEP_SUMMARY: summary } = process.env;
    // GitHub wants paths from the top of the repository, and the project may be a folder in it.
    const pathOf = (file: string): string =>
      relative(workspace || report.root, join(report.root, file)).replaceAll(sep, "/");
    const annotations = [
      ...(report.violations ?? []).map(annotateViolation),
      ...annotateCauses(report),
      ...annotateFiles(report),
      ...caveatsOf(report).map((caveat): Annotation => ({
        level: "warning",
        title: "Take note",
        lines: [sentenceLine(caveat, plain)],
      })),
    ];
    output.write(annotations.map((annotation) => renderCommand(annotation, pathOf)).join(""));
    if (!summary) return;
    const room = MOST_SUMMARY_BYTES - (statSync(summary, { throwIfNoEntry: false })?.size ?? 0);
    appendFileSync(summary, `\n${renderMarkdown(report, Math.floor(room / MOST_BYTES_A_CHARACTER) - 1)}`);
  },
};

function annotateViolation(violation: BrokenRule): Annotation {
  const { tests, location } = violation;
  return {
    level: "error",
    title: `A rule is broken in ${counted(tests.length, "test")}`,
    ...placeOf([location], tests),
    lines: spaced([
      [changeLine(violation, plain)],
      violationLines(violation, String, plain),
      testLines(tests),
    ]),
  };
}

function annotateCauses(report: RunReport): Annotation[] {
  // Each level has its own limit, so a notice could be shown where an error about behaviour is dropped.
  const grave = report.causes.filter(isBehaviour).length;
  const isCrowded = grave > 0 && grave + (report.violations?.length ?? 0) > MOST_ANNOTATIONS;
  const { told, omitted } = rankCauses(
    report,
    isCrowded ? { ...ROOM, causes: grave, each: 0 } : { ...ROOM, causes: Infinity },
  );
  const rest: Annotation = {
    level: "notice",
    title: "Not annotated",
    lines: [`The job summary has ${omissionOf(omitted)}.`],
  };
  return [...told.map((cause) => annotateCause(cause, report)), ...omitted.length > 0 ? [rest] : []];
}

function annotateCause(cause: ToldCause, report: RunReport): Annotation {
  const { impact, standing, isBrief, changes, diff, tests } = cause;
  const command = standing === "failing" && tests.some(({ status }) => status === "drifted")
    && offeredCommand(report);
  const headline = changeLine(cause, plain);
  return {
    level: standing === "failing" ? "error" : "notice",
    title: `${impact === "refactor" ? "A refactor" : `A change of ${impact}`} in ${reachOf(cause)}`,
    ...placeOf(changes.map(({ location }) => location), tests),
    lines: spaced([
      ...isBrief
        ? [[headline]]
        : [[headline, ...furtherLines(cause, plain)], diffLines(diff, MOST_LINES, plain), testLines(tests)],
      command ? [`If that is intended, accept it: ${command}`] : [],
    ]),
  };
}

/** The first location that is in the repository, or else the first test's file. */
function placeOf(
  locations: BrokenRule["location"][],
  tests: readonly EntryName[],
): Pick<Annotation, "file" | "line"> {
  return locations.find((at) => at && !at.file.startsWith("npm:")) ?? { file: tests[0]!.file };
}

function testLines(tests: readonly EntryName[]): string[] {
  return atMost(tests.map((test) => testLine(test, plain)), MOST_TESTS, "test", plain);
}

/** GitHub shows only a few annotations, so the tests of a file share one for each kind of news. */
function annotateFiles(report: RunReport): Annotation[] {
  const { ok, tests, problems, obsolete, unchecked, comparison } = report;
  const annotate = (
    level: Annotation["level"],
    title: string,
    entries: readonly (EntryName & { message?: string })[],
  ): Annotation[] =>
    [...groupBy(entries, ({ file }) => file)].map(([file, group]) => ({
      level,
      title,
      file,
      lines: spaced([
        atMost(group.map(({ name }) => name), MOST_TESTS, "test", plain),
        group[0]!.message ? atMost(messageLines(group[0]!.message), MOST_LINES, "line", plain) : [],
      ]),
    }));
  const troubled = new Set(problems.map(({ file }) => file));
  const having = (wanted: TestStatus): EntryName[] => tests.filter(({ status }) => status === wanted);
  const untold = (status: TestStatus): EntryName[] =>
    having(status).filter(({ file }) => !troubled.has(file));
  const failures = failuresOf(report);
  const level = ok ? "warning" : "error";
  return [
    ...problems.map(({ file, message }): Annotation => ({
      level,
      title: "Not checked",
      file,
      lines: messageLines(message),
    })),
    ...annotate(level, "Not checked", untold("error")),
    ...annotate(level, "No snapshot", comparison ? [] : having("missing")),
    ...annotate(level, "Failed", failures.own),
    ...annotate(level, "Failed on both sides", failures.onBothSides),
    ...annotate("warning", "Ran untraced", [...untold("untraced"), ...unchecked]),
    ...annotate("warning", "Obsolete snapshot entries", obsolete),
    ...groupsOf(report).filter((group) => isPassedOver(group, report))
      .flatMap(({ title, members }) => annotate("notice", title, members as EntryName[])),
  ];
}

function renderCommand(
  { level, title, file, line, lines }: Annotation,
  pathOf: (file: string) => string,
): string {
  const properties = Object.entries({
    ...file !== undefined && { file: pathOf(file) },
    ...line && { line },
    title: `tracelock: ${title}`,
  })
    .map(([name, value]) => `${name}=${escapeData(String(value)).replace(/[:,]/g, encodeURIComponent)}`);
  return `::${level} ${properties.join(",")}::${lines.map(escapeData).join("%0A")}\n`;
}

function escapeData(text: string): string {
  return printable(text).replaceAll("%", "%25");
}
