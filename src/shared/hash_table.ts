/**
 * Numbers the hashes of `Hasher` from 1, in the order in which they come. A `Map` boxes each such key, which for a
 * long trace takes several times the memory and the time.
 */
export class HashTable {
  /** By number, less one. */
  readonly #hashes: number[] = [];
  /** Numbers, or 0 where a slot is free. */
  #slots = new Int32Array(8);

  /** The hash's number, which is the next one if it is new. */
  numberOf(hash: number): number {
    if (2 * this.#hashes.length >= this.#slots.length) this.#grow();
    return this.#slots[this.#find(hash)] ||= this.#hashes.push(hash);
  }

  #grow(): void {
    const hashes = this.#hashes;
    this.#slots = new Int32Array(2 * this.#slots.length);
    for (let i = 0; i < hashes.length; i++) this.#slots[this.#find(hashes[i]!)] = i + 1;
  }

  /** Where a hash is, or would go. */
  #find(hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let at = hash & mask;
    while (slots[at] !== 0 && this.#hashes[slots[at]! - 1] !== hash) at = at + 1 & mask;
    return at;
  }
}
