import { hashSteps, type Trace } from "../reduce/trace.ts";
import { Hasher, hex } from "../shared/hash.ts";
import { renderOptions, renderOutline, renderTrace } from "./render.ts";

/** A longer trace is kept as an outline, and in full in a gzip file. */
const LONGEST_INLINE = 200;

/** One test's part of a snapshot file. */
export interface Entry {
  /** What stands under the test's name, less one indent. */
  lines: readonly string[];
  /** The whole of a long trace. Absent if its file is. */
  gzip?: Uint8Array | undefined;
  /** The line of the file on which `lines` start, for an entry that was read from one. */
  firstLine?: number;
}

/** How a long entry names its trace and the file that holds it. */
export interface WholeReference {
  digest: string;
  checksum: string;
}

export function wholeReference({ lines }: Entry): WholeReference | undefined {
  const line = lines.slice(0, 2).find((line) => line.startsWith("whole: "));
  const match = /^whole: trace ([0-9a-f]{14}) in gzip ([0-9a-f]{14})$/.exec(line ?? "");
  return match ? { digest: match[1]!, checksum: match[2]! } : undefined;
}

export function traceDigest({ steps, arms }: Pick<Trace, "steps" | "arms">): string {
  const hasher = new Hasher();
  for (const { name, file, label, mark } of arms) hasher.text(name).text(file).text(label).text(mark);
  return hex(hashSteps(steps, hasher));
}

/** The lines of a trace that is short enough to stand in the snapshot. */
export function inlineLines(trace: Trace): string[] | undefined {
  return renderTrace(trace, LONGEST_INLINE);
}

/** The lines that stand for a long trace. A trace that is not being stored has no checksum. */
export function outlineLines(trace: Trace, checksum?: string): string[] {
  return [
    ...renderOptions(trace),
    `whole: trace ${traceDigest(trace)}${checksum ? ` in gzip ${checksum}` : ""}`,
    ...renderOutline(trace.steps),
  ];
}

/** The quick check that nearly every test ends with. Traces that fail it may still have the same flow. */
export function isSameText(entry: Entry, trace: Trace): boolean {
  const reference = wholeReference(entry);
  if (reference) {
    const options = entry.lines[0]!.startsWith("options: ") ? entry.lines[0] : undefined;
    return options === renderOptions(trace)[0] && reference.digest === traceDigest(trace);
  }
  const lines = inlineLines(trace);
  return lines?.length === entry.lines.length && lines.every((line, index) => line === entry.lines[index]);
}
