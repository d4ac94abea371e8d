// Between traces and entries. A test that matches its snapshot never loads this.

import type { Trace } from "../reduce/trace.ts";
import { messageOf } from "../shared/error.ts";
import { digest } from "../shared/hash.ts";
import { type Entry, inlineLines, outlineLines, traceDigest, wholeReference } from "./entry.ts";
import { LineError, unreadable } from "./errors.ts";
import { checkGzip, gzipPath } from "./gzip_file.ts";
import { parseOptions, parseTrace } from "./parse.ts";
import { packWhole, unpackWhole } from "./whole.ts";

export function toEntry(trace: Trace): Entry {
  const lines = inlineLines(trace);
  if (lines) return { lines };
  const gzip = packWhole(trace);
  return { lines: outlineLines(trace, digest(gzip)), gzip };
}

/**
 * @param snapshot The snapshot's path, for messages.
 * @param mostBytes The most that a gzip file may unpack to.
 */
export function toTrace(entry: Entry, snapshot: string, mostBytes: number): Trace {
  const reference = wholeReference(entry);
  try {
    if (!reference) return parseTrace(entry.lines);
    return { options: parseOptions(entry.lines), ...unpack(entry, snapshot, mostBytes) };
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
    throw unreadable(snapshot, `line ${(entry.firstLine ?? 1) + error.line} ${error.message}`);
  }
}

function unpack(entry: Entry, snapshot: string, mostBytes: number): Pick<Trace, "steps" | "arms"> {
  const reference = wholeReference(entry)!;
  checkGzip(entry, snapshot);
  try {
    const whole = unpackWhole(entry.gzip!, mostBytes);
    if (traceDigest(whole) !== reference.digest) {
      throw new Error("it holds another trace than the snapshot names");
    }
    return whole;
  } catch (error) {
    const remedy = error instanceof RangeError
      ? "If the trace really is that large, raise `limits: { bytes }`."
      : undefined;
    throw unreadable(gzipPath(snapshot, reference.checksum), messageOf(error), remedy);
  }
}
