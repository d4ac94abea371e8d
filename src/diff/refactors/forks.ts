// The other ways to write a fork that do the same.

import { type Fork, isNote, type Operation, PASSIVE } from "../../instrument/table.ts";

/** Each variant of a guard is tried with so many of the statements after it. */
const MOST_CUTS = 12;

/** A word, or some operations of the fork with the path by which choices inside them are known. */
export type Part = string | { operations: readonly Operation[]; path: string; from?: number; to?: number };

export interface Variant {
  parts: Part[];
  /** It has other conditions, and so other arms. Otherwise only an `else` comes or goes. */
  isTurned: boolean;
}

export function asWritten({ test, then, otherwise, joint }: Fork): Part[] {
  return [{ operations: test, path: "?" }, "?", { operations: then, path: "t" }, joint, {
    operations: otherwise,
    path: "o",
  }];
}

/** @param isSymmetric Nothing tells its sides apart, so inverted it would spell like one whose condition was flipped. */
export function variantsOf(fork: Fork, isSymmetric: boolean): Variant[] {
  return [...withOtherJoints(fork), ...isSymmetric ? [] : inverted(fork), ...regrouped(fork)];
}

export function isActive(operation: Operation): boolean {
  return typeof operation === "string" ? !operation.startsWith(PASSIVE) : !isNote(operation);
}

/** @param second What stands after the joint. */
function jointsFor({ joint, isLast }: Fork, second: readonly Operation[]): Fork["joint"][] {
  if (joint === "and" && !isLast) return [];
  return isLast && !second.some(isActive) ? ["else", "or", "and"] : ["else", "or"];
}

function withOtherJoints(fork: Fork): Variant[] {
  return jointsFor(fork, fork.otherwise).filter((joint) => joint !== fork.joint)
    .map((joint) => ({ parts: asWritten({ ...fork, joint }), isTurned: false }));
}

function inverted(fork: Fork): Variant[] {
  const [then, otherwise] = [{ operations: fork.then, path: "t" }, { operations: fork.otherwise, path: "o" }];
  // `if (!a) throw …; b(); c()` may have been `if (a) b(); else throw …; c()`.
  const cuts = fork.joint === "or"
    ? [...fork.otherwise.keys()].filter((at) => isActive(fork.otherwise[at]!)).slice(1, MOST_CUTS)
    : [];
  return fork.opposites.flatMap((operations): Part[][] => {
    const test = [{ operations, path: "?" }, "?"];
    return [
      ...jointsFor(fork, fork.then).map((joint) => [...test, otherwise, joint, then]),
      ...cuts.map((at) => [...test, { ...otherwise, to: at }, "else", then, { ...otherwise, from: at }]),
    ];
  }).map((parts) => ({ parts, isTurned: true }));
}

/** `if (a && b)` as one `if` inside another, and the reverse. */
function regrouped({ test, then, joint }: Fork): Variant[] {
  if (joint !== "and") return [];
  const [own, body] = [{ operations: test, path: "?" }, { operations: then, path: "t" }];
  // The operations do not say where the left side ends.
  const last = test.findLastIndex((operation) => !isNote(operation));
  const splits = test[last] === "&&" ? [...test.keys()].slice(0, last + 1) : [];
  const spellings = splits.map((
    at,
  ): Part[] => [{ ...own, to: at }, "?", { ...own, from: at, to: last }, "?", body, "and", "and"]);
  const [inner, ...more] = then.filter(isActive);
  if (typeof inner === "object" && "joint" in inner && inner.joint === "and" && more.length === 0) {
    const path = `t/${then.indexOf(inner)}`;
    spellings.push([own, { operations: inner.test, path: `${path}?` }, "&&", "?", {
      operations: inner.then,
      path: `${path}t`,
    }, "and"]);
  }
  return spellings.map((parts) => ({ parts, isTurned: true }));
}
