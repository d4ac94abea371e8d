// Each change has an origin: the function that now acts differently. An origin is a cause if the traces show that
// it was edited, or if a test has changes that no other cause accounts for. The rest are consequences, and each
// goes with a cause in its own test.

import { compareText } from "../reduce/trace.ts";
import type { Cause, TestResult } from "../report/report.ts";
import { digest } from "../shared/hash.ts";
import { upsert } from "../shared/upsert.ts";
import { type Callee, type Change, isTestsOwn, keyOf } from "./change.ts";
import { Evidence } from "./evidence.ts";
import { illustrate } from "./excerpt.ts";
import { byImpact, impactOf } from "./impact.ts";
import { refactorCauses } from "./refactors/causes.ts";
import { refactorKey } from "./refactors/sentences.ts";

/** Changes that need not alter what a function returns. */
const STRUCTURAL = new Set<Change["type"]>(["added", "removed", "reordered", "moved", "renamed", "awaiting"]);

interface Origin {
  key: string;
  tests: Set<TestResult>;
  /** It is a test's own calls, which account for no other change. */
  isTest: boolean;
  isEdited: boolean;
  /** The sets of structural changes that it shows in tests where nothing else changes. */
  harmless: Set<string>;
}

/** The changes of one test, by origin. */
type Drift = Map<Origin, Change[]>;

/** The changes of a run by the edit that they come from: the worst first, and then the most widespread. */
export function groupByCause(tests: readonly TestResult[]): Cause[] {
  const isOwn = ({ changes }: Cause): number => +changes.every(isTestsOwn);
  return [...otherCauses(tests), ...refactorCauses(tests)].sort((a, b) =>
    byImpact(a, b) || isOwn(a) - isOwn(b) || b.tests.length - a.tests.length || compareText(a.id, b.id)
  );
}

function otherCauses(tests: readonly TestResult[]): Cause[] {
  // A refactor is no consequence, and has none.
  const originals = new Map(
    tests.map((
      test,
    ) => [{ ...test, changes: test.changes.filter(({ impact }) => impact !== "refactor") }, test]),
  );
  const changed = [...originals.keys()].filter(({ changes }) => changes.length > 0);
  const evidence = new Evidence(changed);
  const drifts = traceOrigins(changed, evidence);
  const causes = chooseCauses(drifts, evidence);
  const blamed = new Map<Origin, Map<TestResult, Change[]>>();
  for (const [test, drift] of drifts) {
    // The rarest cause says the most about why this very test has consequences.
    const [culprit] = [...drift.keys()].filter((origin) =>
      causes.has(origin) && mayAccountFor(origin, drift, evidence)
    )
      .sort((a, b) => a.tests.size - b.tests.size);
    for (const [origin, changes] of drift) {
      const byTest = upsert(blamed, causes.has(origin) ? origin : culprit!, () => new Map());
      byTest.set(test, [...byTest.get(test) ?? [], ...changes]);
    }
  }
  return Array.from(blamed, ([origin, byTest]) => {
    const shown = illustrate(
      rank(origin, byTest, drifts),
      [...byTest.keys()].map((test) => originals.get(test)!),
    );
    const [first] = shown.changes as [Change];
    return { id: digest(origin.key), impact: impactOf(first), summary: first.summary, ...shown };
  });
}

