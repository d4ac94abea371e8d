// What a test file's process leaves for `tracelock test`. Private to one version of tracelock.

import { join } from "node:path";
import type { FunctionRun } from "../../coverage/functions_run.ts";
import type { FileFindings } from "../../notices/finding.ts";
import type { FileCoverage, TestResult } from "../../report/report.ts";
import type { SubjectUse } from "../../rules/idle.ts";
import { type Files, writeAtomically } from "../../runtime/files.ts";
import { digest } from "../../shared/hash.ts";
import { counted, printable } from "../../shared/terminal.ts";
import type { Entry } from "../../snapshot/entry.ts";
import type { UnusedEntries } from "./unused_entries.ts";

/** An entry as JSON, with its gzip file in base64. */
export interface PackedEntry {
  lines: readonly string[];
  gzip?: string;
}

export interface ReportedTest extends Omit<TestResult, "before" | "after"> {
  before?: PackedEntry | undefined;
  after?: PackedEntry | undefined;
  /** What `before` was compared with, where that is not `after`. */
  compared?: PackedEntry | undefined;
  /** Whether it made the calls that its rules are about. */
  subjects?: SubjectUse[] | undefined;
  /** Its attempts had different flows, so none of them may be stored. */
  isUnsteady?: boolean;
}

export interface FileReport extends UnusedEntries {
  /** The project root, as an absolute path. */
  root: string;
  /** The test file, from the root. */
  file: string;
  /** Each test once, however many attempts it had. */
  tests: ReportedTest[];
  isUpdate?: boolean;
  /** The obsolete entries that this run's update removed. */
  removed: string[];
  /** How many tests were checked against an entry of format 1, or of an earlier revision. */
  outdated?: number;
  /** The tests that did not run, for a side of a comparison. Under `only`, those are more than have a key here. */
  skipped?: { keys: string[]; hasOnly: boolean } | undefined;
  /** For a side of a comparison, by the path from the root of each module of the project that was loaded. */
  functionsRun?: Record<string, FunctionRun[]> | undefined;
  /** What it could not see. */
  findings?: FileFindings | undefined;
  /** Why the file could not be traced, or its snapshot not be written. */
  problem?: string | undefined;
  /** The digest of each source file that was loaded, by its path from the root. Only where some flow has changed. */
  sources: Record<string, string>;
  coverage?: FileCoverage[] | undefined;
}

export function absentNotice(names: readonly string[], command: string): string {
  return `${
    counted(names.length, "entry stays", "entries stay")
  } although this run had no such test, as for "${
    printable(names[0]!)
  }". It may exist under another environment. Only \`${command} prune\` removes it: run that where every test exists, or add --keep-computed.`;
}

export function packEntry({ lines, gzip }: Entry): PackedEntry {
  return { lines, ...gzip && { gzip: Buffer.from(gzip).toString("base64") } };
}

export function unpackEntry({ lines, gzip }: PackedEntry): Entry {
  return { lines, ...gzip !== undefined && { gzip: Buffer.from(gzip, "base64") } };
}

export function emptyReport({ root, file }: Pick<FileReport, "root" | "file">): FileReport {
  return { root, file, tests: [], obsolete: [], unchecked: [], removed: [], sources: {} };
}

export function writeFileReport(files: Files, folder: string, report: FileReport): void {
  const path = join(folder, `${digest(join(report.root, report.file))}.json`);
  writeAtomically(files, path, new TextEncoder().encode(JSON.stringify(report)));
}
