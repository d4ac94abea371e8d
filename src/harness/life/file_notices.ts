// A test file's part in the notices of a run.

import { gatherFindings } from "../../notices/file_findings.ts";
import type { FileFindings } from "../../notices/finding.ts";
import { noticesOf } from "../../notices/notices.ts";
import { messageOf } from "../../shared/error.ts";
import { printable } from "../../shared/terminal.ts";
import { warn } from "../machinery/blindness.ts";
import type { Machinery } from "../machinery/machinery.ts";
import type { RunRequest } from "../options/environment.ts";
import type { TestOptions } from "../options/options.ts";
import { isFirstInRun } from "./once_a_run.ts";

/** Never rejects, since a notice fails nothing. */
export async function findingsOfFile(
  machinery: Machinery,
  options: readonly TestOptions[],
  run: RunRequest | undefined,
): Promise<FileFindings | undefined> {
  const { runtime, root } = machinery.settings;
  const folder = run?.folder ?? machinery.loader.cache.folder;
  // Only the newer side of a comparison answers for the options.
  const isBase = !!run?.side && !run.side.baseline;
  const isFirst = (subject: string): boolean =>
    !isBase && isFirstInRun(runtime, folder, `search ${root} ${subject}`);
  try {
    return await gatherFindings(machinery, options, isFirst);
  } catch (error) {
    warn(`Warning: tracelock cannot tell what it has not seen: ${messageOf(error)}`);
    return undefined;
  }
}

/** Under a plain test runner, prints those that no other test file has. */
export function printNotices(
  { settings: { runtime, root }, loader }: Machinery,
  { found }: FileFindings,
): void {
  const subjects = [...new Set(found.map(({ subject }) => subject))]
    .filter((subject) => isFirstInRun(runtime, loader.cache.folder, `notice ${root} ${subject}`));
  for (const { summary, remedy } of noticesOf(found.filter(({ subject }) => subjects.includes(subject)))) {
    warn(`tracelock: ${printable(summary)}\n  ${printable(remedy)}`);
  }
}
