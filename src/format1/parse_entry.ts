import type { Trace } from "../reduce/trace.ts";
import { messageOf } from "../shared/error.ts";
import type { Entry } from "../snapshot/entry.ts";
import { unreadable } from "../snapshot/errors.ts";
import { parseOptions, parseTree } from "../snapshot/parse.ts";
import { traceDigest, wholeReference } from "./entries.ts";
import { checkGzip, gzipSuffix } from "./gzip_file.ts";
import { unpackWhole } from "./whole.ts";

/** The entry's own lines start after the one that marks its format. */
const START = 1;

/** Throws a LineError for a fault in the entry's lines, and a TracelockError for one in its gzip file. */
export function parseFormat1(entry: Entry, snapshot: string, mostBytes: number): Trace {
  const reference = wholeReference(entry);
  if (!reference) return parseTree(entry.lines, START);
  const { options } = parseOptions(entry.lines, START);
  checkGzip(entry, snapshot);
  try {
    const whole = unpackWhole(entry.gzip!, mostBytes);
    if (traceDigest(whole) !== reference.digest) {
      throw new Error("it holds another trace than the snapshot names");
    }
    return { options, ...whole };
  } catch (error) {
    const remedy = error instanceof RangeError
      ? "If the trace really is that large, raise `limits: { bytes }`."
      : undefined;
    throw unreadable(snapshot + gzipSuffix(entry), messageOf(error), remedy);
  }
}
