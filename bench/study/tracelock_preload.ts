// The tracelock under study: its defaults on every test, and a reporter that saves the verdicts.

import { setup } from "../../mod.ts";
import type { TestResult } from "../../src/diff/report.ts";

export interface Verdict extends Pick<TestResult, "name" | "status"> {
  /** The likeliest change, or what went wrong. */
  summary: string | undefined;
}

const verdicts: Verdict[] = [];
const output = Deno.env.get("STUDY_OUTPUT")!;
addEventListener("unload", () => Deno.writeTextFileSync(output, JSON.stringify(verdicts)));

function onTest({ name, status, changes, message }: TestResult): void {
  verdicts.push({ name, status, summary: changes[0]?.summary ?? message });
}

export default await setup({ all: true, reporters: [{ onTest }] });
