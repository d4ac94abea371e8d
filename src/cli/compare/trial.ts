// Runs both sides, and then again whatever differs, to tell a change from a test that varies by itself.

import { stripVTControlCharacters } from "node:util";
import { worstImpact } from "../../diff/impact.ts";
import type { PackedEntry, ReportedTest } from "../../harness/life/file_report.ts";
import type { EntryName } from "../../report/report.ts";
import { TracelockError } from "../../shared/error.ts";
import { counted, printable } from "../../shared/terminal.ts";
import { isSameFlow } from "../project/snapshots.ts";
import { resultOf } from "../results/saved_run.ts";
import { STALL_SECONDS } from "../runner/child.ts";
import { noTestRan, type RunSettings } from "../runner/suite.ts";
import { note, paint } from "../terminal/output.ts";
import { warnOfMissing } from "./missing_packages.ts";
import type { SideRun, Sides } from "./sides.ts";
import type { SideName } from "./stage.ts";

const MAX_STALL_LINES = 30;

export interface TrialSettings extends Pick<RunSettings, "failOn" | "output" | "coverage"> {
  /** What to call each side. */
  labels: Record<SideName, string>;
  /** How often a test must have had one flow on each side before a difference is believed. */
  runs: number;
}

export interface Findings extends Record<SideName, SideRun> {
  /** By `keyOf`. */
  unsteady: Set<string>;
}

export function keyOf({ file, name }: EntryName): string {
  return `${file}\0${name}`;
}

export function testsOf({ files }: SideRun): Map<string, ReportedTest> {
  return new Map(files.flatMap(({ tests }) => tests).map((test) => [keyOf(test), test]));
}

/** Such a test has its own options, and other ones on each side. */
export function hasOtherOptions({ changes }: ReportedTest): boolean {
  return changes.some(({ type }) => type === "options");
}

export class Trial {
  readonly #unsteady = new Set<string>();
  /** The first flow that was seen of each test. One from the cache is no witness, since it may be stale. */
  readonly #flows = { base: new Map<string, PackedEntry>(), newer: new Map<string, PackedEntry>() };

  /** The user has heard that tests are slow, and so also hears of each further run. */
  #hasStalled = false;

  constructor(readonly sides: Sides, readonly settings: TrialSettings) {}

