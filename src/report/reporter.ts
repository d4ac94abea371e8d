import type { RunReport, TestResult } from "./report.ts";

/** A reporter's way out. */
export interface ReportOutput {
  /** Appends to the reporter's file (`--reporter NAME=PATH`), or else to standard output. */
  write(text: string): void;
  /** Whether `write` leads to a terminal that wants colour. */
  colors: boolean;
  /** A source file by its path from the project root. Undefined if it is not there. */
  readSource(file: string): string | undefined;
}

/** Turns verdicts into output. If one throws, it is named and the verdicts stand. */
export interface Reporter {
  /** Names the reporter if it throws. */
  name?: string;
  /** Where `write` goes when no path is given, from the project root. By default, standard output. */
  defaultPath?: string;
  /** Called for each traced test and step. */
  onTest?(result: TestResult): void | Promise<void>;
  /** Called once, last, and only by the `tracelock` command: under plain `deno test` no process sees the whole run. */
  onRun?(report: RunReport, output: ReportOutput): void | Promise<void>;
}
