// Between traces and entries. A test that matches its snapshot never loads this.

import { isFormat1 } from "../format1/entries.ts";
import { parseFormat1 } from "../format1/parse_entry.ts";
import type { Trace } from "../reduce/trace.ts";
import { type Entry, entryLines, isByFunction } from "./entry.ts";
import { LineError, unreadable } from "./errors.ts";
import { renderMarks, withMarks, withoutMarks } from "./marks.ts";
import { parseTree } from "./parse.ts";
import { parseByFunction } from "./parse_by_function.ts";

const RECORD_AGAIN = "Restore the file from version control, or record that test again with --update.";

export function toEntry(trace: Trace): Entry {
  return { lines: [...entryLines(trace), ...renderMarks(trace)] };
}

/**
 * @param snapshot The snapshot's path, for messages.
 * @param mostBytes The most that a gzip file may unpack to.
 */
export function toTrace(entry: Entry, snapshot: string, mostBytes: number): Trace {
  if (entry.fault) throw unreadable(snapshot, entry.fault, "Record that test again with --update.");
  try {
    if (isFormat1(entry)) return parseFormat1(entry, snapshot, mostBytes);
    const flow = withoutMarks(entry.lines);
    return withMarks(isByFunction(entry) ? parseByFunction(flow) : parseTree(flow), entry.lines);
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
    const line = entry.lineNumbers?.[error.line] ?? error.line + 1;
    throw unreadable(snapshot, `line ${line} ${error.message}`, RECORD_AGAIN);
  }
}
