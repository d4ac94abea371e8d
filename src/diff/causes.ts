// A snapshot does not say which source was edited, so causes are inferred. Each change has an origin: the
// function that now behaves differently. An origin is a cause if the traces show that its code was edited, or
// if some test drifts with no other cause to blame. Every other change follows from a cause in its own test.

import type { Cause, TestResult } from "../harness/reporter.ts";
import { type Arm, compareText, type Trace } from "../reduce/trace.ts";
import { forEachCall } from "../reduce/walk.ts";
import { digest } from "../shared/hash.ts";
import { type Callee, type Change, keyOf } from "./change.ts";

interface Origin {
  key: string;
  tests: Set<TestResult>;
  /** Different input cannot account for what it does now. */
  isEdited: boolean;
}

interface Sighting {
  change: Change;
  origin: Origin;
}

/** The changes of a run by the edit that they come from, the most widespread first. */
export function groupByCause(tests: readonly TestResult[]): Cause[] {
  const changed = tests.filter(({ changes }) => changes.length > 0);
  const [before, after] = [new Behaviour(changed, "before"), new Behaviour(changed, "after")];
  const origins = new Map<string, Origin>();
  const sightings = new Map(changed.map((test) => [
    test,
    test.changes.map((change): Sighting => {
      const key = originOf(change, test, after);
      const origin = upsert(origins, key, () => ({
        key,
        tests: new Set<TestResult>(),
        isEdited: after.rewords(before, key),
      }));
      origin.tests.add(test);
      origin.isEdited ||= isEdit(change, test, before, after);
      return { change, origin };
    }),
  ]));
  const roots = chooseRoots([...origins.values()], sightings);
  const blamed = blame(roots, sightings);
  return [...blamed].map(([root, byTest]) => toCause(root, byTest))
    .sort((a, b) => b.tests.length - a.tests.length || compareText(a.id, b.id));
}

function originOf(change: Change, test: TestResult, after: Behaviour): string {
  switch (change.type) {
    case "options":
      return change.cause;
    case "renamed": {
      // The methods of a renamed class, or the functions of a moved file, all lose and gain the same words.
      const [was, now] = [change.was, change.callee].map(({ name }) => name.split(/[ .]/)) as [
        string[],
        string[],
      ];
      const words = [...was, ...now].filter((word) => was.includes(word) !== now.includes(word));
      return [change.was.file, change.callee.file, ...words].join("\0");
    }
    case "outcome":
    case "value":
      return keyOf(change.callee);
    case "moved":
      // Of an extracted or inlined function and its caller, it is the caller that is there on both sides.
      return keyOf(after.callers.has(keyOf(change.from)) ? change.from : change.caller) || change.cause;
    default:
      return keyOf(change.caller) || `${test.file}`;
  }
}

function isEdit(change: Change, test: TestResult, before: Behaviour, after: Behaviour): boolean {
  if (change.type === "options" || change.type === "renamed") return true;
  if (!("caller" in change) || !change.caller || change.type === "branch") return false;
  if (test.changes.some(({ type }) => type === "outcome")) return false;
  if (armsOf(change.caller, test.before) !== armsOf(change.caller, test.after)) return false;
  if (change.type === "added") return !before.calls(change.caller, change.callee);
  if (change.type === "removed") return !after.calls(change.caller, change.callee);
  return change.type === "awaiting" && !!change.callee;
}

function armsOf({ name, file }: Callee, trace: Trace | undefined): string {
  const isAnonymous = /(?:^| )(?:callback|closure)$/.test(name);
  return (trace?.arms ?? []).filter((arm) => arm.file === file && (isAnonymous || arm.name === name))
    .map(({ label }) => label).join("\n");
}

class Behaviour {
  readonly callers = new Map<string, Set<string>>();
  readonly arms = new Map<string, Map<string, Arm>>();

  constructor(tests: readonly TestResult[], side: "before" | "after") {
    forEachCall(tests.flatMap((test) => test[side]?.steps ?? []), (call, _, caller) => {
      upsert(this.callers, keyOf(call), () => new Set()).add(keyOf(caller));
    });
    for (const arm of tests.flatMap((test) => test[side]?.arms ?? [])) {
      upsert(this.arms, keyOf({ ...arm, kind: "function" }), () => new Map()).set(arm.label, arm);
    }
  }

  calls(caller: Callee, callee: Callee): boolean {
    return this.callers.get(keyOf(callee))?.has(keyOf(caller)) ?? false;
  }

  rewords(other: Behaviour, key: string): boolean {
    const olds = [...other.arms.get(key)?.values() ?? []];
    return [...this.arms.get(key)?.values() ?? []].some((arm) =>
      olds.some((old) => (old.label === arm.label) !== (old.mark === arm.mark))
    );
  }
}

function chooseRoots(origins: Origin[], sightings: Map<TestResult, Sighting[]>): Set<Origin> {
  const roots = new Set<Origin>();
  const unexplained = new Set(sightings.keys());
  for (const origin of origins.sort((a, b) => +b.isEdited - +a.isEdited || b.tests.size - a.tests.size)) {
    if (!origin.isEdited && ![...origin.tests].some((test) => unexplained.has(test))) continue;
    roots.add(origin);
    for (const test of origin.tests) unexplained.delete(test);
  }
  return roots;
}

function blame(
  roots: Set<Origin>,
  sightings: Map<TestResult, Sighting[]>,
): Map<Origin, Map<TestResult, Sighting[]>> {
  const blamed = new Map<Origin, Map<TestResult, Sighting[]>>();
  for (const [test, seen] of sightings) {
    const first = seen.find(({ origin }) => roots.has(origin))!.origin;
    for (const sighting of seen) {
      const root = roots.has(sighting.origin) ? sighting.origin : first;
      upsert(upsert(blamed, root, () => new Map()), test, () => []).push(sighting);
    }
  }
  return blamed;
}

function toCause(root: Origin, byTest: Map<TestResult, Sighting[]>): Cause {
  const tests = [...byTest.keys()].sort((a, b) => a.diff.length - b.diff.length);
  const distinct = new Map<string, Sighting & { tests: number }>();
  for (const sighting of tests.flatMap((test) => byTest.get(test)!)) {
    upsert(distinct, sighting.change.cause, () => ({ ...sighting, tests: 0 })).tests++;
  }
  const ranked = [...distinct.values()].sort((a, b) =>
    +(b.origin === root) - +(a.origin === root) || b.tests - a.tests
  );
  return { id: digest(root.key), changes: ranked.map(({ change }) => change), tests };
}

function upsert<K, V>(map: Map<K, V>, key: K, create: () => NoInfer<V>): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key)!;
}
