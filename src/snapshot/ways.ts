import { type Call, call, hashSteps, isCall, type Step } from "../reduce/trace.ts";
import { Hasher } from "../shared/hash.ts";

/** A function, or anything else that is called, and each distinct list of steps that it took. */
export interface Callee {
  identity: Call;
  ways: (readonly Step[])[];
}

export interface Ways {
  callees: Callee[];
  /** By the hash of a call, which of its callee's ways it took, from 1. */
  numbers: ReadonlyMap<number, number>;
}

/** What all calls of one function have in common. */
export function identityOf({ kind, name, file }: Call): Call {
  return call({ kind, name, file });
}

/**
 * Numbers each function's ways by first occurrence. Unlike a hash, such a number outlasts an edit further down,
 * so the callers of an edited function read as before.
 */
export function findWays(steps: readonly Step[]): Ways {
  const callees = new Map<number, Callee>();
  const numbers = new Map<number, number>();
  // Calls that differ only on their own line, as by their arguments, take the same way.
  const numbersByContent = new Map<number, number>();
  const levels = [{ steps, next: 0 }];
  while (levels.length > 0) {
    const level = levels.at(-1)!;
    const step = level.steps[level.next++];
    if (!step) levels.pop();
    else if (!isCall(step)) levels.push({ steps: step.steps, next: 0 });
    else if (!numbers.has(step.hash)) {
      const identity = identityOf(step);
      const content = hashSteps(step.steps, new Hasher().integer(identity.hash));
      if (!numbersByContent.has(content)) {
        if (!callees.has(identity.hash)) callees.set(identity.hash, { identity, ways: [] });
        numbersByContent.set(content, callees.get(identity.hash)!.ways.push(step.steps));
        levels.push({ steps: step.steps, next: 0 });
      }
      numbers.set(step.hash, numbersByContent.get(content)!);
    }
  }
  return { callees: [...callees.values()], numbers };
}
