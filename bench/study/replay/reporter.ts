// Saves what the replay needs of a run, and leaves the traces out.

import { type Impact, worstImpact } from "../../../src/diff/impact.ts";
import type { TestStatus } from "../../../src/report/report.ts";
import type { Reporter } from "../../../src/report/reporter.ts";

export interface RunSummary {
  /** Each test by its worst impact, or by its status where its flow has not changed. */
  tests: Partial<Record<Impact | TestStatus, number>>;
  causes: { impact: Impact; summary: string; tests: string[]; sentences: string[] }[];
  problems: string[];
}

export const reporter: Reporter = {
  name: "replay",
  onRun({ tests, causes, problems }) {
    const groups = Map.groupBy(tests, ({ changes, status }) => worstImpact(changes) ?? status);
    const summary: RunSummary = {
      tests: Object.fromEntries([...groups].map(([key, { length }]) => [key, length])),
      causes: causes.map(({ impact, summary, tests, changes }) => ({
        impact: impact!,
        summary: summary!,
        tests: tests.map(({ file, name }) => `${file}: ${name}`),
        sentences: changes.map(({ impact, summary }) => `${impact}: ${summary}`),
      })),
      problems: problems.map(({ file, message }) => `${file}: ${message}`),
    };
    Deno.writeTextFileSync(Deno.env.get("STUDY_OUTPUT")!, JSON.stringify(summary));
  },
};
