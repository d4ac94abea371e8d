// The last run's changes that are not in the snapshots yet, and the writing of those that the user accepts.

import { Buffer } from "node:buffer";
import { groupByCause } from "../../diff/causes.ts";
import { type ReportedTest, unpackEntry } from "../../harness/life/file_report.ts";
import { TWIN_SUFFIX } from "../../harness/life/roster.ts";
import type { Cause, TestResult } from "../../report/report.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { TracelockError } from "../../shared/error.ts";
import { digest } from "../../shared/hash.ts";
import { toEntry } from "../../snapshot/codec.ts";
import type { Entry } from "../../snapshot/entry.ts";
import { snapshotOf } from "../../snapshot/place.ts";
import type { SnapshotStore } from "../../snapshot/store.ts";
import type { Project } from "../project/project.ts";
import { isSameEntry } from "../project/snapshots.ts";
import { listed } from "../terminal/output.ts";
import {
  type Decision,
  readLastRun,
  resultOf,
  type SavedRun,
  saveLastRun,
  type TestFile,
} from "./saved_run.ts";

/** Stands for the tests that have no snapshot, which are decided on together, like a cause. */
export const NEW_TESTS = "new";

export class Pending {
  /** The tests whose new flow is not in their snapshot. */
  readonly tests: Set<TestResult> = new Set();
  readonly #run: SavedRun;
  readonly #decisions: Map<string, Decision>;
  readonly #causes: Cause[];
  readonly #causesOf = new Map<TestResult, string[]>();
  readonly #origins = new Map<TestResult, { reported: ReportedTest; file: TestFile }>();

  constructor(readonly project: Project) {
    this.#run = readLastRun(project);
    this.#decisions = new Map(Object.entries(this.#run.decisions ?? {}));
    for (const file of this.#run.files) {
      const store = project.storeOf(file.file);
      for (const reported of file.tests) {
        const test = resultOf(project, reported);
        this.#origins.set(test, { reported, file });
        if (!isWritten(store, reported)) this.tests.add(test);
      }
    }
    // Of all the run's tests, so that a cause keeps its id when some of them have been accepted.
    const all = [...this.#origins.keys()];
    const fresh = all.filter(({ status }) => status === "missing");
    this.#causes = [...groupByCause(all), {
      id: NEW_TESTS,
      impact: "flow",
      summary: "",
      changes: [],
      diff: [],
      tests: fresh,
    }];
    for (const { id, tests } of this.#causes) {
      for (const test of tests) this.#causesOf.set(test, [...this.#causesOf.get(test) ?? [], id]);
    }
  }

  /** The causes that still have a test to write, with only those tests. */
  get causes(): Cause[] {
    return this.#causes.map((cause) => ({
      ...cause,
      tests: cause.tests.filter((test) => this.tests.has(test)),
    }))
      .filter(({ tests }) => tests.length > 0);
  }

  get undecided(): Cause[] {
    return this.causes.filter(({ id }) => !this.#decisions.has(id));
  }

  isRejected(test: TestResult): boolean {
    return this.#decisionsOn(test).includes("rejected");
  }

  /** An entry is a whole flow, so a test is written once all of its causes are accepted. Returns those written. */
  decide(cause: Cause, decision: Decision): TestResult[] {
    if (decision === "accepted") this.checkFresh(cause.tests);
    this.#decisions.set(cause.id, decision);
    const ready = cause.tests.filter((test) =>
      this.tests.has(test) && this.#decisionsOn(test).every((decision) => decision === "accepted")
    );
    this.write(ready);
    saveLastRun(this.project, { ...this.#run, decisions: Object.fromEntries(this.#decisions) });
    return ready;
  }

  /** Writes the tests' new flows, or none if one is stale. */
  write(tests: readonly TestResult[]): void {
    for (const [store, revisions] of this.#revisionsFor(tests)) store.write(revisions);
    for (const test of tests) this.tests.delete(test);
  }

  /** Throws if a source or a snapshot entry of one of the tests has changed since the run. */
  checkFresh(tests: Iterable<TestResult>): void {
    this.#revisionsFor(tests);
  }

  #decisionsOn(test: TestResult): (Decision | undefined)[] {
    return this.#causesOf.get(test)?.map((id) => this.#decisions.get(id)) ?? [];
  }

  #revisionsFor(tests: Iterable<TestResult>): Map<SnapshotStore, Map<string, Entry>> {
    const { project } = this;
    const stale = new Set<string>();
    const writes = new Map<SnapshotStore, Map<string, Entry>>();
    const byFile = new Map<TestFile, TestResult[]>(this.#run.files.map((file) => [file, []]));
    for (const test of new Set(tests)) byFile.get(this.#origins.get(test)!.file)!.push(test);

    for (const [{ file, sources }, tests] of byFile) {
      if (tests.length === 0) continue;
      if (!project.contains(snapshotOf(file))) {
        throw new TracelockError(
          `The snapshot of ${file} is outside the project. Record it with \`${project.commandName} test -u\`.`,
        );
      }
      for (const source of changedSources(project, file, sources)) stale.add(project.shown(source));
      const store = project.storeOf(file);
      const revisions = new Map<string, Entry>();
      for (const test of tests) {
        const { reported } = this.#origins.get(test)!;
        const key = keyToReplace(store, reported, revisions);
        // Rendered anew, so that only a well-formed entry can reach a snapshot, whatever a bundle held.
        if (key !== undefined) {
          revisions.set(key, toEntry(project.traceOf(file, unpackEntry(reported.after!))));
        } else stale.add(project.shown(store.snapshot));
      }
      writes.set(store, revisions);
    }
    if (stale.size === 0) return writes;
    throw new TracelockError([
      "The last run's results are stale. Since it ran, there have been changes to:",
      ...listed([...stale], 10),
      `Run \`${project.commandName} test\` again. For the results of a CI run, check out the commit that it tested.`,
    ].join("\n"));
  }
}

function changedSources(project: Project, testFile: string, sources: TestFile["sources"]): string[] {
  const { files } = currentRuntime();
  const changed = Object.entries(sources).filter(([file, hash]) => {
    const bytes = files.read(project.path(file));
    if (!bytes || digest(bytes) === hash) return !bytes;
    // A CI run's checkout may have had other line ends.
    return digest(Buffer.from(Buffer.from(bytes).toString().replaceAll("\r\n", "\n"))) !== hash;
  });
  return [...changed.map(([file]) => file), ...files.stat(project.path(testFile)) ? [] : [testFile]];
}

/** The entry that the run compared the test with: its own, or that of a test of the same name. */
function keyToReplace(
  store: SnapshotStore,
  { name, before }: ReportedTest,
  taken: Map<string, Entry>,
): string | undefined {
  const entries = store.read();
  if (isSameEntry(entries.get(name), before) && !taken.has(name)) return name;
  return twinsOf(store, name).find((key) => !taken.has(key) && isSameEntry(entries.get(key), before));
}

function isWritten(store: SnapshotStore, { name, before, after }: ReportedTest): boolean {
  const entries = store.read();
  if (isSameEntry(entries.get(name), before)) return false;
  return isSameEntry(entries.get(name), after)
    || twinsOf(store, name).some((key) => isSameEntry(entries.get(key), after));
}

function twinsOf(store: SnapshotStore, name: string): string[] {
  const bare = name.replace(TWIN_SUFFIX, "");
  return [...store.read().keys()].filter((key) => key.replace(TWIN_SUFFIX, "") === bare);
}
