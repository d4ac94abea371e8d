import { type Call, hashSteps, isCall, type Step } from "../reduce/trace.ts";
import { HashTable } from "../shared/hash_table.ts";
import { type Callee, calleeOf } from "./block.ts";

/** A callee, and each distinct list of steps that it took. */
export interface Taken {
  callee: Callee;
  /** In the order in which they first occur. */
  ways: (readonly Step[])[];
}

export interface Ways {
  /** By head, in the order in which they first occur. */
  callees: Map<string, Taken>;
  /** By the hash of a call, which of its callee's ways it took, from 1. */
  numbers: Pick<HashTable, "get">;
}

/**
 * Numbers each callee's ways by first occurrence. Unlike a hash, such a number outlasts an edit further down,
 * so the callers of an edited function read as before.
 */
export function findWays(steps: readonly Step[]): Ways {
  const byName = new Map<string, Taken & { numbers: HashTable }>();
  const numbers = new HashTable();
  const levels = [{ steps, next: 0 }];
  const note = (call: Call): void => {
    const key = `${call.kind}\0${call.file}\0${call.name}`;
    if (!byName.has(key)) byName.set(key, { callee: calleeOf(call), ways: [], numbers: new HashTable() });
    const taken = byName.get(key)!;
    // Calls that differ only on their own line, as by their arguments, take the same way.
    const hash = hashSteps(call.steps);
    if (!taken.numbers.get(hash)) {
      taken.numbers.set(hash, taken.ways.push(call.steps));
      levels.push({ steps: call.steps, next: 0 });
    }
    numbers.set(call.hash, taken.numbers.get(hash)!);
  };
  while (levels.length > 0) {
    const level = levels.at(-1)!;
    const step = level.steps[level.next++];
    if (!step) levels.pop();
    else if (!isCall(step)) levels.push({ steps: step.steps, next: 0 });
    else if (!numbers.get(step.hash)) note(step);
  }
  return { callees: new Map(byName.values().map((taken) => [taken.callee.head, taken])), numbers };
}
