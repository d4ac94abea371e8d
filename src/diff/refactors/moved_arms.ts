// An arm that moves to another function, or whose `if` is turned round, is still the same decision.

import type { Operation } from "../../instrument/table.ts";
import type { Arm } from "../../reduce/trace.ts";
import { functionKey } from "../change.ts";
import type { SiteIndex } from "../site_index.ts";
import { conditionOf, hasCallOf, isAlike, isParameter, isSame } from "./conditions.ts";
import type { Choice } from "./spelling.ts";

/** A host, with the helpers that its code has come from or gone to. */
export interface Family {
  /** The named functions that have the host's arms, and those that have its helpers'. */
  hosts: ReadonlySet<string>;
  helpers: ReadonlySet<string>;
  /** Absent if the code is not known to be the same. */
  choices: readonly Choice[] | undefined;
  /** The calls that have been put into its code or taken out of it, as in `total()`. */
  movedCalls: readonly string[];
}

/** An arm that only one side entered. */
export interface OddArm {
  arm: Arm;
  isEntered: boolean;
  /** All the arms that the other side entered. */
  others: readonly Arm[];
  /** Whether one of those has no partner either, under words that only its own side has. */
  isOdd(other: Arm): boolean;
}

export function accountsFor(family: Family, odd: OddArm, code: SiteIndex | undefined): boolean {
  const { arm, isEntered } = odd;
  const owner = functionKey(arm);
  if (!family.hosts.has(owner) && !family.helpers.has(owner)) return false;
  const own = conditionOf(arm.label);
  const site = code?.armsOf(owner).find(({ label, mark }) => label === arm.label && mark === arm.mark);
  // It is still there, and no longer entered.
  if (site && !isEntered) return false;
  const isGone = ![...family.hosts, ...family.helpers].flatMap((member) => code?.armsOf(member) ?? [])
    .some(({ label, mark }) => isSame(own, conditionOf(label)) || mark === arm.mark);
  if (hasTwin(family, odd, isEntered || isGone)) return true;

  // Turning an `if` round, or a loop into a `filter`, gives a decision other arms.
  const changesArm = (choice: Choice): boolean => choice.kind === "fork" && (choice.isTurned || !own.holds);
  return (family.choices ?? []).some((choice) => {
    if (!isEntered) {
      return isGone && (choice.kind === "loop" ? hasTest(choice.loop.form) : changesArm(choice));
    }
    if (choice.kind === "call" || choice.file !== arm.file) return false;
    return choice.kind === "loop"
      ? hasTest(choice.form) && choice.loop.body.some((fork) => isAt(fork, site?.fork))
      : changesArm(choice) && isAt(choice.fork, site?.fork);
  });
}

/** @param mayBeReworded Nothing shows that the arm's own words are in the code of both sides. */
function hasTwin(
  { hosts, helpers, choices, movedCalls }: Family,
  { arm, isEntered, others, isOdd }: OddArm,
  mayBeReworded: boolean,
): boolean {
  const [own, owner] = [conditionOf(arm.label), functionKey(arm)];
  const isReshaped = helpers.size > 0 || !!choices?.length;
  return others.some((other) => {
    const [its, home] = [conditionOf(other.label), functionKey(other)];
    const isElsewhere = home !== owner && (helpers.has(home) || hosts.has(home) && !hosts.has(owner));
    if (isElsewhere && (isSame(own, its) || other.mark === arm.mark)) return true;
    if (!choices || !isElsewhere && home !== owner) return false;
    // In code that has not changed, the arms that share a condition are different ones.
    if (isSame(own, its)) return isReshaped || own.syntax !== its.syntax;
    if (!isReshaped && movedCalls.length === 0) return false;
    if (!mayBeReworded || !isElsewhere && !isOdd(other)) return false;
    const isPassedIn = isEntered
      ? helpers.has(owner) && isParameter(own) && isOdd(other)
      : helpers.has(home) && isParameter(its);
    return isElsewhere && isPassedIn || isAlike(own, its, helpers.size > 0)
      || own.holds === its.holds && isOdd(other)
        && movedCalls.some((word) => hasCallOf(own, word) !== hasCallOf(its, word));
  });
}

function isAt(operation: Operation, at: number | undefined): boolean {
  return at !== undefined && typeof operation === "object" && "at" in operation && operation.at === at;
}

/** Whether the callback of such a loop takes the place of an `if`. */
function hasTest(form: string): boolean {
  return /^(?:filter|some|every|find)/.test(form);
}
