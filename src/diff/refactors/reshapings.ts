import type { Arm } from "../../reduce/trace.ts";
import { upsert } from "../../shared/upsert.ts";
import { type Callee, calleeOf, functionKey, keyOf } from "../change.ts";
import { callWord } from "../site_index.ts";
import { type CallGraph, isHost, isLoopCallback, wrappers } from "./call_graph.ts";
import type { Family } from "./moved_arms.ts";
import type { Proof } from "./proof.ts";
import type { Rename } from "./renames.ts";
import type { Versions } from "./versions.ts";

/** What has become of one host. */
export interface Reshaping {
  host: Callee | null;
  proof: Proof | undefined;
  /** The functions to splice out of its calls, on both sides. */
  helpers: Set<string>;
  /** Those of them that merely wrap calls that it made itself on the other side. */
  unproven: Set<string>;
  /** The functions that have its arms, and what may account for a change in those. */
  family: Family;
  /** The proof accounts for some difference between these two traces. */
  isNeeded: boolean;
}

export class ReshapingFinder {
  /** @param before With today's names. */
  constructor(
    readonly before: CallGraph,
    readonly after: CallGraph,
    readonly renames: readonly Rename[],
    readonly versions: Versions,
  ) {}

  /** Each host that both sides have, and whose calls or arms differ. */
  find(oldArms: readonly Arm[], newArms: readonly Arm[]): Reshaping[] {
    const unsettled = ownersThatDiffer(oldArms, newArms);
    const hosts = [...this.after.census].filter(([key, { call }]) =>
      isHost(call) && this.before.census.has(key)
    );
    return [null, ...hosts.map(([, { call }]) => calleeOf(call))].flatMap((host) =>
      this.#reshapingOf(host, unsettled) ?? []
    );
  }

  #reshapingOf(host: Callee | null, unsettled: ReadonlySet<string>): Reshaping | undefined {
    const key = keyOf(host);
    const [olds, news] = [this.before.calleesOf(key), this.after.calleesOf(key)];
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
    const unproven = new Set([
      ...wrappers(key, this.after, this.before),
      ...wrappers(key, this.before, this.after),
    ])
      .difference(helpers);
    const moved = [
      ...proof ? this.#helpersIn(proof) : [],
      ...this.renames.flatMap(({ was, callee }) => [was, callee]),
    ];
    const family = {
      hosts: new Set(this.#ownersOf(key)),
      helpers: helpers.union(unproven),
      choices: unproven.size === 0 ? proof?.choices : undefined,
      movedCalls: moved.map(({ name }) => callWord(name)),
    };
    return { host, proof, helpers: family.helpers, unproven, family, isNeeded };
  }

  /** Functions that become methods need a constructor, which may do no more than keep their parameters. */
  #isBareConstructor(key: string): boolean {
    const [old, current] = [this.before.census.get(key), this.after.census.get(key)];
    const { name } = (old ?? current)!.call;
    if (old && current || !name.startsWith("new ") || !this.versions.isStub(key)) return false;
    const prefix = `${name.slice("new ".length)}.`;
    return this.renames.some(({ was, callee, isProven }) =>
      isProven && (old ? was : callee).name.startsWith(prefix)
    );
  }

  #proofOf(host: Callee): Proof | undefined {
    return this.versions.prove(this.versions.originOf(host), host, this.before, this.after, keyOf(host));
  }

  #helpersIn({ choices, inlined }: Proof): Callee[] {
    const extracted = choices.flatMap((choice) => choice.kind === "call" ? [choice.helper] : []);
    return [...extracted, ...inlined.map((helper) => this.versions.heirOf(helper))];
  }

  #callbacksThatDiffer(hosts: string[]): string[] {
    const balance = new Map<string, number>();
    for (const [side, sign] of [[this.before, -1], [this.after, 1]] as const) {
      for (const [key, times] of hosts.flatMap((host) => [...side.calleesOf(host)])) {
        if (isLoopCallback(side.census.get(key)!.call)) {
          balance.set(key, (balance.get(key) ?? 0) + sign * times);
        }
      }
    }
    return [...balance].filter(([, times]) => times !== 0).map(([key]) => key);
  }

  #ownersOf(key: string): string[] {
    return this.versions.code?.definitionOf(key)?.owners ?? [key];
  }
}

function ownersThatDiffer(before: readonly Arm[], after: readonly Arm[]): Set<string> {
  const labels = new Map<string, string[]>();
  for (const [side, arms] of [before, after].entries()) {
    for (const arm of arms) upsert(labels, functionKey(arm), () => ["", ""])[side] += `${arm.label}\n`;
  }
  return new Set([...labels].filter(([, [was, now]]) => was !== now).map(([key]) => key));
}
