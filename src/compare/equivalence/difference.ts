// Says where the meanings of two versions of a function first part.

import type { Origin, Run } from "./run.ts";
import { isChoice, type Value } from "./values.ts";

const ELSEWHERE = "runs under other conditions, or at another point";

/** The meaning of one version, with the run that found it. */
export interface Outcome {
  meaning: Value;
  run: Run;
}

export interface Difference {
  /** A clause, with code between backticks: "`password` stands in place of `hash`". */
  summary: string;
  /** In the newer version. */
  location?: { file: string; line: number } | undefined;
  /** How much of the older version was matched before it. */
  progress: number;
}

/** Undefined if the two mean the same. */
export function differenceOf(before: Outcome, after: Outcome): Difference | undefined {
  const [olds, news] = [partsOf(before), partsOf(after)];
  const hasSameLoops = [...olds].every((part) =>
    before.run.recurrences.get(part) === after.run.recurrences.get(part)
  );
  if (before.meaning === after.meaning && hasSameLoops) return lostGuard(before.run, after.run);

  const [old, current] = [firstOwn(before, olds, news), firstOwn(after, news, olds)];
  const progress = old ? [...before.run.origins.keys()].indexOf(old) / before.run.origins.size : 1;
  const [summary, origin] = old || current
    ? valuesDiffer(before.run, old, after.run, current)
    : conditionsDiffer(before.run, after.run, news) ?? [resultsDiffer(before, after)];
  return { summary, location: locationOf(origin), progress };
}

type Told = [summary: string, origin?: Origin | undefined];

/** The first computation that only one version has. */
function firstOwn({ run }: Outcome, own: Set<Value>, other: Set<Value>): Value | undefined {
  return run.origins.keys()
    .find((value) => own.has(value) && !other.has(value) && value.operands.length > 0 && !isChoice(value));
}

function valuesDiffer(before: Run, old: Value | undefined, after: Run, current: Value | undefined): Told {
  if (!current) return [`${quote(before.origins.get(old!)!)} is gone, or its value is no longer used`];
  const origin = after.origins.get(current)!;
  if (!old) return [`${quote(origin)} is new`, origin];
  const [was, now] = [quote(before.origins.get(old)!), quote(origin)];
  if (old.operator === current.operator && old.operands.length === current.operands.length) {
    const index = old.operands.findLastIndex((operand, index) => operand !== current.operands[index]);
    // The first operand of these is the world.
    if (index === 0 && (after.state.steps.has(current) || current.operator === "get")) {
      return [`${now} ${ELSEWHERE}`, origin];
    }
    const [wasGiven, isGiven] = [
      before.origins.get(old.operands[index]!),
      after.origins.get(current.operands[index]!),
    ]
      .map((origin) => origin && quote(origin));
    const isSole = old.operands.filter((operand, index) => operand !== current.operands[index]).length === 1;
    if (wasGiven && isGiven && wasGiven !== isGiven && (isSole || was === now)) {
      return [`${isGiven} stands in place of ${wasGiven}, in ${now}`, origin];
    }
  }
  return [was === now ? `${now} gets other values` : `${now} stands in place of ${was}`, origin];
}

function conditionsDiffer(before: Run, after: Run, parts: Set<Value>): Told | undefined {
  const [, origin] = after.origins.entries()
    .find(([value]) => parts.has(value) && before.state.steps.get(value) !== after.state.steps.get(value))
    ?? [];
  return origin && [`${quote(origin)} ${ELSEWHERE}`, origin];
}

/** All that a meaning is made of. */
function partsOf({ meaning, run }: Outcome): Set<Value> {
  const parts = new Set([meaning]);
  for (const part of parts) {
    for (const operand of part.operands) parts.add(operand);
    parts.add(run.recurrences.get(part) ?? part);
  }
  return parts;
}

function resultsDiffer(before: Outcome, after: Outcome): string {
  if (before.meaning.operands[0] !== after.meaning.operands[0]) return "its steps run under other conditions";
  const [was, now] = [before, after].map(({ meaning, run }) => {
    const result = meaning.operands[1]!;
    const origin = run.origins.get(result);
    return result === run.values.undefined ? "nothing" : origin && quote(origin);
  });
  return was && now && was !== now ? `it returns ${now} in place of ${was}` : "it returns another value";
}

function lostGuard({ heap: old }: Run, { heap, origins }: Run): Difference | undefined {
  const object = heap.unguarded.values().find((value) => old.guarded.has(value) && !old.unguarded.has(value));
  const origin = object && origins.get(object);
  if (!origin) return undefined;
  return {
    summary: `${quote(origin)} is used where it may not be there`,
    location: locationOf(origin),
    progress: 1,
  };
}

function quote({ module, node }: Origin): string {
  return `\`${module.quote(node)}\``;
}

function locationOf(origin: Origin | undefined): Difference["location"] {
  return origin && { file: origin.module.file, line: origin.node.loc!.start.line };
}
