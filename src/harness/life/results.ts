import { byImpact } from "../../diff/impact.ts";
import type { TestResult, TestStatus } from "../../report/report.ts";
import { counted, printable } from "../../shared/terminal.ts";
import { warn } from "../machinery/blindness.ts";
import { absentNotice, type FileReport, packEntry, type ReportedTest } from "./file_report.ts";
import type { Verdict } from "./snapshot_check.ts";

/** From the mildest to the gravest. */
const VERDICTS: readonly TestStatus[] = [
  "matched",
  "recorded",
  "updated",
  "tolerated",
  "missing",
  "drifted",
  "violated",
];

interface History {
  /** The gravest verdict of any attempt. */
  judged?: ReportedTest;
  /** The last attempt, if it came to no verdict. */
  unjudged?: ReportedTest | undefined;
}

/** How each test of a file ended, over all its attempts. */
export class Results {
  readonly #tests = new Map<string, History>();

  get isEmpty(): boolean {
    return this.#tests.size === 0;
  }

  note(result: TestResult, { entries, subjects }: Pick<Verdict, "entries" | "subjects">): void {
    const test: ReportedTest = {
      ...result,
      subjects,
      before: entries?.before && packEntry(entries.before),
      after: entries && packEntry(entries.after),
      compared: entries?.compared && packEntry(entries.compared),
    };
    const { judged } = this.#tests.get(result.name) ?? {};
    this.#tests.set(
      result.name,
      VERDICTS.includes(test.status)
        ? { judged: judged ? graver(judged, test) : test }
        : { ...judged && { judged }, unjudged: test },
    );
  }

  /** Drops what is known of a test, whose verdict is about to be replaced. */
  forget(name: string): void {
    this.#tests.delete(name);
  }

  /** @param problem Why nothing was written, which makes what was accepted void. */
  list(problem: string | undefined): ReportedTest[] {
    return [...this.#tests.values()].map(({ judged, unjudged }) => unjudged ?? judged!).map((test) =>
      problem !== undefined && isAccepted(test) ? { ...test, status: "error", message: problem } : test
    );
  }
}

function graver(earlier: ReportedTest, later: ReportedTest): ReportedTest {
  const test = VERDICTS.indexOf(later.status) > VERDICTS.indexOf(earlier.status) ? later : earlier;
  const agree = earlier.status === later.status
    ? earlier.after?.lines.join("\n") === later.after?.lines.join("\n")
    : isAccepted(earlier) && later.status === "matched";
  return agree && !earlier.isUnsteady ? test : { ...test, isUnsteady: true };
}

function isAccepted(test: ReportedTest | undefined): boolean {
  return test?.status === "recorded" || test?.status === "updated";
}

/** Under a plain test runner, says what an update did, what `failOn` let pass, and which entries went unchecked. */
export function printSummary(
  snapshot: string,
  { tests, removed, unchecked, absent = [] }: Pick<FileReport, "tests" | "removed" | "unchecked" | "absent">,
  isUpdating: boolean,
): void {
  const count = (status: string): number => tests.filter((test) => test.status === status).length;
  const counts = { recorded: count("recorded"), updated: count("updated"), removed: removed.length };
  const done = Object.entries(counts).filter(([, count]) => count > 0).map(([verb, count]) =>
    `${count} ${verb}`
  );
  const where = printable(snapshot);
  if (done.length > 0) warn(`tracelock: ${done.join(", ")} in ${where}`);
  const tolerated = tests.filter(({ status }) => status === "tolerated");
  if (tolerated.length > 0) warn(toleratedLine(tolerated, where));
  if (isUpdating && absent.length > 0) warn(`tracelock: ${absentNotice(absent, "tracelock")}`);
  if (unchecked.length === 0) return;
  const [howMany, example] = [counted(unchecked.length, "test"), printable(unchecked[0]!)];
  warn(
    `Warning: ${howMany} with an entry in ${where} ran untraced or with \`snapshot: false\`, such as "${example}".\n`
      + "To compare them again, use traced() or `all: true`, with a snapshot. If that is over for good, drop the entries with `tracelock prune --untraced --keep-computed`.",
  );
}

function toleratedLine(tests: readonly ReportedTest[], snapshot: string): string {
  const changes = tests.flatMap(({ changes }) => changes).sort(byImpact);
  const others = new Set(changes.map(({ cause }) => cause)).size - 1;
  return `tracelock: ${tests.length} tolerated in ${snapshot}: ${printable(changes[0]!.summary)}${
    others > 0 ? `, and ${counted(others, "more change")}` : ""
  }. The next update takes that in.`;
}
