// Takes the refactors out of a pair of traces. "Refactor" can pass a check, so it must be earned twice: the code has
// to be the old code in another shape, and the traces, once redrawn, have to agree.

import type { Arm, Call, Step, Trace } from "../../reduce/trace.ts";
import { isTransaction } from "../../reduce/transactions.ts";
import { upsert } from "../../shared/upsert.ts";
import { hasCall } from "../census.ts";
import { type Callee, calleeOf, type ChangeDetail, functionKey, isAnonymous, keyOf } from "../change.ts";
import { runsOf, total } from "../runs.ts";
import { callWord } from "../site_index.ts";
import { CallGraph, isHost, isLoopCallback, wrappers } from "./call_graph.ts";
import { accountsFor, type Family } from "./moved_arms.ts";
import type { Proof } from "./proof.ts";
import { findRenames, type Rename } from "./renames.ts";
import { Reshaper } from "./reshape.ts";
import type { Versions } from "./versions.ts";

/** What has become of one host. */
interface Reshaping {
  host: Callee | null;
  proof: Proof | undefined;
  /** The functions to splice out of its calls, on both sides. */
  helpers: Set<string>;
  /** Those of them that merely wrap calls that it made itself on the other side. */
  unproven: Set<string>;
  /** The proof accounts for some difference between these two traces. */
  isNeeded: boolean;
}

export class Refactors {
  /** The two sides as they are left to compare. */
  readonly before: Trace;
  readonly after: Trace;
  readonly #renames: Rename[];
  readonly #old: CallGraph;
  readonly #new: CallGraph;
  readonly #reshapings: Reshaping[];

