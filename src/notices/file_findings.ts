// Gathers the findings of a test file as it ends.

import { loadLater } from "../harness/loading/on_demand.ts";
import type { Machinery } from "../harness/machinery/machinery.ts";
import type { TestOptions } from "../harness/options/options.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import type { FileFindings, Finding } from "./finding.ts";
import { nameEntriesOf } from "./name_entries.ts";
import { findUntracedCode } from "./untraced_code.ts";

/**
 * @param options The configuration, and those of each traced test.
 * @param isFirst Whether no other test file of the run has searched for this subject.
 */
export async function gatherFindings(
  machinery: Machinery,
  options: Iterable<TestOptions>,
  isFirst: (subject: string) => boolean,
): Promise<FileFindings> {
  const { settings: { runtime, root, config }, loader, traffic, launches, scriptsRun } = machinery;
  const names = withPristineBuiltins(() => nameEntriesOf(options));
  const hasEntries = names.size > 0 || config.include || config.libraries || config.adapters;
  const checks = hasEntries ? await loadLater("notices/options/mod") : undefined;
  return withPristineBuiltins(() => {
    const acknowledged = config.acknowledge ?? [];
    const isNews = ({ subject }: Finding): boolean => !acknowledged.includes(subject);
    for (const subject of acknowledged) names.delete(subject);
    const found = [
      ...[...traffic.found].map((subject) => ({ type: "no-adapter" as const, subject })),
      ...findUntracedCode(runtime, root, loader.filter, scriptsRun, config.include),
      ...launches.findings(loader.filter),
      ...checks?.findUnmatchedModules(machinery) ?? [],
      ...checks?.findUnmatchedNames(machinery, names, isFirst) ?? [],
    ];
    const suspected = checks?.findUnmatchedPatterns(machinery) ?? [];
    return { found: found.filter(isNews), suspected: suspected.filter(isNews), acknowledged };
  });
}
