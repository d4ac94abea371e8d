import { TracelockError } from "../shared/error.ts";

/** A fault in some lines, by whoever does not know which file they are from. */
export class LineError extends Error {
  /** @param line From 0, among the lines that were being read. */
  constructor(readonly line: number, problem: string) {
    super(problem);
  }
}

/** Returns a LineError instead of throwing it. */
export function attempt<T>(read: () => T): T | LineError {
  try {
    return read();
  } catch (error) {
    if (error instanceof LineError) return error;
    throw error;
  }
}

const RESTORE = "Restore the file from version control, or delete it and record again with --update.";

export function unreadable(file: string, problem: string, remedy: string = RESTORE): TracelockError {
  return new TracelockError(`Cannot read snapshot "${file}": ${problem}. ${remedy}`);
}