  async run(): Promise<Findings> {
    const { sides, settings: { labels, output, failOn, coverage = false } } = this;
    for (const side of ["base", "newer"] as const) warnOfMissing(labels[side], sides.missing[side]);
    const cached = sides.cache.read();
    tell(cached ? `Using the cached traces of ${labels.base}.` : `Tracing ${labels.base}…`);
    const base = cached
      ? { code: 0, isInterrupted: false, output: "", files: cached, unloaded: new Map() }
      : await this.#recordBase();
    sides.setBaseline(base.files);
    tell(`Tracing ${labels.newer}…`);
    const newer = await sides.run("newer", { output, failOn, coverage });
    for (const test of testsOf(newer).values()) this.#witness("newer", test, test.after);
    await this.#confirm(base, newer);
    // A failure may be the machine's, and a test that failed is never run again.
    if (base.code === 0 && !base.files.some(({ problem }) => problem)) sides.cache.write(base.files);
    return { base, newer, unsteady: this.#unsteady };
  }

  async #recordBase(): Promise<SideRun> {
    const { sides } = this;
    const run = await sides.run("base", this.#outOfSight("base"));
    const tests = [...testsOf(run).values()];
    for (const test of tests) this.#witness("base", test, test.after);
    if (tests.some(({ after }) => after)) return run;
    const reason = run.files.find(({ problem }) => problem)?.problem ?? noTestRan(run).replace(/^.*\n/, "");
    const hint = sides.dependencies.length > 0
      ? `\nIts dependencies differ, by ${sides.dependencies.join(", ")}.`
      : "";
    throw new TracelockError(
      `Nothing can be compared: no test of ${this.settings.labels.base} passed and was traced.\n${reason}${hint}`,
    );
  }

  /** Keeps the runner's output off the terminal, unless the run seems to hang. */
  #outOfSight(side: SideName): RunSettings {
    const onStall = (output: string): void => {
      this.#hasStalled = true;
      const lines = stripVTControlCharacters(output).split("\n").filter((line) => line.trim());
      const ending = lines.length > 0 ? " Their last output:" : "";
      const head = `The tests of ${
        this.settings.labels[side]
      } have been silent for ${STALL_SECONDS} seconds.${ending}`;
      note([head, ...lines.slice(-MAX_STALL_LINES).map((line) => `  │ ${printable(line)}`)].join("\n"));
    };
    return { output: "kept", onStall: this.#hasStalled ? undefined : onStall };
  }

  /** Leaves the latest result of each test that it runs again in the reports. */
  async #confirm(base: SideRun, newer: SideRun): Promise<void> {
    const { sides, settings: { runs, failOn } } = this;
    const [earlier, later] = [testsOf(base), testsOf(newer)];
    const runsFor = new Map(
      [...later].filter(([, test]) => test.changes.length > 0 && !hasOtherOptions(test))
        .map(([key, test]) => [key, runs === 1 || this.#ranEditedCode(test) ? runs : 2 * runs]),
    );
    for (let run = 2;; run++) {
      const suspects = new Map(
        [...later].filter(([key, test]) =>
          test.changes.length > 0 && !this.#unsteady.has(key) && run <= (runsFor.get(key) ?? 0)
        ),
      );
      if (suspects.size === 0) return;
      if (run === 2) {
        tell(`Running ${counted(suspects.size, "test")} again on both sides, to rule out chance…`);
      } else if (this.#hasStalled) {
        tell(`Run ${run}, of ${counted(suspects.size, "test")}. --runs sets how many there are.`);
      }
      const files = new Set([...suspects.values()].map(({ file }) => file));
      const again = async (side: SideName): Promise<[string, ReportedTest][]> =>
        [...testsOf(await sides.run(side, { ...this.#outOfSight(side), failOn }, [...files]))].filter((
          [key],
        ) => suspects.has(key));

      for (const [key, test] of await again("base")) {
        if (test.after) Object.assign(earlier.get(key) ?? {}, test);
        if (!this.#witness("base", test, test.after)) this.#unsteady.add(key);
      }
      sides.setBaseline(base.files.filter(({ file }) => files.has(file)));
      for (const [key, test] of await again("newer")) {
        const flow = test.status === "matched" ? earlier.get(key)?.after : test.after;
        if (flow && !this.#witness("newer", test, flow)) this.#unsteady.add(key);
        else Object.assign(later.get(key)!, { before: undefined, after: undefined }, test);
      }
    }
  }

  /** Where it did not, chance is the likelier cause of a change. */
  #ranEditedCode(test: ReportedTest): boolean {
    const { sides } = this;
    if (!test.changes.some(({ location }) => location && sides.isEdited(location.file))) return false;
    const { before, after } = resultOf(sides.suite.project, test);
    if (!before?.code || !after?.code || worstImpact(test.changes) === "refactor") return true;
    const marks = new Map(before.code.map((code) => [keyOf(code), code.mark]));
    return after.code.some((code) => (marks.get(keyOf(code)) ?? code.mark) !== code.mark);
  }

  /** Whether a test had a flow, and the one that it had before on this side. */
  #witness(side: SideName, test: EntryName, flow: PackedEntry | undefined): boolean {
    if (!flow) return false;
    const first = this.#flows[side].get(keyOf(test)) ?? flow;
    this.#flows[side].set(keyOf(test), first);
    return isSameFlow(this.sides.suite.project, test.file, first, flow);
  }
}

function tell(progress: string): void {
  note(paint("dim", progress));
}
