// A test may write a module under a random name, and import it. Only a file that is newer than the run is taken for
// one, since `1700000000000-add-users.ts` is an ordinary name for a migration.

import { maskIds } from "../../labels/ids.ts";
import { maskPath, type Places } from "../../record/masks.ts";
import type { Files } from "../../runtime/files.ts";

const { now } = Date;
const startedAt = now();
/** For a disk whose clock is not quite the process's. */
const CLOCK_SLACK_MS = 1000;

/** A counter or a process id, a short draw with digits inside it, or what `mkdtemp` adds to a folder's name. */
const SHORT_ID =
  /(?<![A-Za-z\d])(?:\d+|(?=[A-Za-z]*\d+[A-Za-z])[A-Za-z\d]{5,})(?![A-Za-z\d])|(?<=[-_.])[A-Za-z\d]{6}$/g;

/**
 * What snapshots call a module.
 *
 * @param file Its path from the project root.
 */
export function nameOfModule(files: Files, places: Places, path: string, file: string): string {
  if (file.startsWith("npm:")) return file;
  const masked = maskPath(`${places.root}/${file}`, places, maskSegment);
  if (masked === file) return file;
  const modified = files.stat(path)?.modified ?? 0;
  return modified >= startedAt && modified <= now() + CLOCK_SLACK_MS ? masked : file;
}

function maskSegment(segment: string): string {
  // One mask for a run of ids, as the digits of `0.123` or the parts of a key vary in number.
  return maskIds(segment).replace(SHORT_ID, "<id>").replace(/<id>(?:[-_.]?<id>)+/g, "<id>");
}
