// Whether the world outside the project could tell two traces apart, whichever functions make the calls.

import { isTimedRounds } from "../reduce/rounds.ts";
import { type Call, call, isCall, type Step } from "../reduce/trace.ts";
import { distinctParents } from "../reduce/walk.ts";
import type { Census } from "./census.ts";
import { type ChangeDetail, keyOf } from "./change.ts";

export class Outside {
  /** Effects or spied calls differ, in their number, their order, their outcome or how they are waited for. */
  readonly hasChanged: boolean;
  /** Each effect and spied method, and all that leads to one. */
  readonly #reaching: Set<string>;
  /** The same for those that run more or less often. */
  readonly #recounted: Set<string>;

  constructor(before: readonly Step[], after: readonly Step[], censuses: [Census, Census]) {
    const outer = censuses.flatMap((census) => [...census]).filter(([, { call }]) => call.kind !== "function")
      .map(([key]) => key);
    const withCallers = (keys: string[]): Set<string> => {
      const found = new Set(keys);
      for (const key of found) {
        for (const census of censuses) {
          for (const caller of census.get(key)?.callers ?? []) found.add(keyOf(caller));
        }
      }
      return found;
    };
    this.hasChanged = outer.length > 0 && outlineOf(before).hash !== outlineOf(after).hash;
    this.#reaching = withCallers(outer);
    this.#recounted = withCallers(
      outer.filter((key) => censuses[0].get(key)?.times !== censuses[1].get(key)?.times),
    );
  }

  /** Whether a change of calls shows outside. */
  shows(change: ChangeDetail): boolean {
    if (!this.hasChanged || !("callee" in change) || !change.callee) return false;
    if (change.type === "reordered") {
      return this.mayShow(change) && this.#reaching.has(keyOf(change.overtaken));
    }
    if (change.type === "repetition") return this.mayShow(change);
    if (change.type === "added" || change.type === "removed") {
      return !change.wraps && this.#recounted.has(keyOf(change.callee));
    }
    return change.type === "count" && this.#recounted.has(keyOf(change.callee));
  }

  mayShow(change: ChangeDetail): boolean {
    return "callee" in change && !!change.callee && this.#reaching.has(keyOf(change.callee));
  }
}

/**
 * The hash of a sequence as a polynomial, which does not depend on how the sequence is split up among functions
 * and repeats. `shift` is the base to the power of its length.
 */
interface Outline {
  hash: number;
  shift: number;
  /** Some of it may go on after its function has returned. */
  isAsync: boolean;
}

/** Small enough for a product to be exact. */
const PRIME = 67_108_859;
const BASE = 40_692_137;
const EMPTY: Outline = { hash: 0, shift: 1, isAsync: false };

function outlineOf(steps: readonly Step[]): Outline {
  const known = new Map<number, Outline>();
  const ofSteps = (steps: readonly Step[]): Outline =>
    steps.reduce((outline, step) => join(outline, known.get(step.hash) ?? ofStep(step, EMPTY)), EMPTY);
  for (const parent of distinctParents(steps)) known.set(parent.hash, ofStep(parent, ofSteps(parent.steps)));
  return ofSteps(steps);
}

function ofStep(step: Step, inside: Outline): Outline {
  if (step.kind === "repeat") return repeated(inside, step.count);
  if (!isCall(step)) return EMPTY;
  const isWaitedFor = step.awaited || step.returned;
  const joined = Math.min(step.joined, 1);
  if (step.kind === "effect" || step.kind === "spy") {
    const own = call({
      ...step,
      steps: [],
      awaited: isWaitedFor,
      returned: false,
      joined,
    });
    return { ...bracketed(own, inside), isAsync: isWaitedFor || joined > 0 };
  }
  if (isTimedRounds(step) && inside.shift !== 1) return bracketed(call({ ...step, steps: [] }), inside);
  const isDetached = step.later ? inside.shift !== 1 : !isWaitedFor && inside.isAsync;
  return isDetached
    ? { ...bracketed(call({ later: step.later, joined }), inside), isAsync: joined > 0 }
    : inside;
}

function bracketed({ hash }: Call, inside: Outline): Outline {
  const token = (hash: number): Outline => ({ hash: 1 + hash % (PRIME - 1), shift: BASE, isAsync: false });
  return join(join(token(hash), inside), token(0));
}

function join(a: Outline, b: Outline): Outline {
  return {
    hash: (a.hash * b.shift + b.hash) % PRIME,
    shift: a.shift * b.shift % PRIME,
    isAsync: a.isAsync || b.isAsync,
  };
}

function repeated(round: Outline, count: number): Outline {
  if (count === 0) return EMPTY;
  const half = repeated(join(round, round), Math.floor(count / 2));
  return count % 2 === 1 ? join(half, round) : half;
}
