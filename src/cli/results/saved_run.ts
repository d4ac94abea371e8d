// The results of a run, as kept for `review` and `accept` and as carried by a bundle. Private to one version.

import { join } from "node:path";
import {
  type FileReport,
  type PackedEntry,
  type ReportedTest,
  unpackEntry,
} from "../../harness/life/file_report.ts";
import { makeWorkFolder, readText, WORK_FOLDER } from "../../harness/project.ts";
import type { Trace } from "../../reduce/trace.ts";
import type { EntryName, TestResult } from "../../report/report.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { TracelockError } from "../../shared/error.ts";
import { VERSION } from "../../shared/version.ts";
import { type Project, writeFile } from "../project/project.ts";

const LAST_RUN = "last_run.json";

/** A test file's report, with its paths from the command's project root. */
export type TestFile = Omit<FileReport, "root"> & {
  /** Its own project root, where that is another. Its traces name files from there. */
  folder?: string;
};

export type Decision = "accepted" | "rejected";

export interface SavedRun {
  version: string;
  /** The test runner's exit code. */
  code: number;
  files: TestFile[];
  /** The entries of snapshots whose test file is gone. */
  orphans: EntryName[];
  /** Tests were left out, other than by sharding, or the run was cut short. */
  isPartial?: boolean;
  shard?: { index: number; count: number } | undefined;
  /** What the user has made of each cause, by its id. */
  decisions?: Record<string, Decision>;
}

/** Whether a test has a flow that its snapshot lacks, and may have. */
export function isPending({ status }: Pick<TestResult, "status">): boolean {
  return status === "drifted" || status === "missing" || status === "tolerated";
}

export function resultOf(
  project: Project,
  { before, after: accepted, compared, subjects: _, isUnsteady: __, ...test }: ReportedTest,
): TestResult {
  const after = compared ?? accepted;
  const traceOf = (entry: PackedEntry): Trace => project.traceOf(test.file, unpackEntry(entry));
  return { ...test, ...before && { before: traceOf(before) }, ...after && { after: traceOf(after) } };
}

/** The tests whose flow could be accepted. In a file with a problem, a trace may lack calls. */
export function acceptableIn({ tests, problem }: TestFile): ReportedTest[] {
  return problem ? [] : tests.filter((test) => isPending(test) && !test.isUnsteady);
}

/** Keeps what awaits a decision. */
export function saveLastRun({ root }: Project, run: SavedRun): void {
  const files = run.files.map((file) => ({ ...file, tests: acceptableIn(file), coverage: undefined }))
    .filter(({ tests }) => tests.length > 0);
  writeFile(join(makeWorkFolder(currentRuntime(), root, ""), LAST_RUN), JSON.stringify({ ...run, files }));
}

export function readLastRun(project: Project): SavedRun {
  const text = readText(currentRuntime(), project.path(`${WORK_FOLDER}/${LAST_RUN}`));
  const refusal = (problem: string): TracelockError =>
    new TracelockError(`${problem}. Run \`${project.commandName} test\` first.`);
  if (!text) throw refusal("There are no results to go through");
  let run: SavedRun;
  try {
    run = JSON.parse(text);
  } catch {
    throw refusal("The last run's results are damaged");
  }
  if (typeof run?.version !== "string") throw refusal("The last run's results are damaged");
  if (run.version !== VERSION) {
    throw refusal(`The last run's results are from tracelock ${run.version}, and this is ${VERSION}`);
  }
  return run;
}
