// Between traces and entries of any format. A test that matches an entry of format 2 never loads this.

import { isFormat1 } from "../format1/entries.ts";
import { parseFormat1 } from "../format1/parse_entry.ts";
import type { Trace } from "../reduce/trace.ts";
import { type Entry, parseEntry } from "./entry.ts";
import { attempt, LineError, unreadable } from "./errors.ts";

export { toEntry } from "./entry.ts";

const RECORD_AGAIN = "Restore the file from version control, or record that test again with --update.";

/**
 * @param snapshot The snapshot's path, for messages.
 * @param mostBytes The most that a gzip file may unpack to.
 */
export function toTrace(entry: Entry, snapshot: string, mostBytes: number): Trace {
  const read = entry.resolve?.()
    ?? attempt(() => isFormat1(entry) ? parseFormat1(entry, snapshot, mostBytes) : parseEntry(entry));
  if (!(read instanceof LineError)) return read;
  const line = entry.lineNumbers?.[read.line] ?? read.line + 1;
  throw unreadable(snapshot, `line ${line} ${read.message}`, RECORD_AGAIN);
}
