import { IMPACTS } from "../../src/diff/impact.ts";
import { TWIN_SUFFIX } from "../../src/harness/life/roster.ts";
import { TracelockError } from "../../src/shared/error.ts";
import { differenceOf } from "./difference.ts";
import type { FlowLog } from "./oracle_preload.ts";
import type { Verdict } from "./tracelock_preload.ts";
import type { UntracedRun, Workspace } from "./workspace.ts";

const UNEDITED_LIMIT_MS = 120_000;

export type Exclusion = "fails" | "varies untraced" | "drifts";

/** How a test file behaves with no edit. */
export class Baseline {
  /** The top-level tests that say something about an edit. */
  readonly tests: Map<string, FlowLog>;
  readonly excluded: Map<string, Exclusion> = new Map();
  isRecorded = false;
  tracedMs = 0;

  private constructor(readonly file: string, readonly run: UntracedRun) {
    this.tests = new Map(Object.entries(run.output ?? {}));
    this.#exclude("fails", (name) => !run.passed.has(name));
  }

  static async survey(workspace: Workspace, file: string): Promise<Baseline> {
    return new Baseline(file, await workspace.runUntraced(file, UNEDITED_LIMIT_MS));
  }

  /** Records the snapshots and leaves out the unsteady tests. That takes several runs, so it waits until needed. */
  async record(workspace: Workspace): Promise<void> {
    if (this.isRecorded) return;
    this.isRecorded = true;
    const { output: logs } = await workspace.runUntraced(this.file, UNEDITED_LIMIT_MS);
    this.#exclude(
      "varies untraced",
      (name, log) => !logs?.[name] || differenceOf(log, logs[name]) !== "nothing",
    );
    const update = await workspace.runTraced(this.file, UNEDITED_LIMIT_MS, "--update");
    if (!update.output && !update.timedOut) {
      throw new TracelockError(`Cannot record ${this.file}:\n${update.stdout}${update.stderr}`);
    }
    this.tracedMs = update.durationMs;
    const { output = [] } = await workspace.runTraced(this.file, UNEDITED_LIMIT_MS);
    this.#exclude("drifts", (name) => verdictOn(name, output)?.status !== "matched");
  }

  /** How many of the tests pass this probe. */
  reach(probe: string): number {
    return [...this.tests.values()].filter(({ calls, reached }) => probe in calls || probe in reached).length;
  }

  #exclude(reason: Exclusion, applies: (name: string, log: FlowLog) => boolean): void {
    for (const [name, log] of this.tests) {
      if (!applies(name, log)) continue;
      this.tests.delete(name);
      this.excluded.set(name, reason);
    }
  }
}

/** One verdict for a top-level test and its steps: any that is not a match, and the worst drift before the others. */
export function verdictOn(test: string, verdicts: Verdict[]): Verdict | undefined {
  const own = verdicts.filter(({ name }) =>
    name.startsWith(test) && name.slice(test.length).split(" > ")[0]!.replace(TWIN_SUFFIX, "") === ""
  );
  const drifts = IMPACTS.flatMap((worst) => own.filter(({ impact }) => impact === worst));
  return drifts[0] ?? own.find(({ status }) => status !== "matched") ?? own[0];
}