function traceOrigins(tests: readonly TestResult[], evidence: Evidence): Map<TestResult, Drift> {
  const actors = new Set(
    tests.flatMap(({ changes }) => changes.map((change) => keyOf(actorOf(change, evidence)))),
  );
  // Callers that hand work over to one new function, or take it back from one, were edited together with it.
  const wrappers = new Map(
    tests.flatMap(({ changes }) => changes).flatMap((change) =>
      "wraps" in change && change.caller ? [[keyOf(change.caller), keyOf(change.callee)]] : []
    ),
  );
  const keyOfActor = (actor: Callee): string => {
    const owners = evidence.ownersOf(actor);
    const likely = owners.length > 1 ? owners.filter((owner) => actors.has(owner)) : owners;
    const key = likely.length === 1 ? likely[0]! : keyOf(actor);
    const chain = new Set([key]);
    for (const link of chain) chain.add(wrappers.get(link) ?? link);
    return [...chain].at(-1)!;
  };
  const origins = new Map<string, Origin>();
  return new Map(tests.map((test) => {
    const drift: Drift = new Map();
    const isEdit = evidence.editsIn(test);
    // Tests have no name in common, so those whose own calls changed are alike if the first such change is.
    let ownKey: string | undefined;
    for (const change of test.changes) {
      const actor = actorOf(change, evidence);
      const key = change.type === "renamed"
        ? refactorKey(change)
        : actor
        ? keyOfActor(actor)
        : ownKey ??= change.cause;
      const origin = upsert(origins, key, (): Origin => ({
        key,
        tests: new Set(),
        isTest: !actor && change.type !== "options",
        isEdited: evidence.hasRewrittenArm(key),
        harmless: new Set(),
      }));
      origin.tests.add(test);
      origin.isEdited ||= isEdit(change);
      upsert(drift, origin, () => []).push(change);
    }
    if (drift.size === 1 && test.changes.every(({ type }) => STRUCTURAL.has(type))) {
      for (const [{ harmless }, changes] of drift) harmless.add(signatureOf(changes));
    }
    return [test, drift];
  }));
}

/** Who acts differently. Null for the test and its options. */
function actorOf(change: Change, evidence: Evidence): Callee | null {
  if (change.type === "options") return null;
  // Where a function was extracted or inlined, the edit is in the caller that is there on both sides.
  if (change.type === "moved" && evidence.isStillCalled(change.from)) return change.from;
  return "caller" in change ? change.caller : change.callee;
}

function signatureOf(changes: readonly Change[]): string {
  return changes.map(({ cause }) => cause).join();
}

function chooseCauses(drifts: Map<TestResult, Drift>, evidence: Evidence): Set<Origin> {
  const causes = new Set<Origin>();
  const unexplained = new Set(drifts.keys());
  const origins = [...new Set([...drifts.values()].flatMap((drift) => [...drift.keys()]))];
  for (const origin of origins.sort((a, b) => +b.isEdited - +a.isEdited || b.tests.size - a.tests.size)) {
    if (!origin.isEdited && !origin.isTest && ![...origin.tests].some((test) => unexplained.has(test))) {
      continue;
    }
    causes.add(origin);
    for (const test of origin.tests) {
      if (mayAccountFor(origin, drifts.get(test)!, evidence)) unexplained.delete(test);
    }
  }
  return causes;
}

/** What is harmless in other tests accounts for this one's changes only if they spread from it, call by call. */
function mayAccountFor(origin: Origin, drift: Drift, evidence: Evidence): boolean {
  if (origin.isTest) return drift.size === 1;
  if (!origin.harmless.has(signatureOf(drift.get(origin)!))) return true;
  const reached = new Set([origin]);
  for (const { key } of reached) {
    for (const other of drift.keys()) if (evidence.areNeighbours(key, other.key)) reached.add(other);
  }
  return reached.size === drift.size;
}

/** Each distinct change once: the worst first, and among those the origin's own. */
function rank(origin: Origin, byTest: Map<TestResult, Change[]>, drifts: Map<TestResult, Drift>): Change[] {
  const distinct = new Map<string, { change: Change; isOwn: boolean; count: number }>();
  for (const [test, changes] of byTest) {
    const own = new Set(drifts.get(test)!.get(origin));
    for (const change of changes) {
      const tally = upsert(distinct, change.cause, () => ({ change, isOwn: own.has(change), count: 0 }));
      tally.count++;
      if (byImpact(change, tally.change) < 0) tally.change = change;
    }
  }
  const isMinor = ({ change }: { change: Change }): number => +("wraps" in change || "partly" in change);
  return [...distinct.values()]
    .sort((a, b) =>
      byImpact(a.change, b.change) || +b.isOwn - +a.isOwn || isMinor(a) - isMinor(b) || b.count - a.count
    )
    .map(({ change }) => change);
}
