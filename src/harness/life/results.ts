import { byImpact } from "../../diff/impact.ts";
import type { TestResult, TestStatus } from "../../report/report.ts";
import { counted, printable } from "../../shared/terminal.ts";
import { warn } from "../blindness.ts";
import { type FileReport, packEntry, type ReportedTest } from "./file_report.ts";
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

/** What only the command needs of a verdict. */
type ForCommand = { [Key in "entries" | "subjects"]?: Verdict[Key] | undefined };

/** How each test of a file ended, by its last attempt. */
export class Results {
  readonly #tests = new Map<string, ReportedTest>();

  /** @param isQuiet No verdict fails a test in the runner, so a second attempt after one is a repeat, not a retry. */
  constructor(readonly isQuiet: boolean) {}

  get isEmpty(): boolean {
    return this.#tests.size === 0;
  }

  note(result: TestResult, { entries, subjects }: ForCommand): void {
    if (this.#stands(this.#tests.get(result.name), result)) return;
    this.#tests.set(result.name, {
      ...result,
      subjects,
      before: entries?.before && packEntry(entries.before),
      after: entries && packEntry(entries.after),
      compared: entries?.compared && packEntry(entries.compared),
    });
  }

  /** @param problem Why nothing was written, which makes what was accepted void. */
  list(problem: string | undefined): ReportedTest[] {
    return [...this.#tests.values()].map((test) =>
      problem !== undefined && isAccepted(test) ? { ...test, status: "error", message: problem } : test
    );
  }

  /** Whether an earlier attempt remains the news. */
  #stands(earlier: ReportedTest | undefined, { status }: TestResult): boolean {
    if (status === "matched" && isAccepted(earlier)) return true;
    const rank = (status: TestStatus | undefined): number => VERDICTS.indexOf(status!);
    return this.isQuiet && rank(status) >= 0 && rank(earlier?.status) > rank(status);
  }
}

function isAccepted(test: ReportedTest | undefined): boolean {
  return test?.status === "recorded" || test?.status === "updated";
}

/** Under a plain test runner, says what an update did, what `failOn` let pass, and which entries went unchecked. */
export function printSummary(
  snapshot: string,
  { tests, removed, unchecked }: Pick<FileReport, "tests" | "removed" | "unchecked">,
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
  if (unchecked.length === 0) return;
  const [howMany, example] = [counted(unchecked.length, "test"), printable(unchecked[0]!)];
  warn(
    `Warning: ${howMany} with an entry in ${where} ran untraced, such as "${example}".\n`
      + "Use traced() or `all: true` again, or drop the entries with `tracelock prune --untraced`.",
  );
}

function toleratedLine(tests: readonly ReportedTest[], snapshot: string): string {
  const changes = tests.flatMap(({ changes }) => changes).sort(byImpact);
  const others = new Set(changes.map(({ cause }) => cause)).size - 1;
  return `tracelock: ${tests.length} tolerated in ${snapshot}: ${printable(changes[0]!.summary)}${
    others > 0 ? `, and ${counted(others, "more change")}` : ""
  }. The next update takes that in.`;
}
