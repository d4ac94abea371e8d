// Numbers the ways of the entries that are being written. An edited way takes the number of the one that it
// replaces, so that the lines of its callers stay as they are.

import { type Call, hashSteps, type Step } from "../reduce/trace.ts";
import { calleeOf } from "./block.ts";
import type { Draft } from "./drafts.ts";
import type { Reading } from "./shared_blocks.ts";

/** The numbers of one callee's ways, by their hashes. No two have the same. */
class Numbers {
  readonly byHash = new Map<number, number>();
  readonly #taken = new Set<number>();
  #lowestFree = 1;

  claim(hash: number, number: number | undefined): void {
    if (number === undefined || this.byHash.has(hash) || this.#taken.has(number)) return;
    this.byHash.set(hash, number);
    this.#taken.add(number);
  }

  claimAny(hash: number, isReserved: (number: number) => boolean): void {
    while (this.#taken.has(this.#lowestFree) || isReserved(this.#lowestFree)) this.#lowestFree++;
    this.claim(hash, this.#lowestFree);
  }
}

/** What may not be done with a number of some callee's. */
export interface Reserved {
  /** It cannot pass to an edited way. */
  isFixed(head: string, number: number): boolean;
  /** It cannot be given to a new way. */
  isInUse(head: string, number: number): boolean;
}

export class WayNumbers {
  readonly #byHead = new Map<string, Numbers>();
  readonly #byCall = new Map<number, number>();

  /** @param former The entries that used shared blocks before this update, by test. */
  constructor(drafts: readonly Draft[], former: ReadonlyMap<string, Reading>, reserved: Reserved) {
    const before = new Map(Array.from(former, ([test, reading]) => [test, numbersIn(reading)]));
    for (const [head, users] of Map.groupBy(
      drafts.flatMap(({ test, callees }) =>
        Array.from(callees, ([head, { ways }]) => ({
          head,
          hashes: ways.map((steps) => hashSteps(steps)),
          had: before.get(test)?.get(head),
        }))
      ),
      ({ head }) => head,
    )) {
      const numbers = new Numbers();
      this.#byHead.set(head, numbers);
      const known = new Map(before.values().flatMap((byHead) => byHead.get(head) ?? []));
      for (const { hashes, had } of users) {
        for (const hash of hashes) numbers.claim(hash, had?.get(hash));
      }
      for (const { hashes } of users) {
        for (const hash of hashes) numbers.claim(hash, known.get(hash));
      }
      // The ways that a test has lost are paired with those that it has gained, in the order in which they occur.
      for (const { hashes, had = new Map<number, number>() } of users) {
        const kept = new Set(hashes);
        const lost = [...had].filter(([hash]) => !kept.has(hash));
        for (const [index, hash] of hashes.filter((hash) => !had.has(hash)).entries()) {
          const number = lost[index]?.[1];
          if (number && !reserved.isFixed(head, number)) numbers.claim(hash, number);
        }
      }
      for (const { hashes } of users) {
        for (const hash of hashes) numbers.claimAny(hash, (number) => reserved.isInUse(head, number));
      }
    }
  }

  of(head: string, steps: readonly Step[]): number {
    return this.#byHead.get(head)!.byHash.get(hashSteps(steps))!;
  }

  readonly ofCall = (call: Call): number => {
    if (!this.#byCall.has(call.hash)) {
      this.#byCall.set(call.hash, this.of(calleeOf(call).head, call.steps));
    }
    return this.#byCall.get(call.hash)!;
  };
}

/** By head, and then by the hash of a way. */
function numbersIn({ unfolding }: Reading): Map<string, Map<number, number>> {
  return new Map(Array.from(unfolding.reached, ([head, { ways }]) => [
    head,
    new Map(Array.from(ways, ([number, { words }]) => [hashSteps(unfolding.stepsOf(words)), number])),
  ]));
}
