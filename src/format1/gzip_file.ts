// A long entry's whole trace is in a gzip file beside the snapshot, named by its own checksum.

import { digest } from "../shared/hash.ts";
import type { Entry } from "../snapshot/entry.ts";
import { unreadable } from "../snapshot/errors.ts";
import { wholeReference } from "./entries.ts";

/** What an entry's gzip file adds to the snapshot's name. Undefined for an entry that has none. */
export function gzipSuffix(entry: Entry): string | undefined {
  const checksum = wholeReference(entry)?.checksum;
  return checksum && `.${checksum}.gz`;
}

/** Also true of what a killed update left of one. */
export function isGzipSuffix(suffix: string): boolean {
  return /^\.[0-9a-f]{14}\.gz(?:\.[\w-]+\.tmp)?$/.test(suffix);
}

/** Throws if a long entry's gzip file is missing or damaged. It need not be opened for that. */
export function checkGzip(entry: Entry, snapshot: string): void {
  const checksum = wholeReference(entry)?.checksum;
  if (!checksum || entry.gzip && digest(entry.gzip) === checksum) return;
  const line = entry.lineNumbers?.[entry.lines.findIndex((line) => line.startsWith("whole: "))];
  throw unreadable(
    snapshot,
    `${line ? `line ${line}` : "an entry"} keeps its whole trace in "${snapshot}${gzipSuffix(entry)}", `
      + `which is ${entry.gzip ? "damaged" : "missing"}`,
    "Restore that file from version control, or record it again with --update.",
  );
}
