import type { IdleRule } from "../report/report.ts";
import { nearest } from "../shared/nearest.ts";
import type { Names, Rule } from "./types.ts";

/** What each `never` rule names. No test is to call it, so only the sources can tell whether it exists. */
export const forbiddenBy: WeakMap<Rule, Names> = new WeakMap();

/** Whether one test made the call that a rule is about. */
export interface SubjectUse extends IdleRule {
  hasRun: boolean;
}

/** What is read of a test's result. */
export interface CheckedTest {
  status: string;
  subjects?: readonly SubjectUse[] | undefined;
}

const UNSEEN = ["failed", "untraced", "error"];

/** The rules that could not have failed. Ask only of a run that left no test out. */
export function idleRulesOf(tests: readonly CheckedTest[]): IdleRule[] {
  // A test whose flow was not looked at may be the one that makes the call.
  if (tests.some(({ status }) => UNSEEN.includes(status))) return [];
  const uses = Map.groupBy(
    tests.flatMap(({ subjects = [] }) => subjects),
    (use) => `${use.rule}\0${use.subject}`,
  );
  return [...uses.values()].filter((all) => !all.some(({ hasRun }) => hasRun)).map((all) => {
    const { rule, subject } = all[0]!;
    return { rule, subject, nearest: nearestName(subject, all.flatMap((use) => use.nearest ?? [])) };
  });
}

/** A pattern with a wildcard is compared with as much of each name as it spells out. */
export function nearestName(subject: string, names: readonly string[]): string | undefined {
  const spelled = subject.replace(/^\*|\*$/g, "");
  const cut = (name: string): string =>
    subject.endsWith("*")
      ? name.slice(0, spelled.length)
      : subject.startsWith("*")
      ? name.slice(-spelled.length)
      : name;
  const byPart = new Map([...new Set(names)].sort().reverse().map((name) => [cut(name), name]));
  return byPart.get(nearest(spelled, [...byPart.keys()].reverse()) ?? "");
}
