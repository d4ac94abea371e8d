import { compareText } from "../reduce/trace.ts";
import type { FileCoverage } from "../report/report.ts";

/** Adds up what several test files or shards ran, into one record for each source file, sorted by path. */
export function mergeCoverage(files: readonly FileCoverage[]): FileCoverage[] {
  const merged = new Map<string, FileCoverage>();
  for (const { file, lines, functions, branches } of files) {
    const sum = merged.get(file);
    merged.set(file, {
      file,
      lines: addUp(sum?.lines, lines, ({ line }) => line),
      functions: addUp(sum?.functions, functions, ({ line, name }) => `${line} ${name}`),
      branches: addUp(sum?.branches, branches, ({ line, block, arm }) => `${line} ${block} ${arm}`),
    });
  }
  return [...merged.values()].sort((a, b) => compareText(a.file, b.file));
}

function addUp<T extends { line: number; hits: number }>(
  sum: readonly T[] = [],
  more: readonly T[],
  keyOf: (item: T) => unknown,
): T[] {
  const items = new Map<unknown, T>();
  for (const item of [...sum, ...more]) {
    const key = keyOf(item);
    items.set(key, { ...item, hits: item.hits + (items.get(key)?.hits ?? 0) });
  }
  return [...items.values()].sort((a, b) => a.line - b.line);
}
