import type { TestResult } from "../diff/report.ts";
import { counted, printable } from "../shared/terminal.ts";
import { warn } from "./blindness.ts";
import { type FileReport, packEntry, type ReportedTest } from "./file_report.ts";
import type { Verdict } from "./verdicts.ts";

/** How each test of a file ended, by its last attempt. */
export class Outcomes {
  readonly #tests = new Map<string, ReportedTest>();

  get isEmpty(): boolean {
    return this.#tests.size === 0;
  }

  note(result: TestResult, entries: Verdict["entries"]): void {
    // A repeat that matches what was just recorded leaves that as the news.
    if (result.status === "matched" && isAccepted(this.#tests.get(result.name))) return;
    this.#tests.set(result.name, {
      ...result,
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
}

function isAccepted(test: ReportedTest | undefined): boolean {
  return test?.status === "recorded" || test?.status === "updated";
}

/** Under a plain test runner, says what an update did and which entries went unchecked. */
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
  if (unchecked.length === 0) return;
  const [howMany, example] = [counted(unchecked.length, "test"), printable(unchecked[0]!)];
  warn(
    `Warning: ${howMany} with an entry in ${where} ran untraced, such as "${example}".\n`
      + "Use traced() or `all: true` again, or drop the entries with `tracelock prune --untraced`.",
  );
}
