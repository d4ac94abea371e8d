// An arm that moves to another function, or whose `if` is turned round, is still the same decision.

import type { Operation } from "../../instrument/table.ts";
import type { Arm } from "../../reduce/trace.ts";
import { functionKey } from "../change.ts";
import type { SiteIndex } from "../site_index.ts";
import type { Choice } from "./spelling.ts";

/** A host, with the helpers that its code has come from or gone to. */
export interface Family {
  /** The named functions that have the host's arms, and those that have its helpers'. */
  hosts: ReadonlySet<string>;
  helpers: ReadonlySet<string>;
  /** Absent if the code is not known to be the same. */
  choices: readonly Choice[] | undefined;
}

/**
 * Whether a refactor accounts for an arm that only one side entered.
 *
 * @param others The arms that the other side entered.
 */
export function accountsFor(
  { hosts, helpers, choices }: Family,
  arm: Arm,
  isEntered: boolean,
  others: readonly Arm[],
  code: SiteIndex | undefined,
): boolean {
  const owner = functionKey(arm);
  if (!hosts.has(owner) && !helpers.has(owner)) return false;
  const [own, members] = [conditionOf(arm), [...hosts, ...helpers]];
  const written = members.flatMap((member) => code?.armsOf(member) ?? []);
  // It is still there, and no longer entered.
  if (!isEntered && code?.armsOf(owner).some(({ label, mark }) => label === arm.label && mark === arm.mark)) {
    return false;
  }
  const isGone = !written.some((site) => isSame(own, conditionOf(site)) || site.mark === arm.mark);
  const hasTwin = others.some((other) => {
    const [its, home] = [conditionOf(other), functionKey(other)];
    if (home === owner) {
      return !!choices && isSame(own, its)
        && (helpers.size > 0 || choices.length > 0 || own.syntax !== its.syntax);
    }
    if (!members.includes(home) || hosts.has(home) && hosts.has(owner)) return false;
    return isSame(own, its) || other.mark === arm.mark
      || !!choices && (isEntered || isGone) && isAlike(own, its);
  });
  if (hasTwin || !choices) return hasTwin;

  if (isEntered) {
    const site = written.find((site) =>
      site.owner === arm.name && site.file === arm.file && site.label === arm.label
    );
    return choices.some((choice) =>
      choice.kind === "loop"
        ? choice.file === arm.file && hasTest(choice.form)
          && choice.loop.body.some((fork) => isAt(fork, site?.fork))
        : choice.kind === "fork" && choice.file === arm.file && isAt(choice.fork, site?.fork)
          && (!!choice.opposite || !own.holds)
    );
  }
  return isGone
    && choices.some((choice) =>
      choice.kind === "loop"
        ? hasTest(choice.loop.form)
        : choice.kind === "fork" && (!!choice.opposite || !own.holds)
    );
}

function isAt(operation: Operation, at: number | undefined): boolean {
  return at !== undefined && typeof operation === "object" && "at" in operation && operation.at === at;
}

/** Whether the callback of such a loop takes the place of an `if`. */
function hasTest(form: string): boolean {
  return /^(?:filter|some|every|find)/.test(form);
}

interface Condition {
  syntax: "if" | "?:" | "switch" | "catch";
  text: string;
  /** The arm is that of a condition that holds. */
  holds: boolean;
}

function conditionOf({ label }: Pick<Arm, "label">): Condition {
  const plain = label.replace(/ \[\d+\]$/, "");
  const [, keyword, test, side] = /^(if )?\((.*)\)(?: \?)? (then|else)$/.exec(plain) ?? [];
  if (side) return { syntax: keyword ? "if" : "?:", text: test!, holds: side === "then" };
  const [, subject, value] = /^switch \((.*)\) (?:case (.*)|default)$/.exec(plain) ?? [];
  if (!subject) return { syntax: "catch", text: plain, holds: true };
  return { syntax: "switch", text: `${subject} === ${value ?? ""}`, holds: value !== undefined };
}

function isSame(a: Condition, b: Condition): boolean {
  // A `default` is the `else` of whichever case comes last.
  const isDefault = !a.holds && [a, b].some(({ syntax }) => syntax === "switch");
  return a.holds === b.holds
    && (a.text === b.text || isDefault && (a.text.startsWith(b.text) || b.text.startsWith(a.text)));
}

const OPERAND = /"(?:[^"\\]|\\.)*"|[\w$#]+(?:\??\.[\w$#]+)*/g;

/** The same but for its variables, any of which may be a parameter that stands for more. */
function isAlike(a: Condition, b: Condition): boolean {
  const frameOf = ({ text }: Condition): string => text.replace(OPERAND, "_").replace(/[()]/g, "");
  if (a.holds !== b.holds || frameOf(a) !== frameOf(b)) return false;
  const theirs = b.text.match(OPERAND) ?? [];
  return (a.text.match(OPERAND) ?? []).every((operand, index) => {
    const other = theirs[index]!;
    return operand === other || standsFor(operand, other) || standsFor(other, operand);
  });
}

function standsFor(operand: string, other: string): boolean {
  const variable = /^[A-Za-z_$][\w$]*/.exec(operand)?.[0];
  return variable !== undefined && other.endsWith(operand.slice(variable.length));
}
