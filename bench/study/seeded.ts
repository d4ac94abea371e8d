import { createHash } from "node:crypto";

/** Ranks by hash, so that an item's place depends on no other item and on no earlier draw. */
export function shuffled<T>(items: readonly T[], seed: string, keyOf: (item: T) => unknown): T[] {
  return items
    .map((item) => ({ item, rank: createHash("sha256").update(`${seed} ${keyOf(item)}`).digest() }))
    .sort((a, b) => a.rank.compare(b.rank))
    .map(({ item }) => item);
}

export function coin(seed: string): boolean {
  return shuffled([true, false], seed, String)[0]!;
}
