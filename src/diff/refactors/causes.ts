import type { Cause, TestResult } from "../../report/report.ts";
import { digest } from "../../shared/hash.ts";
import { upsert } from "../../shared/upsert.ts";
import { type Change, isAnonymous, partiesOf } from "../change.ts";
import { illustrate } from "../excerpt.ts";
import { type Refactor, refactorKey, summarizeRefactor } from "./sentences.ts";

interface Group {
  changes: Map<string, Change & Refactor>;
  tests: Set<TestResult>;
}

/** One cause for each refactor, whatever else its tests show. */
export function refactorCauses(tests: readonly TestResult[]): Cause[] {
  const groups = new Map<string, Group>();
  for (const test of tests) {
    for (const change of test.changes.filter((change): change is Change & Refactor =>
      change.impact === "refactor"
    )) {
      const group = upsert(groups, refactorKey(change), (): Group => ({
        changes: new Map(),
        tests: new Set(),
      }));
      group.changes.set(change.cause, change);
      group.tests.add(test);
    }
  }
  // An anonymous function is named after its surroundings, and so renamed by whatever is done to those.
  const isSideEffect = ({ changes }: Group): boolean =>
    changes.values().every((change) => change.type === "renamed" && isAnonymous(change.callee));
  const deliberate = new Map<string, Group>();
  for (const group of groups.values().filter((group) => !isSideEffect(group))) {
    for (const { file } of [...group.changes.values()].flatMap(partiesOf)) {
      upsert(deliberate, file, () => group);
    }
  }
  const summaries = new Map(
    Array.from(groups, ([key, { changes }]) => [key, summarizeRefactor([...changes.values()])]),
  );
  for (const [key, group] of groups) {
    const host = isSideEffect(group)
      && deliberate.get(partiesOf(group.changes.values().next().value!)[0]!.file);
    if (!host) continue;
    for (const [id, change] of group.changes) host.changes.set(id, change);
    for (const test of group.tests) host.tests.add(test);
    groups.delete(key);
  }
  return Array.from(groups, ([key, group]) => {
    const changes = [...group.changes.values()];
    return {
      id: digest(key),
      impact: "refactor",
      summary: summaries.get(key)!,
      ...illustrate(changes, [...group.tests]),
    };
  });
}
