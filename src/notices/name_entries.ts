// Collects the entries of options that name calls, from the configuration and from each test.

import type { TestOptions } from "../harness/options/options.ts";
import { forbiddenBy } from "../rules/idle.ts";
import type { NamePattern } from "../shared/name_pattern.ts";

export interface NameEntry {
  option: "ignore" | "keep" | "never";
  pattern: NamePattern;
}

/** By their subjects, such as `ignore:log`. */
export function nameEntriesOf(all: Iterable<TestOptions>): Map<string, NameEntry> {
  const entries = new Map<string, NameEntry>();
  for (const { ignore = [], keep = [], rules = [] } of all) {
    const never = rules.flatMap((rule) => forbiddenBy.get(rule) ?? []);
    for (const [option, patterns] of [["ignore", ignore], ["keep", keep], ["never", never]] as const) {
      for (const pattern of patterns) entries.set(`${option}:${pattern}`, { option, pattern });
    }
  }
  return entries;
}
