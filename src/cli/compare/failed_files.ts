// A test file that fails as it loads leaves no report. Only the runner's output names it.

import { stripVTControlCharacters } from "node:util";
import type { RuntimeName } from "../runner/runners.ts";

const FAILURES: Record<RuntimeName, RegExp> = {
  deno: /^(?<file>.+) \(uncaught error\)\nerror: (?:\(in promise\) )?(?<reason>.*)/gm,
  // Node shows what the file's process wrote, and then the file as a test that failed.
  node: /(?:^(?<reason>\w*Error\b.*)[^✖]*)?^✖ (?<file>.+) \([\d.]+ms\)$/gm,
  // Files with the same error share one message.
  vitest: /^ FAIL .* \[ (?<file>.+) \]$(?=(?:\n FAIL .*)*\n(?<reason>.*))/gm,
};

/** The first line of each error, by the path as the runner shows it. Under Node, a test's name can be among them. */
export function failedFiles(runner: RuntimeName, output: string): Map<string, string | undefined> {
  const failures = new Map<string, string | undefined>();
  const text = stripVTControlCharacters(output).replaceAll("\r\n", "\n");
  for (const { groups } of text.matchAll(FAILURES[runner])) {
    if (!failures.has(groups!.file!)) failures.set(groups!.file!, groups!.reason);
  }
  return failures;
}
