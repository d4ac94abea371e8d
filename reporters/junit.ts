import { failuresOf, groupsOf, isPassedOver } from "./groups.ts";
import {
  byImpact,
  type Cause,
  changeLine,
  diffLines,
  impactOf,
  painter,
  printable,
  type Reporter,
  type RunReport,
  type TestResult,
} from "./kit.ts";
import {
  atMost,
  furtherLines,
  groupBy,
  messageLines,
  sentenceLine,
  spaced,
  violationLines,
} from "./pretty/blocks.ts";
import { offeredCommand } from "./ranking.ts";
import { caveatsOf } from "./wording.ts";

const MOST_CHANGES = 20;
const MOST_LINES = 60;

const plain = painter(false);

interface Outcome {
  /** `system-out` is a pass with something to say. */
  element: "failure" | "error" | "skipped" | "system-out";
  type: string;
  /** By default, the first of the lines. */
  message?: string;
  lines: string[];
}

interface TestCase {
  file: string;
  name: string;
  durationMs?: number;
  /** Absent for a plain pass. */
  outcome: Outcome | undefined;
}

/** For CI systems: JUnit XML with a suite for each test file. */
export const junit: Reporter = {
  name: "junit",
  onRun(report, output) {
    const cases = casesOf(report);
    output.write(
      `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites${
        attributes({ name: "tracelock", ...totals(cases) })
      }>\n`,
    );
    for (const [name, suite] of groupBy(cases, ({ file }) => file)) {
      const skipped = countOf(suite, "skipped");
      output.write(
        `  <testsuite${attributes({ name, ...totals(suite), skipped })}>\n${
          suite.map(renderCase).join("")
        }  </testsuite>\n`,
      );
    }
    output.write("</testsuites>\n");
  },
};

function casesOf(report: RunReport): TestCase[] {
  const { ok, tests, causes, problems, obsolete, unchecked } = report;
  // CI systems group failures by their message, so it is the cause's headline and not the test's own.
  const worstCauses = new Map(
    [...causes].sort(byImpact).reverse().flatMap((cause) => cause.tests.map((test) => [test, cause])),
  );
  const command = offeredCommand(report);
  const accept = command ? [`To accept it: ${command}`] : [];
  const skipped = (type: string, message: string): Outcome => ({
    element: "skipped",
    type,
    lines: [message],
  });
  const failedOnBothSides = new Set(failuresOf(report).onBothSides);
  const cases: TestCase[] = [
    ...tests.filter(({ status }) => !isPassedOver({ id: status }, report))
      .map((test) => ({
        ...test,
        outcome: failedOnBothSides.has(test)
          ? failureOnBothSides(test)
          : outcomeOf(test, worstCauses.get(test), accept, report),
      })),
    ...groupsOf(report).filter((group) => isPassedOver(group, report)).flatMap(({ id, advice, members }) =>
      members.map(({ file, name }) => ({ file, name: name!, outcome: skipped(id, advice) }))
    ),
    ...caveatsOf(report).map((caveat, index) => ({
      file: "tracelock",
      name: `(note ${index + 1})`,
      outcome: skipped("note", sentenceLine(caveat, plain)),
    })),
    ...obsolete.map((entry) => ({
      ...entry,
      outcome: skipped("obsolete", "The entry is obsolete: its test is gone."),
    })),
    ...unchecked.map((entry) => ({
      ...entry,
      outcome: skipped(
        "unchecked",
        "The test ran untraced or with `snapshot: false`, so its entry was not checked.",
      ),
    })),
    ...problems.map(({ file, message }): TestCase => ({
      file,
      name: "(the test file)",
      outcome: { element: ok ? "skipped" : "error", type: "problem", lines: messageLines(message) },
    })),
  ];
  if (ok || countOf(cases, "failure") + countOf(cases, "error") > 0) return cases;
  // A test that is not traced can fail the run, and the report must not then read as a pass.
  const lines = ["The run failed, though no traced test did. See its output."];
  return [...cases, {
    file: "tracelock",
    name: "(the run)",
    outcome: { element: "error", type: "problem", lines },
  }];
}

function outcomeOf(
  test: TestResult,
  cause: Cause | undefined,
  accept: string[],
  { ok, comparison }: RunReport,
): Outcome | undefined {
  const { status, violations = [], message } = test;
  switch (status) {
    case "violated": {
      const told = violations.map((
        violation,
      ) => [changeLine(violation, plain), ...violationLines(violation, String, plain)]);
      return { element: "failure", type: status, lines: spaced(told) };
    }
    case "drifted":
      return {
        element: ok && comparison ? "system-out" : "failure",
        type: status,
        message: cause?.summary ?? test.changes[0]!.summary,
        lines: spaced([driftLines(test, cause), diffLines(test.diff, MOST_LINES, plain), accept]),
      };
    case "tolerated":
      return { element: "system-out", type: status, lines: driftLines(test, cause).slice(0, 1) };
    case "missing":
      return { element: "failure", type: status, lines: spaced([["The test has no snapshot."], accept]) };
    case "failed":
      return { element: "failure", type: status, lines: messageLines(message) };
    case "error":
      return { element: "error", type: status, lines: messageLines(message) };
    case "untraced":
      return { element: "skipped", type: status, lines: messageLines(message) };
    default:
      return undefined;
  }
}

function failureOnBothSides({ status, message }: TestResult): Outcome {
  return {
    element: "failure",
    type: status,
    lines: ["The test fails on both sides.", ...messageLines(message)],
  };
}

function driftLines({ changes }: TestResult, cause: Cause | undefined): string[] {
  const [impact, summary] = [impactOf(cause ?? changes[0]!), cause?.summary ?? changes[0]!.summary];
  const rest = changes.filter((change) => change.summary !== summary).sort(byImpact);
  const further = rest.slice(0, MOST_CHANGES);
  return [
    `[${impact}] ${summary}`,
    ...furtherLines({ impact, further, untold: rest.length - further.length }, plain),
  ];
}

function renderCase({ file, name, durationMs = 0, outcome }: TestCase): string {
  const opening = `    <testcase${attributes({ name, classname: file, file, time: seconds(durationMs) })}`;
  if (!outcome) return `${opening}/>\n`;
  const { element, type, lines, message = lines[0]! } = outcome;
  const head = element === "system-out"
    ? ""
    : attributes({ message, ...element !== "skipped" && { type } });
  const body = atMost(lines, 2 * MOST_LINES, "line", plain).map(escapeXml).join("\n");
  return `${opening}>\n      <${element}${head}>${body}</${element}>\n    </testcase>\n`;
}

function totals(cases: readonly TestCase[]): Record<string, string | number> {
  return {
    tests: cases.length,
    failures: countOf(cases, "failure"),
    errors: countOf(cases, "error"),
    time: seconds(cases.reduce((sum, { durationMs = 0 }) => sum + durationMs, 0)),
  };
}

function countOf(cases: readonly TestCase[], element: Outcome["element"]): number {
  return cases.filter(({ outcome }) => outcome?.element === element).length;
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values).map(([name, value]) => ` ${name}="${escapeXml(String(value))}"`).join("");
}

/** XML cannot hold control characters, lone surrogates, U+FFFE or U+FFFF, not even as references. */
function escapeXml(text: string): string {
  return printable(text).replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd").replace(
    /[&<>"]/g,
    (char) => ENTITIES[char]!,
  );
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\"": "&quot;" };
