const { imul } = Math;

/**
 * A 53-bit hash that is the same on every machine. Snapshots store its values, so it must never change.
 *
 * It tells versions of a trace apart and is no defence against forgery. `node:crypto` would do that too, but
 * loading it costs every test file 20 ms.
 */
export class Hasher {
  #low = 0x2f6b1a93;
  #high = 0x51c7e40d;

  /** Mixes in 32 bits. */
  word(value: number): this {
    const low = imul(this.#low ^ value, 0x9e3779b1);
    const high = imul(this.#high + value | 0, 0x85ebca77);
    this.#low = (low ^ low >>> 15) + high | 0;
    this.#high = high ^ high >>> 13 ^ low << 7;
    return this;
  }

  /** Mixes in a safe integer, such as another hash. */
  integer(value: number): this {
    return this.word(value | 0).word(value / 0x1_0000_0000 | 0);
  }

  text(value: string | undefined): this {
    if (value === undefined) return this.word(-1);
    for (let i = 0; i < value.length; i++) this.word(value.charCodeAt(i));
    return this.word(value.length);
  }

  /** One that goes on from here, and leaves this one as it is. */
  fork(): Hasher {
    const fork = new Hasher();
    fork.#low = this.#low;
    fork.#high = this.#high;
    return fork;
  }

  bytes(value: Uint8Array): this {
    const view = new DataView(value.buffer, value.byteOffset, value.length);
    // `word`, written out: this runs over every cached module at start-up, before V8 would inline anything.
    let [low, high, i] = [this.#low, this.#high, 0];
    for (const end = value.length - 3; i < end; i += 4) {
      const word = view.getInt32(i, true);
      low = imul(low ^ word, 0x9e3779b1);
      high = imul(high + word | 0, 0x85ebca77);
      const mixed = (low ^ low >>> 15) + high | 0;
      high ^= high >>> 13 ^ low << 7;
      low = mixed;
    }
    [this.#low, this.#high] = [low, high];
    for (; i < value.length; i++) this.word(value[i]!);
    return this.word(value.length);
  }

  finish(): number {
    this.word(0x6d2b79f5).word(0x1b873593);
    return (this.#high >>> 11) * 0x1_0000_0000 + (this.#low >>> 0);
  }
}

/** A hash as 14 hexadecimal digits. */
export function hex(hash: number): string {
  return hash.toString(16).padStart(14, "0");
}

/** The hash of some text or bytes, as 14 hexadecimal digits. */
export function digest(data: string | Uint8Array): string {
  return hex((typeof data === "string" ? new Hasher().text(data) : new Hasher().bytes(data)).finish());
}
