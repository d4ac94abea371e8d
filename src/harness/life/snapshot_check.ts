import type { Sources } from "../../diff/change.ts";
import { type FailOn, isTolerated } from "../../diff/impact.ts";
import type { KnownFunctions } from "../../diff/refactors/known_functions.ts";
import { isFormat1, matchesFormat1 } from "../../format1/entries.ts";
import { checkGzip } from "../../format1/gzip_file.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { LATEST_REVISION } from "../../record/revisions.ts";
import type { Trace } from "../../reduce/trace.ts";
import type { TestResult } from "../../report/report.ts";
import type { SubjectUse } from "../../rules/idle.ts";
import { TracelockError } from "../../shared/error.ts";
import { printable } from "../../shared/terminal.ts";
import { type Entry, isSameText, revisionOf } from "../../snapshot/entry.ts";
import { unreadable } from "../../snapshot/errors.ts";
import { withRevision } from "../../snapshot/revision_line.ts";
import type { SnapshotStore } from "../../snapshot/store.ts";
import { loadLater } from "../loading/on_demand.ts";
import { TWIN_SUFFIX } from "./roster.ts";

export type Verdict =
  & Pick<TestResult, "status" | "message" | "changes" | "violations" | "diff" | "before" | "after">
  & {
    /** For the command, which alone can tell that a rule was idle in the whole run. */
    subjects?: SubjectUse[];
    /** Set where a rule may yet be broken, by a kept promise that nothing awaits before the file ends. */
    checkRulesAgain?: () => Promise<TestResult["violations"]>;
    /** What the snapshot holds, and what it would hold if the flow were accepted. */
    entries?: Entries;
    /** It holds only if a later reading of the witness finds nothing amiss. */
    isUnwitnessed?: boolean;
  };

export interface Entries {
  before: Entry | undefined;
  after: Entry;
  /** What `before` was compared with, where that is not `after`. */
  compared?: Entry | undefined;
}

/** One run of a test. */
export interface Observed {
  trace: Trace;
  /** The revision of the recorder that it was recorded as. */
  revision: number;
  /** Builds the same run as format 1 saw it, with the functions that it names. */
  shadow(): { trace: Trace; sources: Sources };
}

/** A test that breaks a rule keeps its drift, and nothing of it is stored. */
export function withViolations(verdict: Verdict, violations: NonNullable<Verdict["violations"]>): Verdict {
  const { subjects, checkRulesAgain } = verdict;
  return {
    ...verdict.changes.length > 0 ? verdict : MATCHED,
    ...subjects && { subjects },
    ...checkRulesAgain && { checkRulesAgain },
    status: "violated",
    violations,
  };
}

export const MATCHED: Verdict = { status: "matched", changes: [], diff: [] };

/** Compares the traces of one test file with its snapshot, and collects what an update will write. */
export class SnapshotCheck {
  /** The new entries, on which all attempts so far agree. */
  readonly #revisions = new Map<string, Entry>();
  /** The tests of which some attempt has had a verdict. */
  readonly #judged = new Set<string>();
  /** The tests whose last attempt failed. */
  readonly #failed = new Set<string>();
  readonly #stored: ReadonlyMap<string, Entry> | undefined;
  readonly #readError: unknown;
  /** Keys by their name less any twin suffix, and which test has taken each twin's entry. */
  #twins: Map<string, string[]> | undefined;
  readonly #outdated = new Set<string>();
  #known: KnownFunctions | undefined;
  readonly #takenBy = new Map<string, string>();
  /** The entries that were chosen among twins for holding a run, and so need no second check. */
  readonly #chosen = new WeakMap<Observed, Entry>();

  /** Reads the snapshot at once, since a test may drop the permission to. */
  constructor(readonly store: SnapshotStore, readonly isUpdating: boolean, isObserving: boolean) {
    try {
      this.#stored = isObserving ? new Map() : store.read();
    } catch (error) {
      this.#readError = error;
    }
  }

  get storedKeys(): Iterable<string> {
    return this.#stored?.keys() ?? [];
  }

  get hasFormat1(): boolean {
    return this.#stored?.values().some(isFormat1) ?? false;
  }

  /** How many tests were checked against an entry of format 1, or of an earlier revision. */
  get outdatedCount(): number {
    return this.#outdated.size;
  }

  /** A test's entry as it was when the run began. */
  storedEntry(key: string): Entry | undefined {
    return this.#stored?.get(key);
  }

  /** The revision of the recorder that a test is to be recorded as: in a check, the one that wrote its entry. */
  revisionFor(key: string): number {
    const entry = this.storedEntry(key);
    // Format 1 is compared with a recording of its own.
    if (!entry || this.isUpdating || isFormat1(entry)) return LATEST_REVISION;
    return Math.min(revisionOf(entry), LATEST_REVISION);
  }

