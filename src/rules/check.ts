// Runs rules over a recording.

import type { Recording } from "../record/recording.ts";
import type { Violation } from "../report/report.ts";
import { messageOf, TracelockError } from "../shared/error.ts";
import { digest } from "../shared/hash.ts";
import { nameMatcher } from "../shared/name_pattern.ts";
import { nearest } from "../shared/nearest.ts";
import { nearestName, type SubjectUse } from "./idle.ts";
import { flowIn } from "./query.ts";
import type { Exceptions, FlowCall, Rule } from "./types.ts";
import { Tree, View } from "./view.ts";

export { isBuiltIn } from "./built_in/kit.ts";
export { ViolationTeller } from "./message.ts";

/** Of a longer path, both ends are kept. */
const LONGEST_PATH = 40;

/**
 * @param except The rules that this test is let off.
 * @param isFinal No hook is left that could await a promise which the test has kept. Until then such a promise counts
 * as awaited, and the result is provisional.
 */
export function checkRules(
  recording: Recording,
  rules: readonly Rule[],
  except: Exceptions = {},
  isFinal = true,
): { violations: Violation[]; subjects: SubjectUse[]; isProvisional: boolean } {
  const tree = new Tree(recording, isFinal);
  const violations = new Map<string, Violation>();
  for (const rule of withoutExceptions(rules, except)) {
    const report = (call: FlowCall, summary: string): void => {
      if (!Array.isArray(call?.path) || typeof summary !== "string") {
        throw new Error("report() takes a call of the flow and a sentence");
      }
      const violation = violationOf(rule, call, summary);
      if (!violations.has(violation.id)) violations.set(violation.id, violation);
    };
    try {
      const result: unknown = rule.check(flowIn(new View(tree, rule.except)), report);
      if (result instanceof Promise) {
        result.catch(() => {});
        throw new Error("its `check` must not be async");
      }
    } catch (error) {
      throw new TracelockError(`The rule ${titleOf(rule)} could not be checked: ${messageOf(error)}`, {
        cause: error,
      });
    }
  }
  const { names } = tree;
  return {
    violations: [...violations.values()],
    subjects: rules.flatMap((rule) => subjectsOf(rule, names)),
    isProvisional: tree.isProvisional,
  };
}

function titleOf({ name }: Rule): string {
  return name.endsWith(")") ? name : `"${name}"`;
}

/** A rule is named as it is written, or by the function that made it. */
export function withoutExceptions(rules: readonly Rule[], except: Exceptions): Rule[] {
  const namesOf = ({ name }: Rule): string[] => [name, name.replace(/\(.*/s, "")];
  const known = rules.flatMap(namesOf);
  const stray = Object.keys(except).find((name) => !known.includes(name));
  if (stray === undefined) {
    return rules.filter((rule) => !namesOf(rule).some((name) => Object.hasOwn(except, name)));
  }
  throw new TracelockError(
    `The option "except" of this test has ${JSON.stringify(stray)}, which is none of its rules. `
      + (known.length > 0 ? `Did you mean ${JSON.stringify(nearest(stray, known))}?` : "It has none."),
  );
}

function violationOf({ name: rule }: Rule, call: FlowCall, summary: string): Violation {
  const { location, path: whole } = call;
  const kept = whole.length > LONGEST_PATH
    ? [...whole.slice(0, LONGEST_PATH / 2), ...whole.slice(-LONGEST_PATH / 2)]
    : whole;
  const maker = whole.slice(0, -1).findLast(({ kind }) => kind === "function");
  const identity = [rule, call.kind, call.name, call.file, maker?.name, maker?.file];
  // Two loops that send one statement through one helper are two faults.
  const blamed = whole.slice(0, -1).findLast(({ name }) => summary.startsWith(`\`${name}\``));
  if (blamed && blamed !== maker) identity.push(blamed.name, blamed.file);
  return {
    rule,
    summary,
    path: kept.map(({ kind, name, file }) => ({ kind, name, file })),
    ...location && { location },
    // Each test's own call is a fault of its own.
    id: digest([...identity, maker ? "" : `${location?.file}:${location?.line}`].join("\0")).slice(-8),
  };
}

/** The subjects that an earlier test of this file has called. It spares the search for a near name. */
const haveRun = new Set<string>();

function subjectsOf({ name: rule, subjects = [] }: Rule, names: string[]): SubjectUse[] {
  return subjects.flat().map((pattern) => {
    const subject = `${pattern}`;
    if (haveRun.has(subject) || names.some(nameMatcher([pattern]))) {
      haveRun.add(subject);
      return { rule, subject, hasRun: true };
    }
    return { rule, subject, hasRun: false, nearest: nearestName(subject, names) };
  });
}
