import { type Call, call, isCall, type Step } from "../reduce/trace.ts";
import { HashTable } from "../shared/hash_table.ts";
import { upsert } from "../shared/upsert.ts";
import { type Callee, calleeOf } from "./block.ts";
import { isSameLine } from "./line.ts";

/** A callee, and each distinct list of steps that it took. */
export interface Taken {
  callee: Callee;
  /** In the order in which they first occur. */
  ways: (readonly Step[])[];
}

export interface Ways {
  /** By head, in the order in which they first occur. */
  callees: Map<string, Taken>;
  /** Which of its callee's ways a call of the trace took, from 1. */
  wayOf(call: Call): number;
}

/**
 * Numbers each callee's ways by first occurrence. Unlike a hash, such a number outlasts an edit further down,
 * so the callers of an edited function read as before.
 */
export function findWays(steps: readonly Step[]): Ways {
  const byCallee = new Map<Callee, Taken & { first: Call; numbers: HashTable }>();
  const relined = new Map<number, number>();
  const wayOf = (step: Call): number => {
    const callee = calleeOf(step);
    let taken = byCallee.get(callee);
    if (!taken) byCallee.set(callee, taken = { callee, ways: [], first: step, numbers: new HashTable() });
    const { first, numbers } = taken;
    // Calls that differ only on their own line, as by their arguments, take the same way.
    return numbers.numberOf(
      isSameLine(step, first)
        ? step.hash
        : upsert(relined, step.hash, () => call(first, step.steps).hash),
    );
  };
  const levels = [{ steps, next: 0 }];
  while (levels.length > 0) {
    const level = levels[levels.length - 1]!;
    const step = level.steps[level.next++];
    if (!step) levels.pop();
    else if (!isCall(step)) levels.push({ steps: step.steps, next: 0 });
    else {
      const number = wayOf(step);
      const { ways } = byCallee.get(calleeOf(step))!;
      if (number <= ways.length) continue;
      ways.push(step.steps);
      levels.push({ steps: step.steps, next: 0 });
    }
  }
  return { callees: new Map(Array.from(byCallee, ([{ head }, taken]) => [head, taken])), wayOf };
}
