// Why a side has no result for a test that the other side has.

import { SEPARATOR } from "../../harness/life/roster.ts";
import type { EntryName } from "../../report/report.ts";
import type { SideRun, Sides } from "./sides.ts";
import type { SideName } from "./stage.ts";

/** `unreached`: it may be there all the same, below or behind a failure. `absent`: the side has no such test. */
export type Gap = "skipped" | "unreached" | "absent";

export function gapsOf(
  sides: Pick<Sides, "has">,
  side: SideName,
  { code, files, unloaded }: SideRun,
): (test: EntryName) => Gap {
  const reports = new Map(files.map((report) => [report.file, report]));
  const isBelow = (name: string, parent: string): boolean => name.startsWith(parent + SEPARATOR);
  return ({ file, name }) => {
    const report = reports.get(file);
    if (unloaded.has(file) || report?.problem) return "unreached";
    if (!report) return code !== 0 && sides.has(side, file) ? "unreached" : "absent";
    if (report.tests.some((test) => test.status === "failed" && isBelow(name, test.name))) return "unreached";
    const { keys = [], hasOnly } = report.skipped ?? {};
    // Vitest names each skipped test, and its suites too. The others do not look inside what they skip.
    const skipsAllOf = (key: string): boolean => !keys.some((other) => isBelow(other, key));
    return hasOnly || keys.some((key) => key === name || isBelow(name, key) && skipsAllOf(key))
      ? "skipped"
      : "absent";
  };
}
