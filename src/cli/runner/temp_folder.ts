// The command's use of the system's temporary folder.

import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { messageOf, TracelockError } from "../../shared/error.ts";

/** With less room than this, a failed write is the likeliest cause of whatever else has failed. */
const MIN_FREE_BYTES = 256 * 1024;
const NO_SPACE =
  /\b(?:ENOSPC|EDQUOT|No space left on device|Disk quota exceeded|not enough space on the disk)\b/i;
const REMEDY = `set ${process.platform === "win32" ? "TEMP" : "TMPDIR"} to another folder`;

export async function inTempFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = createInTemp((parent) => mkdtempSync(join(parent, "tracelock_")));
  try {
    return await work(folder);
  } catch (error) {
    throw explainedIfFull(error, folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** @param create Is given the real path of the temporary folder. */
export function createInTemp<T>(create: (parent: string) => T): T {
  try {
    return create(realpathSync(tmpdir()));
  } catch (error) {
    throw isNoSpace(error) ? fullError() : new TracelockError(
      `Cannot write to the temporary folder ${tmpdir()} (${messageOf(error)}). Create it, or ${REMEDY}.`,
    );
  }
}

/** The error to throw for one that came of work in `folder`. git and the runners do not always say why a write failed. */
export function explainedIfFull(error: unknown, folder: string): unknown {
  // The message of one of our own errors may quote a test's output.
  return !(error instanceof TracelockError) && isNoSpace(error) || isFull(folder) ? fullError() : error;
}

/** For after a failed run, whose tests are not to be blamed if they had no room. */
export function refuseIfFull(folder: string): void {
  if (isFull(folder)) throw fullError();
}

/** It writes a file, since a quota does not show in the disk's free space. */
function isFull(folder: string): boolean {
  const probe = join(folder, "room");
  try {
    writeFileSync(probe, new Uint8Array(MIN_FREE_BYTES));
    return false;
  } catch (error) {
    return isNoSpace(error);
  } finally {
    rmSync(probe, { force: true });
  }
}

function isNoSpace(error: unknown): boolean {
  return NO_SPACE.test(`${Object(error).code} ${messageOf(error)}`);
}

function fullError(): TracelockError {
  return new TracelockError(`The temporary folder ${tmpdir()} is full. Make room there, or ${REMEDY}.`);
}
