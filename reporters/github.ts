import { appendFileSync, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import process from "node:process";
import {
  type Cause,
  counted,
  diffLines,
  type EntryName,
  painter,
  printable,
  type Reporter,
  type RunReport,
  type TestStatus,
} from "./kit.ts";
import { renderMarkdown } from "./markdown.ts";
import { atMost, changeLines, groupBy, messageLines, spaced, testLine } from "./pretty/blocks.ts";

/** GitHub drops a step's summary that is any larger. */
const MOST_SUMMARY_BYTES = 1024 * 1024;
/** In UTF-8, for one UTF-16 unit. */
const MOST_BYTES_A_CHARACTER = 3;
const MOST_CHANGES = 6;
const MOST_TESTS = 5;
const MOST_LINES = 20;

const plain = painter(false);

interface Annotation {
  level: "error" | "warning" | "notice";
  title: string;
  /** From the project root. */
  file: string;
  line?: number;
  lines: string[];
}

/** For GitHub Actions: an annotation for each cause, on the function whose calls changed, and a job summary. */
export const github: Reporter = {
  name: "github",
  onRun(report, output) {
    const { GITHUB_WORKSPACE: workspace, GITHUB_STEP_SUMMARY: summary } = process.env;
    // GitHub wants paths from the top of the repository, and the project may be a folder in it.
    const pathOf = (file: string): string =>
      relative(workspace || report.root, join(report.root, file)).replaceAll(sep, "/");
    const annotations = [
      ...report.causes.map((cause) => annotateCause(cause, report)),
      ...annotateFiles(report),
    ];
    output.write(
      annotations.map((annotation) => renderCommand({ ...annotation, file: pathOf(annotation.file) })).join(
        "",
      ),
    );
    if (!summary) return;
    const room = MOST_SUMMARY_BYTES - (statSync(summary, { throwIfNoEntry: false })?.size ?? 0);
    appendFileSync(summary, `\n${renderMarkdown(report, Math.floor(room / MOST_BYTES_A_CHARACTER) - 1)}`);
  },
};

function annotateCause({ changes, tests }: Cause, { ok, acceptCommand }: RunReport): Annotation {
  const isOpen = !ok && tests.some(({ status }) => status === "drifted");
  const location = changes.find(({ location }) => location && !location.file.startsWith("npm:"))?.location;
  return {
    level: isOpen ? "error" : "notice",
    title: `The flow of ${counted(tests.length, "test")} has changed`,
    ...location ?? { file: tests[0]!.file },
    lines: spaced([
      changeLines(changes, MOST_CHANGES, plain),
      diffLines(tests[0]!.diff, MOST_LINES, plain),
      atMost(tests.map((test) => testLine(test, plain)), MOST_TESTS, "test", plain),
      isOpen && acceptCommand ? [`If that is intended, accept it: ${acceptCommand}`] : [],
    ]),
  };
}

/** GitHub shows only a few annotations, so the tests of a file share one for each kind of news. */
function annotateFiles({ ok, tests, problems, obsolete, unchecked }: RunReport): Annotation[] {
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
  const level = ok ? "warning" : "error";
  return [
    ...problems.map(({ file, message }): Annotation => ({
      level,
      title: "Not checked",
      file,
      lines: messageLines(message),
    })),
    ...annotate(level, "Not checked", untold("error")),
    ...annotate(level, "No snapshot", having("missing")),
    ...annotate(level, "Failed", having("failed")),
    ...annotate("warning", "Ran untraced", [...untold("untraced"), ...unchecked]),
    ...annotate("warning", "Obsolete snapshot entries", obsolete),
  ];
}

function renderCommand({ level, title, file, line, lines }: Annotation): string {
  const properties = Object.entries({ file, ...line && { line }, title: `tracelock: ${title}` })
    .map(([name, value]) => `${name}=${escapeData(String(value)).replace(/[:,]/g, encodeURIComponent)}`);
  return `::${level} ${properties.join(",")}::${lines.map(escapeData).join("%0A")}\n`;
}

function escapeData(text: string): string {
  return printable(text).replaceAll("%", "%25");
}