  /** The quick check. Throws if the snapshot cannot be read. */
  matches(key: string, observed: Observed): boolean {
    const entry = this.#entryFor(key, observed);
    if (!entry || this.#mustMigrate(entry)) return false;
    if (revisionOf(entry) > LATEST_REVISION) throw laterRevisionError(key, entry, this.store.snapshot);
    if (revisionOf(entry) < LATEST_REVISION) this.#outdated.add(key);
    if (this.#chosen.get(observed) !== entry && !holds(entry, observed)) return false;
    checkGzip(entry, this.store.snapshot);
    return true;
  }

  /**
   * The full comparison, for a trace that failed the quick one.
   *
   * @param isAcceptable An update may take it.
   */
  async judge(
    key: string,
    observed: Observed,
    failOn: FailOn | undefined,
    isAcceptable = true,
  ): Promise<Verdict> {
    const drift = await loadLater("harness/life/drift");
    const { compare, sources, toEntry, toTrace, withCodeMarks, functionsIn } = drift;
    const read = (entry: Entry): Trace => toTrace(entry, this.store.snapshot, this.store.mostBytes);
    return withPristineBuiltins(() => {
      const stored = this.#entryFor(key, observed);
      const shadow = stored && isFormat1(stored) ? observed.shadow() : undefined;
      const current = withRevision(withCodeMarks(observed.trace, sources), observed.revision);
      const after = shadow?.trace ?? current;
      const before = stored && this.#unlessMendable(() => read(stored));
      this.#known ??= functionsIn(this.#stored!, read);
      const difference = before
        ? compare(before, after, shadow?.sources ?? sources, this.#known)
        : { changes: [], diff: [] };
      const hasChanged = difference.changes.length > 0;
      if (before && !hasChanged && !this.#mustMigrate(stored)) return MATCHED;
      const entry = toEntry(current);
      const accepts = this.isUpdating && isAcceptable && !this.#judged.has(key);
      const refusal = !this.isUpdating && isTolerated(difference.changes, failOn) ? "tolerated" : "drifted";
      const status = hasChanged ? accepts ? "updated" : refusal : accepts ? "recorded" : "missing";
      const entries = { before: before && stored, after: entry, compared: shadow && toEntry(after) };
      return { status, ...difference, before, after, entries };
    });
  }

  /** Takes in how an attempt has ended, once the runner has had its last word. */
  settle(key: string, { status, entries }: Verdict): void {
    if (status === "failed") return void this.#failed.add(key);
    this.#failed.delete(key);
    this.#judged.add(key);
    if (status === "recorded" || status === "updated") this.#revisions.set(key, entries!.after);
    else if (status !== "matched") this.#revisions.delete(key);
  }

  /** Writes what an update has accepted, and removes the given entries. */
  write(removals: readonly string[]): void {
    const accepted = [...this.#revisions].filter(([key]) => !this.#failed.has(key));
    this.store.write(
      new Map<string, Entry | undefined>([...accepted, ...removals.map((key) => [key, undefined] as const)]),
    );
  }

  #mustMigrate(entry: Entry): boolean {
    return this.isUpdating && revisionOf(entry) < LATEST_REVISION;
  }

  /** An update records anew an entry that cannot be read, such as one whose shared block a merge has lost. */
  #unlessMendable(read: () => Trace): Trace | undefined {
    try {
      return read();
    } catch (error) {
      if (this.isUpdating && error instanceof TracelockError) return undefined;
      throw error;
    }
  }

  #entryFor(key: string, observed: Observed): Entry | undefined {
    const stored = this.#stored;
    if (!stored) throw this.#readError;
    if (this.isUpdating || !stored.has(key)) return this.#revisions.get(key) ?? stored.get(key);
    // Tests of one name are numbered as they are declared. Moving them about is not drift, so they may trade entries.
    this.#twins ??= Map.groupBy(stored.keys(), (name) => name.replace(TWIN_SUFFIX, ""));
    const twins = this.#twins.get(key.replace(TWIN_SUFFIX, ""))!;
    if (twins.length === 1 || !twins.includes(key.replace(TWIN_SUFFIX, ""))) return stored.get(key);
    const free = [key, ...twins].values().filter((name) => (this.#takenBy.get(name) ?? key) === key)
      .toArray();
    const match = free.find((name) => holds(stored.get(name)!, observed));
    if (match === undefined) return stored.get(free[0] ?? key);
    this.#takenBy.set(match, key);
    this.#chosen.set(observed, stored.get(match)!);
    return stored.get(match);
  }
}

function laterRevisionError(key: string, entry: Entry, snapshot: string): TracelockError {
  return unreadable(
    snapshot,
    `the entry of "${printable(key)}" has revision ${
      revisionOf(entry)
    }, and this tracelock records up to ${LATEST_REVISION}`,
    "Upgrade tracelock.",
  );
}

function holds(entry: Entry, { trace, shadow }: Observed): boolean {
  return isFormat1(entry) ? matchesFormat1(entry, shadow().trace) : isSameText(entry, trace);
}
