// Entries as format 1 wrote them: a tree of up to 200 lines, or else an outline, a digest and a gzip file.

import { hashSteps, type Trace } from "../reduce/trace.ts";
import { Hasher, hex } from "../shared/hash.ts";
import type { Entry } from "../snapshot/entry.ts";
import { renderOptions, renderTree } from "../snapshot/render.ts";

/** A line of the entry, so that it goes wherever the entry does: into a bundle, or a file of a later format. */
const MARK = "format: 1";

/** How a long entry names its trace and the file that holds it. */
export interface WholeReference {
  digest: string;
  checksum: string;
}

export function isFormat1(entry: Entry): boolean {
  // The lines of an entry that uses shared blocks are costly to have.
  return !entry.resolve && entry.lines[0] === MARK;
}

/**
 * Marks an entry that has just been read, if it has format 1.
 *
 * @param fileFormat A merge can bring a long entry of format 1 into a file of a later format, unmarked.
 */
export function markFormat1<T extends Required<Pick<Entry, "lines" | "lineNumbers">>>(
  entry: T,
  fileFormat: number,
): T {
  const { lines, lineNumbers } = entry;
  if (isFormat1(entry) || fileFormat > 1 && !wholeReference(entry)) return entry;
  return { ...entry, lines: [MARK, ...lines], lineNumbers: [0, ...lineNumbers] };
}

export function wholeReference(entry: Entry): WholeReference | undefined {
  const line = entry.resolve ? undefined : entry.lines.slice(0, 3).find((line) => line.startsWith("whole: "));
  const match = /^whole: trace ([0-9a-f]{14}) in gzip ([0-9a-f]{14})$/.exec(line ?? "");
  return match ? { digest: match[1]!, checksum: match[2]! } : undefined;
}

export function traceDigest({ steps, arms }: Pick<Trace, "steps" | "arms">): string {
  const hasher = new Hasher();
  for (const { name, file, label, mark } of arms) hasher.text(name).text(file).text(label).text(mark);
  return hex(hashSteps(steps, hasher));
}

/** The quick check of an entry of format 1. Traces that fail it may still have the same flow. */
export function matchesFormat1(entry: Entry, trace: Trace): boolean {
  const stored = entry.lines.slice(1);
  const reference = wholeReference(entry);
  if (reference) {
    const options = stored[0]!.startsWith("options: ") ? stored[0] : undefined;
    return options === renderOptions(trace)[0] && reference.digest === traceDigest(trace);
  }
  const lines = renderTree(trace, stored.length);
  return lines?.length === stored.length && lines.every((line, index) => line === stored[index]);
}
