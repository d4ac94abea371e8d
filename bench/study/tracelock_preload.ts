// The tracelock under study: its defaults on every test, and a reporter that saves the verdicts.

import { setup } from "../../mod.ts";
import type { Change } from "../../src/diff/change.ts";
import { type Impact, worstImpact } from "../../src/diff/impact.ts";
import type { TestResult } from "../../src/report/report.ts";

export interface Verdict extends Pick<TestResult, "name" | "status"> {
  /** The likeliest change, or what went wrong. */
  summary: string | undefined;
  impact: Impact | undefined;
  /** The first few changes, each with its impact. */
  sentences: string[];
  /** Its renames, extractions and the like. */
  reshapings: Change[];
}

const verdicts: Verdict[] = [];
const output = Deno.env.get("STUDY_OUTPUT")!;
addEventListener("unload", () => Deno.writeTextFileSync(output, JSON.stringify(verdicts)));

function onTest({ name, status, changes, message }: TestResult): void {
  const sentences = changes.slice(0, 4).map(({ impact, summary }) => `${impact}: ${summary}`);
  verdicts.push({
    name,
    status,
    summary: changes[0]?.summary ?? message,
    impact: worstImpact(changes),
    sentences,
    reshapings: changes.filter(({ type, impact }) => impact === "refactor" || type === "renamed"),
  });
}

export default await setup({ all: true, reporters: [{ onTest }] });
