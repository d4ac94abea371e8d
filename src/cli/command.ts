import type { Arguments, Syntax } from "./terminal/arguments.ts";

export const CLEAN = 0;
/** Drift, a missing snapshot, a broken rule or a failed test. */
export const FAILED = 1;
/** Bad usage, a bad configuration or a bad file. */
export const BAD_INPUT = 2;

/** One word of `tracelock <command>`. */
export interface Command extends Syntax {
  /** One line, for the list of commands. */
  summary: string;
  /** What follows the options in its usage line. */
  operands?: string;
  /** Lines that its own help adds to the summary. */
  details: string[];
  examples: string[];
  /** Resolves to the exit code. */
  run(args: Arguments): Promise<number>;
}
