// Takes the refactors out of a pair of traces. "Refactor" can pass a check, so it must be earned twice: the code has
// to be the old code in another shape, and the traces, once redrawn, have to agree.

import type { Arm, Step, Trace } from "../../reduce/trace.ts";
import { hasCall } from "../census.ts";
import { type Callee, calleeOf, type ChangeDetail, functionKey, keyOf } from "../change.ts";
import { CallGraph } from "./call_graph.ts";
import { provenChanges, unprovenChanges } from "./changes.ts";
import { accountsFor } from "./moved_arms.ts";
import { Redrawer } from "./redraw.ts";
import { findRenames, type Rename } from "./renames.ts";
import { type Reshaping, ReshapingFinder } from "./reshapings.ts";
import type { Versions } from "./versions.ts";

export class Refactors {
  /** The two sides as they are left to compare. */
  readonly before: Trace;
  readonly after: Trace;
  readonly #renames: Rename[];
  readonly #old: CallGraph;
  readonly #new: CallGraph;
  readonly #reshapings: Reshaping[];

  constructor(before: Trace, after: Trace, readonly versions: Versions) {
    const redrawer = new Redrawer(after.options.counts !== "ignore");
    const asRecorded = new CallGraph(before.steps);
    this.#new = new CallGraph(after.steps);
    this.#renames = findRenames(asRecorded, this.#new, versions);
    const renamed = redrawer.rename(
      before.steps,
      new Map(this.#renames.map(({ was, callee }) => [keyOf(was), callee])),
    );
    this.#old = renamed === before.steps ? asRecorded : new CallGraph(renamed);
    const arms = this.#renameArms(before.arms);
    this.#reshapings = new ReshapingFinder(this.#old, this.#new, this.#renames, versions).find(
      arms,
      after.arms,
    );
    const helpers = new Map(
      this.#reshapings.filter(({ isNeeded, unproven }) => isNeeded || unproven.size > 0).map((
        { host, helpers },
      ) => [keyOf(host), helpers]),
    );
    const spliced = (steps: readonly Step[]): readonly Step[] => redrawer.splice(steps, helpers);
    this.before = { ...before, steps: spliced(renamed), arms };
    this.after = { ...after, steps: spliced(after.steps) };
  }

  /** Whether a refactor accounts for an arm that only one side entered. If so, it will be among `changes()`. */
  explainsArm(arm: Arm, isEntered: boolean): boolean {
    const [own, others] = isEntered
      ? [this.after.arms, this.before.arms]
      : [this.before.arms, this.after.arms];
    const isOdd = (other: Arm): boolean => {
      const isKept = ({ label, mark }: Pick<Arm, "label" | "mark">): boolean =>
        label === other.label || mark === other.mark;
      const rivals = isEntered
        ? this.versions.code?.armsOf(functionKey(other)) ?? []
        : own.filter(({ name }) => name === other.name);
      return !rivals.some(isKept);
    };
    const found = this.#reshapings.find((one) =>
      accountsFor(one.family, { arm, isEntered, others, isOdd }, this.versions.code)
    );
    if (found && found.unproven.size === 0) found.isNeeded = true;
    return !!found;
  }

  /** A change between the redrawn traces, told of the function that really makes the call where that is plain. */
  asRecorded(change: ChangeDetail): ChangeDetail {
    if (this.#reshapings.length === 0) return change;
    switch (change.type) {
      case "added":
      case "removed": {
        const [side, other] = change.type === "added" ? [this.#new, this.#old] : [this.#old, this.#new];
        const caller = this.#callerOf(change.callee, change.caller, side);
        // A count is of all the calls that the host's helpers make.
        if (caller === change.caller || change.type === "added" && change.times > 1) return change;
        const { partly: _, ...rest } = change;
        return { ...rest, caller, ...hasCall(other.census, caller, change.callee) && { partly: true } };
      }
      case "rewritten":
        return { ...change, caller: this.#callerOf(change.callee, change.caller, this.#new) };
      case "moved": {
        const { callee, caller, from } = change;
        return {
          ...change,
          caller: this.#callerOf(callee, caller, this.#new),
          from: this.#callerOf(callee, from, this.#old),
        };
      }
      default:
        return change;
    }
  }

  #callerOf(callee: Callee, caller: Callee | null, side: CallGraph): Callee | null {
    const { callers = [] } = side.census.get(keyOf(callee)) ?? {};
    if (callers.some((call) => keyOf(call) === keyOf(caller))) return caller;
    const own = this.#reshapings.filter(({ host }) => keyOf(host) === keyOf(caller));
    const helper = [...own, ...this.#reshapings].values()
      .flatMap(({ helpers }) => callers.filter((call) => helpers.has(keyOf(call)))).next().value;
    return helper ? calleeOf(helper) : caller;
  }

  /** The edits that were taken out, each with whether it is proven to be a refactor. */
  changes(): { detail: ChangeDetail; isProven: boolean }[] {
    // A rename rewords arms, and has a sentence of its own.
    const isTold = ({ proof }: Reshaping): boolean =>
      !!proof && proof.choices.length + proof.inlined.length > 0 || this.#renames.length === 0;
    const needed = this.#reshapings.filter((one) => one.isNeeded && isTold(one));
    return [
      ...this.#renames.map(({ isProven, was, callee }) => ({
        detail: { type: "renamed" as const, callee, was },
        isProven,
      })),
      ...needed.flatMap(provenChanges).map((detail) => ({ detail, isProven: true })),
      ...this.#reshapings.flatMap((one) => unprovenChanges(one, this.#old, this.#new)).map((detail) => ({
        detail,
        isProven: false,
      })),
    ];
  }

  /** The function that has a closure's arms may itself have run before the test. */
  #renameArms(arms: readonly Arm[]): readonly Arm[] {
    const heirs = new Map<string, Pick<Arm, "name" | "file">>();
    for (const { was, callee } of this.#renames) {
      const [from, to] = [was, callee].map(({ name, file }) => ({
        name: name.replace(/ closure$/, ""),
        file,
      }));
      heirs.set(keyOf(was), callee).set(functionKey(from!), to!);
    }
    return arms.map((arm) => {
      const { name, file } = heirs.get(functionKey(arm)) ?? arm;
      return { ...arm, name, file };
    });
  }
}
