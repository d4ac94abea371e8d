import { digest } from "../shared/hash.ts";
import { type Entry, wholeReference } from "./entry.ts";
import { unreadable } from "./errors.ts";

/** A gzip file is named by its own checksum, so it can be verified unopened and is never written over. */
export function gzipPath(snapshot: string, checksum: string): string {
  return `${snapshot}.${checksum}.gz`;
}

/** Throws if a long entry's gzip file is missing or damaged. */
export function checkGzip(entry: Entry, snapshot: string): void {
  const checksum = wholeReference(entry)?.checksum;
  if (!checksum || entry.gzip && digest(entry.gzip) === checksum) return;
  throw unreadable(
    snapshot,
    `the entry at line ${(entry.firstLine ?? 2) - 1} keeps its whole trace in "${
      gzipPath(snapshot, checksum)
    }", `
      + `which is ${entry.gzip ? "damaged" : "missing"}`,
    "Restore that file from version control, or record it again with --update.",
  );
}
