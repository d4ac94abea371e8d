// Finished calls, each distinct one stored once. A call is a site, a note and a list of (callee, rounds)
// pairs. Its id is its site when it has neither note nor callees, and otherwise the complement of its offset.

const imul = Math.imul;

const SITE = 0;
const NOTE = 1;
const LENGTH = 2;
const HASH = 3;
const HEADER = 4;

/** What is known of a call beyond its site and its callees. */
export interface Note {
  /** For an effect or a spied method. */
  name?: string;
  args?: string;
  result?: string;
  throws?: string;
  /** For an effect or a spied method: it goes on after it has returned. */
  async?: boolean;
  /** For a generator: this is not its first run. */
  resumed?: boolean;
  /** For a statement: what it is to the transaction of its connection. */
  transaction?: "begin" | "inside" | "end";
  /** The options keep it out of the snapshot. Where the site is HIDDEN, it is also synchronous. */
  leftOut?: boolean;
  /** It is at the deepest level that `depth` keeps. */
  deepest?: boolean;
  /** A promise stands for it, so that its caller could have waited. Noted only where causes are. */
  promised?: boolean;
}

export const NO_NOTE = 0;
/** The note of a generator that has been resumed, and of which no more is known. It is too common to look up. */
export const RESUMED = 1;
/** Likewise for a call that is left out, and for one at the deepest level. */
export const LEFT_OUT = 2;
export const DEEPEST = 3;

/** No two stored calls are closer together than this. */
export const SMALLEST_CALL: number = HEADER;

export class CallStore {
  /** How many integers are in use. Offset 0 stays free, to mean an empty slot of the table. */
  size = 1;
  #data = new Int32Array(1 << 10);
  #table = new Int32Array(1 << 8);
  #calls = 0;
  readonly #notes: Note[] = [{}, { resumed: true }, { leftOut: true }, { deepest: true }];
  readonly #noteIds: Record<string, number> = Object.create(null);

  /** The id of the call whose callees are `pairs[start..end]`. */
  intern(site: number, note: number, pairs: ArrayLike<number>, start: number, end: number): number {
    const length = end - start;
    if (length === 0 && note === NO_NOTE) return site;
    let hash = imul(site, 31) + note | 0;
    for (let i = start; i < end; i += 2) {
      hash = imul(hash ^ pairs[i]!, 0x9e3779b1) + pairs[i + 1]! ^ hash >>> 15;
    }

    const data = this.#data;
    const table = this.#table;
    const mask = table.length - 1;
    for (let slot = (hash ^ hash >>> 16) & mask;; slot = slot + 1 & mask) {
      const at = table[slot]!;
      if (at === 0) return ~this.#add(site, note, hash, pairs, start, end);
      if (data[at + HASH] !== hash || data[at + SITE] !== site || data[at + NOTE] !== note) continue;
      if (data[at + LENGTH] !== length) continue;
      let i = 0;
      while (i < length && data[at + HEADER + i] === pairs[start + i]) i++;
      if (i === length) return ~at;
    }
  }

  noteId(note: Note): number {
    const key =
      `${note.name}\0${note.args}\0${note.result}\0${note.throws}\0${note.async}\0${note.resumed}\0${note.transaction}`
      + `\0${note.leftOut}\0${note.deepest}\0${note.promised}`;
    const known = this.#noteIds[key];
    if (known !== undefined) return known;
    this.#notes[this.#notes.length] = note;
    return this.#noteIds[key] = this.#notes.length - 1;
  }

  siteOf(call: number): number {
    return call > 0 ? call : this.#data[~call + SITE]!;
  }

  noteOf(call: number): Note {
    return this.#notes[call > 0 ? NO_NOTE : this.#data[~call + NOTE]!]!;
  }

  /** Visits the stored pairs of a call. Stretches are not opened. */
  forEachPair(call: number, visit: (callee: number, rounds: number) => void): void {
    if (call > 0) return;
    const data = this.#data;
    const start = ~call + HEADER;
    for (let i = start, end = start + data[~call + LENGTH]!; i < end; i += 2) visit(data[i]!, data[i + 1]!);
  }

  /** Every stored call, each after its callees. */
  *calls(): Generator<number> {
    for (let at = 1; at < this.size; at += HEADER + this.#data[at + LENGTH]!) yield ~at;
  }

  #add(
    site: number,
    note: number,
    hash: number,
    pairs: ArrayLike<number>,
    start: number,
    end: number,
  ): number {
    const at = this.size;
    const needed = at + HEADER + end - start;
    if (needed > this.#data.length) {
      const grown = new Int32Array(needed * 2);
      for (let i = 0; i < at; i++) grown[i] = this.#data[i]!;
      this.#data = grown;
    }
    if (++this.#calls * 2 > this.#table.length) this.#growTable();
    const data = this.#data;
    data[at + SITE] = site;
    data[at + NOTE] = note;
    data[at + LENGTH] = end - start;
    data[at + HASH] = hash;
    for (let i = start; i < end; i++) data[at + HEADER + i - start] = pairs[i]!;
    this.size = needed;
    this.#index(this.#table, at);
    return at;
  }

  #growTable(): void {
    const table = new Int32Array(this.#table.length * 2);
    for (let at = 1; at < this.size; at += HEADER + this.#data[at + LENGTH]!) this.#index(table, at);
    this.#table = table;
  }

  #index(table: Int32Array, at: number): void {
    const hash = this.#data[at + HASH]!;
    const mask = table.length - 1;
    let slot = (hash ^ hash >>> 16) & mask;
    while (table[slot] !== 0) slot = slot + 1 & mask;
    table[slot] = at;
  }
}