  constructor(before: Trace, after: Trace, readonly versions: Versions) {
    const reshaper = new Reshaper(after.options.counts !== "ignore");
    const asRecorded = new CallGraph(before.steps);
    this.#new = new CallGraph(after.steps);
    this.#renames = findRenames(asRecorded, this.#new, versions);
    const renamed = reshaper.rename(
      before.steps,
      new Map(this.#renames.map(({ was, callee }) => [keyOf(was), callee])),
    );
    this.#old = renamed === before.steps ? asRecorded : new CallGraph(renamed);
    const arms = this.#renameArms(before.arms);
    const unsettled = ownersThatDiffer(arms, after.arms);
    const hosts = [...this.#new.census].filter(([key, { call }]) =>
      isHost(call) && this.#old.census.has(key)
    );
    this.#reshapings = [null, ...hosts.map(([, { call }]) => calleeOf(call))]
      .flatMap((host) => this.#reshapingOf(host, unsettled) ?? []);
    const helpers = new Map(
      this.#reshapings.filter(({ isNeeded, unproven }) => isNeeded || unproven.size > 0).map((
        { host, helpers },
      ) => [keyOf(host), helpers]),
    );
    const spliced = (steps: readonly Step[]): readonly Step[] => reshaper.splice(steps, helpers);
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
      accountsFor(this.#familyOf(one), { arm, isEntered, others, isOdd }, this.versions.code)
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
      ...this.#reshapings.flatMap((one) => this.#unprovenChanges(one)).map((detail) => ({
        detail,
        isProven: false,
      })),
    ];
  }

  #reshapingOf(host: Callee | null, unsettled: ReadonlySet<string>): Reshaping | undefined {
    const key = keyOf(host);
    const [olds, news] = [this.#old.calleesOf(key), this.#new.calleesOf(key)];
    const differing = [...new Set([...olds.keys(), ...news.keys()])].filter((key) =>
      olds.get(key) !== news.get(key)
    );
    if (differing.length === 0 && !this.#ownersOf(key).some((owner) => unsettled.has(owner))) {
      return undefined;
    }
    const proof = host ? this.#proofOf(host) : undefined;
    const helpers = new Set(proof && this.#helpersIn(proof).map(keyOf));
    if (proof?.choices.some(({ kind }) => kind === "loop")) {
      for (const key of this.#callbacksThatDiffer([keyOf(host), ...helpers])) helpers.add(key);
    }
    for (const key of differing) if (this.#isBareConstructor(key)) helpers.add(key);
    const isNeeded = differing.some((key) => helpers.has(key));
    const unproven = new Set([...wrappers(key, this.#new, this.#old), ...wrappers(key, this.#old, this.#new)])
      .difference(helpers);
    return {
      host,
      proof,
      helpers: helpers.union(unproven),
      unproven,
      isNeeded,
    };
  }

  /** Functions that become methods need a constructor, which may do no more than keep their parameters. */
  #isBareConstructor(key: string): boolean {
    const [old, current] = [this.#old.census.get(key), this.#new.census.get(key)];
    const { name } = (old ?? current)!.call;
    if (old && current || !name.startsWith("new ") || !this.versions.isStub(key)) return false;
    const prefix = `${name.slice("new ".length)}.`;
    return this.#renames.some(({ was, callee, isProven }) =>
      isProven && (old ? was : callee).name.startsWith(prefix)
    );
  }

  #proofOf(host: Callee): Proof | undefined {
    const prove = (callee: Callee): Proof | undefined =>
      this.versions.prove(this.versions.originOf(callee), callee, this.#old, this.#new, keyOf(callee));
    const proof = prove(host);
    // A closure that has moved with the code around it keeps its name, but has a mark of its own.
    const closures = (proof ? this.#helpersIn(proof) : [])
      .flatMap((helper) =>
        [this.#old, this.#new].flatMap((side) => [...side.calleesOf(keyOf(helper)).keys()])
      )
      .flatMap((key) => this.#old.census.has(key) && this.#new.census.get(key)?.call || [])
      .filter((call) => isHost(call) && isAnonymous(call));
    return closures.every((closure) => prove(calleeOf(closure))) ? proof : undefined;
  }

  #helpersIn({ choices, inlined }: Proof): Callee[] {
    const extracted = choices.flatMap((choice) => choice.kind === "call" ? [choice.helper] : []);
    return [...extracted, ...inlined.map((helper) => this.versions.heirOf(helper))];
  }

  #callbacksThatDiffer(hosts: string[]): string[] {
    const balance = new Map<string, number>();
    for (const [side, sign] of [[this.#old, -1], [this.#new, 1]] as const) {
      for (const [key, times] of hosts.flatMap((host) => [...side.calleesOf(host)])) {
        if (isLoopCallback(side.census.get(key)!.call)) {
          balance.set(key, (balance.get(key) ?? 0) + sign * times);
        }
      }
    }
    return [...balance].filter(([, times]) => times !== 0).map(([key]) => key);
  }

  #unprovenChanges({ host, unproven }: Reshaping): ChangeDetail[] {
    return [...unproven].map((key) => {
      const isNew = this.#new.census.has(key);
      const side = isNew ? this.#new : this.#old;
      const { call, callers } = side.census.get(key)!;
      const rank = (caller: Call | undefined): number =>
        keyOf(caller) === keyOf(host) ? 0 : keyOf(caller) === key ? 2 : 1;
      const [direct] = callers.toSorted((a, b) => rank(a) - rank(b));
      return {
        type: isNew ? "added" : "removed",
        caller: direct && isTransaction(direct) ? host : direct ? calleeOf(direct) : null,
        callee: calleeOf(call),
        times: total(runsOf((direct ?? side).steps).filter((run) => keyOf(run.call) === key)),
        wraps: true,
      };
    });
  }

  #familyOf({ host, helpers, unproven, proof }: Reshaping): Family {
    return {
      hosts: new Set(this.#ownersOf(keyOf(host))),
      helpers,
      choices: unproven.size === 0 ? proof?.choices : undefined,
      movedCalls: [
        ...proof ? this.#helpersIn(proof) : [],
        ...this.#renames.flatMap(({ was, callee }) => [was, callee]),
      ].map(({ name }) => callWord(name)),
    };
  }

  #ownersOf(key: string): string[] {
    return this.versions.code?.definitionOf(key)?.owners ?? [key];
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

function provenChanges({ host, proof }: Reshaping): ChangeDetail[] {
  if (!host || !proof) return [];
  const plain = ({ kind, name, file }: Callee): Callee => ({ kind, name, file });
  const moves = [
    ...proof.choices.flatMap((choice) =>
      choice.kind === "call" ? [{ type: "extracted" as const, helper: choice.helper }] : []
    ),
    ...proof.inlined.map((helper) => ({ type: "inlined" as const, helper })),
  ];
  if (moves.length > 0) {
    return moves.map(({ type, helper }) => ({ type, caller: plain(host), callee: plain(helper) }));
  }
  const loop = proof.choices.find((choice) => choice.kind === "loop");
  const how = !loop
    ? "branches"
    : loop.loop.form === "loop"
    ? "callback to loop"
    : loop.form === "loop"
    ? "loop to callback"
    : "loops";
  return [{ type: "restructured", caller: plain(host), how }];
}

function ownersThatDiffer(before: readonly Arm[], after: readonly Arm[]): Set<string> {
  const labels = new Map<string, string[]>();
  for (const [side, arms] of [before, after].entries()) {
    for (const arm of arms) upsert(labels, functionKey(arm), () => ["", ""])[side] += `${arm.label}\n`;
  }
  return new Set([...labels].filter(([, [was, now]]) => was !== now).map(([key]) => key));
}
