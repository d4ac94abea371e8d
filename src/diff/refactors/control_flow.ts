// The words of a spelling are the same whether a `return` leaves the function or only a helper, and whether a loop is
// broken off or goes on. This adds what tells those apart: which word runs after which, and which results are dropped.
// Its hash is the last part of a mark.
//
//   if (!allowed()) return; wipe();       after the `?` comes the end
//   guard(); wipe();                      with the `if` in `guard`, after the `?` comes `wipe()`

import { Hasher } from "../../shared/hash.ts";
import { isActive } from "./forks.ts";

const DIGITS = 3;
/** So many of the links that have an alternative are tried both ways. The rest go with the last of those. */
const MAX_ALTERNATIVES = 3;

/** What follows a word. */
export interface Link {
  /** The index of the word that runs next, or the number of words at the end. For a joint, where a false test leads. */
  next: number;
  /** It is a call whose result is dropped. */
  isUnused: boolean;
  isInTry: boolean;
  /** For a call that is put back in the place of inlined code: that its result may have been used, or returned. */
  alternative?: "used" | "returned" | undefined;
}

export interface ControlFlow {
  /** One for each word. */
  links: readonly Link[];
  /** Some path returns a value. Undefined where that is not known. */
  returnsValue: boolean | undefined;
}

/** A place in a spelling. Every jump leads forward. */
export interface Label {
  target?: number;
}

/** Takes the words of a spelling in order, with the jumps and labels between them. */
export class ControlFlowBuilder {
  returnsValue = false;
  readonly #items: (Omit<Link, "next"> | { jump: Label } | { label: Label })[] = [];
  #words = 0;
  #flow: ControlFlow | undefined;

  addWord(isUnused: boolean, isInTry: boolean): void {
    this.#items.push({ isUnused, isInTry });
    this.#words++;
  }

  addJump(jump: Label): void {
    this.#items.push({ jump });
  }

  addLabel(label: Label): void {
    this.#items.push({ label });
  }

  /** Also gives each label its target. */
  finish(): ControlFlow {
    if (this.#flow) return this.#flow;
    const links: Link[] = [];
    let next = this.#words;
    for (const item of this.#items.toReversed()) {
      if ("label" in item) item.label.target = next;
      else if ("jump" in item) next = item.jump.target ?? next;
      else next = this.#words - links.push({ ...item, next });
    }
    return this.#flow = { links: links.reverse(), returnsValue: this.returnsValue };
  }
}

/** The first word from a place on that does something. Words that only read or make a value move about freely. */
export function activeFrom(place: number, words: readonly string[], { links }: ControlFlow): number {
  while (place >= 0 && place < words.length && !isActive(words[place]!)) place = links[place]!.next;
  return place;
}

/** The hashes that a control flow may have. It has one, unless some of it is not known. */
export function hashesOf(words: readonly string[], flow: ControlFlow): string[] {
  const active = [...words.keys()].filter((index) => isActive(words[index]!));
  const ranks = new Map([...active, words.length].map((index, rank) => [index, rank]));
  const unknown = active.filter((index) => flow.links[index]!.alternative);
  const guesses = Array.from(
    { length: 2 ** Math.min(unknown.length, MAX_ALTERNATIVES) },
    (_, guess) => guess,
  );
  return guesses.flatMap((guess) =>
    (flow.returnsValue === undefined ? [false, true] : [flow.returnsValue]).map((returnsValue) => {
      const hasher = new Hasher().word(+returnsValue);
      for (const index of active) {
        const { next, isUnused, alternative } = flow.links[index]!;
        const isTaken = alternative && guess >> Math.min(unknown.indexOf(index), MAX_ALTERNATIVES - 1) & 1;
        const target = isTaken && alternative === "returned" ? words.length : activeFrom(next, words, flow);
        hasher.word(words[index] === "throw" ? -1 : ranks.get(target) ?? -2).word(+(isUnused && !isTaken));
      }
      return (hasher.finish() % 16 ** DIGITS).toString(16).padStart(DIGITS, "0");
    })
  );
}
