import { byImpact, IMPACTS, type Reporter, type ReportOutput, type TestResult } from "../kit.ts";
import { NodeTable, VERSION } from "./trace.ts";

/** Characters that JSON allows as they are, but that would command a terminal. */
const UNPRINTABLE = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const CHUNK_LENGTH = 1 << 20;

/** For programs: the whole run as one versioned JSON document. */
export const json: Reporter = {
  name: "json",
  onRun(report, output) {
    const {
      ok,
      root,
      acceptCommand,
      obsolete,
      removed,
      unchecked,
      problems,
      coverage,
      idleRules,
      notices,
      comparison,
    } = report;
    const table = new NodeTable();
    const indexByTest = new Map(report.tests.map((test, index) => [identityOf(test), index]));
    const indexesOf = (tests: TestResult[]): unknown[] =>
      tests.map((test) => indexByTest.get(identityOf(test)));
    const violations = report.violations?.map(({ id, rule, summary, path, location, tests }) => ({
      id,
      rule,
      summary,
      path,
      location,
      tests: indexesOf(tests),
    }));
    const causes = [...report.causes].sort(byImpact).map(({ id, impact, summary, changes, diff, tests }) => ({
      id,
      impact,
      summary,
      changes,
      diff,
      tests: indexesOf(tests),
    }));
    const impacts = Object.fromEntries(
      IMPACTS.map((wanted) => [wanted, causes.filter(({ impact }) => impact === wanted).length]),
    );
    const tests = report.tests.map((
      { file, name, status, durationMs, message, violations, changes, diff, before, after },
    ) => ({
      file,
      name,
      status,
      durationMs,
      message,
      violations,
      changes,
      diff,
      before: before && table.add(before),
      after: after && table.add(after),
    }));
    const lists = {
      violations,
      idleRules,
      notices,
      causes,
      tests,
      obsolete,
      removed,
      unchecked,
      problems,
      coverage,
      nodes: table.nodes(),
    };
    writeDocument({ version: VERSION, ok, root, acceptCommand, impacts, comparison }, lists, output);
  },
};

function identityOf({ file, name }: TestResult): string {
  return `${file}\0${name}`;
}

/** Writes an item a line, and in chunks, since the whole may be longer than a string can be. */
function writeDocument(
  head: object,
  lists: Record<string, Iterable<object> | undefined>,
  output: ReportOutput,
): void {
  let chunk = stringify(head).slice(0, -1);
  for (const [field, items] of Object.entries(lists)) {
    if (!items) continue;
    chunk += `,\n"${field}":[`;
    let separator = "";
    for (const item of items) {
      chunk += `${separator}\n  ${stringify(item)}`;
      separator = ",";
      if (chunk.length < CHUNK_LENGTH) continue;
      output.write(chunk);
      chunk = "";
    }
    chunk += "]";
  }
  output.write(`${chunk}}\n`);
}

function stringify(value: object): string {
  return JSON.stringify(value).replace(
    UNPRINTABLE,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
