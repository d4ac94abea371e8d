import { IMPACTS, worstImpact } from "../../../src/diff/impact.ts";
import { counted } from "../../../src/shared/terminal.ts";
import { list, table } from "../markdown.ts";
import type { Commit } from "./commits.ts";
import type { RunSummary } from "./reporter.ts";

const VERDICTS = ["quiet", "refactor only", "flow", "behaviour", "not compared"] as const;
const MOST_SENTENCES = 4;

export interface Replay extends Commit, RunSummary {
  subject: string;
  verdict: typeof VERDICTS[number];
}

export function verdictOf({ tests }: RunSummary): Replay["verdict"] {
  const worst = worstImpact(IMPACTS.filter((impact) => tests[impact]).map((impact) => ({ impact })));
  return worst === "refactor" ? "refactor only" : worst ?? (tests.matched ? "quiet" : "not compared");
}

export function describe(
  { folder, commit, class: sort, subject, verdict, tests, causes, problems }: Replay,
): string {
  const counts = Object.entries(tests).sort().map(([key, count]) => `${count} ${key}`).join(", ");
  const items = causes.map(({ impact, summary, tests, sentences }) => {
    const rest = impact === "refactor" ? [] : sentences.slice(1);
    const shown = rest.length > MOST_SENTENCES
      ? [...rest.slice(0, MOST_SENTENCES), `… and ${rest.length - MOST_SENTENCES} more`]
      : rest;
    return [`**${impact}**, ${counted(tests.length, "test")}: ${summary}`, ...shown].join("\n  - ");
  });
  const details = [...items, ...problems];
  return [
    `### ${folder} ${commit} (${sort}): ${verdict}`,
    `${subject}\n\nTests: ${counts || "none"}.`,
    ...details.length > 0 ? [list(details)] : [],
  ].join("\n\n") + "\n";
}

export function summary(replays: Replay[]): string {
  const columns = Object.fromEntries(
    VERDICTS.map((verdict) => [verdict, (replay: Replay) => replay.verdict === verdict]),
  );
  return `## Summary\n\n${
    table("Class", [...Map.groupBy(replays, (replay) => replay.class), ["all", replays]], {
      Commits: () => true,
      ...columns,
      "Fails under `failOn: \"flow\"`": ({ verdict }) => verdict === "flow" || verdict === "behaviour",
    })
  }`;
}
