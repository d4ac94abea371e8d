/**
 * Numbers by the hashes of `Hasher`. A `Map` boxes each such key, which for a long trace takes three times the
 * memory and the time.
 */
export class HashTable {
  #size = 0;
  /** Pairs of a key plus one, so that 0 means free, and its value. */
  #slots = new Float64Array(8);

  get(hash: number): number | undefined {
    const at = find(this.#slots, hash + 1);
    return this.#slots[at] === 0 ? undefined : this.#slots[at + 1];
  }

  set(hash: number, value: number): void {
    if (3 * this.#size >= this.#slots.length) this.#grow();
    const at = find(this.#slots, hash + 1);
    if (this.#slots[at] === 0) this.#size++;
    this.#slots[at] = hash + 1;
    this.#slots[at + 1] = value;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = this.#slots = new Float64Array(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      const to = find(slots, old[from]!);
      slots[to] = old[from]!;
      slots[to + 1] = old[from + 1]!;
    }
  }
}

/** Where a key is, or would go. */
function find(slots: Float64Array, key: number): number {
  const mask = slots.length - 2;
  let at = key & mask;
  while (slots[at] !== key && slots[at] !== 0) at = at + 2 & mask;
  return at;
}
