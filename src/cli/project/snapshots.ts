import { existsSync } from "node:fs";
import { diffTraces } from "../../diff/diff.ts";
import { type PackedEntry, unpackEntry } from "../../harness/life/file_report.ts";
import { compareText, type Trace } from "../../reduce/trace.ts";
import type { EntryName } from "../../report/report.ts";
import { TracelockError } from "../../shared/error.ts";
import { type Entry, flowLinesOf, isSameLines } from "../../snapshot/entry.ts";
import type { Project } from "./project.ts";
import { walkProject } from "./project_files.ts";

export interface StoredEntry extends EntryName {
  entry: Entry;
}

/** The reverse of `snapshotOf`. Undefined for a path that is no snapshot's. */
export function testFileOf(snapshot: string): string | undefined {
  const match = /^((?:.*\/)?)__traces__\/([^/]+)\.trace$/s.exec(snapshot);
  return match ? match[1]! + match[2]! : undefined;
}

/** The test files that have a snapshot, whether or not they still exist. */
export function snapshottedFiles(project: Project): string[] {
  return walkProject(project).files.flatMap((path) => testFileOf(path) ?? []).sort(compareText);
}

export function isSameEntry(
  a: Pick<Entry, "lines"> | undefined,
  b: Pick<Entry, "lines"> | undefined,
): boolean {
  return a && b ? isSameLines(flowLinesOf(a), flowLinesOf(b)) : a === b;
}

/** Entries that differ as text may still hold one flow. */
export function isSameFlow(project: Project, file: string, one: PackedEntry, other: PackedEntry): boolean {
  const traceOf = (entry: PackedEntry): Trace => project.traceOf(file, unpackEntry(entry));
  return isSameEntry(one, other) || diffTraces(traceOf(one), traceOf(other)).length === 0;
}

/** Every committed trace. Throws if there is none. */
export function storedEntries(project: Project): StoredEntry[] {
  const entries = snapshottedFiles(project).flatMap((file) =>
    [...project.storeOf(file).read()].map(([name, entry]) => ({ file, name, entry }))
  );
  if (entries.length > 0) return entries;
  throw new TracelockError(
    `There are no snapshots in ${project.root}. Record them with \`${project.commandName} test --all -u\`.`,
  );
}

/** The entries of snapshots whose test file is gone. */
export function orphanedEntries(project: Project): EntryName[] {
  return snapshottedFiles(project).filter((file) => !existsSync(project.path(file))).flatMap((file) => {
    try {
      return [...project.storeOf(file).read().keys()].map((name) => ({ file, name }));
    } catch {
      return [{ file, name: "(an unreadable snapshot)" }];
    }
  });
}

/** The tests that a word names: those of that name or file, or failing that, those with it as a part. */
export function testsNamed<T extends EntryName>(project: Project, tests: readonly T[], word: string): T[] {
  const text = word.normalize();
  const path = text.replace(/^\.\//, "");
  const exact = tests.filter(({ file, name }) =>
    name === text || file === path || project.shown(file) === path || `${file} > ${name}` === path
  );
  if (exact.length > 0) return exact;
  return tests.filter(({ file, name }) => `${file} > ${name}`.toLowerCase().includes(text.toLowerCase()));
}
