// What sets apart the traces that one test gave in several runs.

import { takeCensus } from "../../diff/census.ts";
import { diffTraces } from "../../diff/diff.ts";
import { evenOut } from "../../diff/timing/mod.ts";
import { both } from "../../diff/timing/steps.ts";
import type { TraceOptions } from "../../harness/options/options.ts";
import { type Arm, isCall, type Step, type Trace } from "../../reduce/trace.ts";
import { renderLine, subjectOf } from "../../snapshot/line.ts";

const MOST_IGNORED = 5;

export interface Parting {
  /** The calls that lead to the place, outermost first. */
  callers: string[];
  /** What each trace has there. Undefined where one has nothing more. */
  sides: [string | undefined, string | undefined];
}

/** The first place where two traces differ: a call, or failing that a branch arm. */
export function firstParting(one: Trace, other: Trace): Parting | undefined {
  const parting = partingOfCalls(one.steps, other.steps);
  if (parting) return parting;
  const arms = [armsOnlyIn(one, other)[0], armsOnlyIn(other, one)[0]];
  const owner = (arms[0] ?? arms[1])?.name;
  const [a, b] = arms.map((arm) => arm && arm.name === owner ? arm.label : undefined);
  return owner === undefined ? undefined : { callers: [owner], sides: [a, b] };
}

/** The mildest options under which the traces would have been alike. Undefined if only the test can be mended. */
export function steadyingOptions([first, ...others]: readonly [Trace, ...Trace[]]): TraceOptions | undefined {
  const types = new Set(others.flatMap((other) => diffTraces(first, other).map(({ type }) => type)));
  const options: TraceOptions = types.delete("value") ? { values: false } : {};
  types.delete("branch");
  const armOwners = others.flatMap((other) => [...armsOnlyIn(first, other), ...armsOnlyIn(other, first)]).map(
    ({ name }) => name,
  );
  const ignored = new Set<string>();

  if (types.size === 1 && types.has("count")) options.counts = "ignore";
  else if (types.size > 0) {
    const unsteady = new Set(others.flatMap((other) => unsteadyCalls(first, other)));
    // Leaving calls out cannot mend the order or the timing of the rest.
    if (
      unsteady.size > 0 && unsteady.size <= MOST_IGNORED && !types.has("reordered") && !types.has("awaiting")
    ) {
      for (const name of unsteady) ignored.add(name);
      options.ignore = [...[first.options.ignore as string[] ?? []].flat(), ...ignored];
    } else {
      options.depth = Math.min(
        ...others.map((other) => partingOfCalls(first.steps, other.steps)?.callers.length ?? Infinity),
      );
      if (options.depth === 0) return undefined;
    }
  }
  if (armOwners.some((name) => !ignored.has(name))) options.branches = false;
  return options;
}

function partingOfCalls(one: readonly Step[], other: readonly Step[]): Parting | undefined {
  const callers: string[] = [];
  [one, other] = evenOut(one, other);
  while (true) {
    const index = (one.length > other.length ? one : other).findIndex((_, at) =>
      one[at]?.hash !== other[at]?.hash
    );
    if (index < 0) return undefined;
    const steps = [one[index], other[index]];
    const [a, b] = steps.map((step) => step && renderLine(step, ""));
    if (a !== b) return { callers, sides: [a, b] };
    const [left, right] = steps.map((step) => subjectOf(step!)) as [Step, Step];
    if (isCall(left) && left.kind !== "task") callers.push(left.name);
    [one, other] = [left.steps, right.steps];
  }
}

function armsOnlyIn({ arms }: Trace, other: Trace): Arm[] {
  const keyOf = ({ file, name, label, mark }: Arm): string => [file, name, label, mark].join("\0");
  const theirs = new Set(other.arms.map(keyOf));
  return arms.filter((arm) => !theirs.has(keyOf(arm)));
}

/** The names of the calls that are not made equally often in both. */
function unsteadyCalls(one: Trace, other: Trace): string[] {
  const evened = evenOut(one.steps, other.steps);
  const [a, b] = both((side) => takeCensus(evened[side]));
  return [...a, ...b].filter(([key]) => a.get(key)?.times !== b.get(key)?.times).map(([, { call }]) =>
    call.name
  );
}
