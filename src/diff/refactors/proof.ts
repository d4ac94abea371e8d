// A snapshot has only the mark of a function's old code. To prove a refactor is to find a spelling of today's code
// that has that mark. The search is bounded, and what it does not find counts as a change.

import { BY_NAME, STUB } from "../../instrument/table.ts";
import { type Callee, keyOf } from "../change.ts";
import { callWord, type Definition } from "../site_index.ts";
import { markOf, type Stretch, stretchesMarked } from "./marks.ts";
import { type Choice, Spelling, type Vocabulary } from "./spelling.ts";

const MOST_SPELLINGS = 1500;
/** Looking for inlined code takes the square of a spelling's length. This bounds the sum of those. */
const MOST_EFFORT = 6_000_000;
const MOST_FOLDINGS = 2500;
/** Of one spelling, so that a helper that fits anywhere leaves the other spellings their turn. */
const MOST_FOLDINGS_FOLLOWED = 48;

export interface Proof {
  /** What makes today's code read like the old. */
  choices: readonly Choice[];
  /** The functions whose old code stands in today's. */
  inlined: readonly Callee[];
}

export interface Clues extends Vocabulary {
  /** Whether the traces suggest that calls of a function are new here. */
  isLikelyNew(helper: Definition): boolean;
  /** The functions that may have been inlined, with their old marks, the likeliest first. */
  formerHelpers: readonly (Callee & { mark: string })[];
}

export function prove(subject: Definition, oldMark: string, clues: Clues): Proof | undefined {
  /** By cost. Each is a stack, so that choices which cost nothing are all made before any is left out. */
  const queues: (Choice[][] | undefined)[] = [[[]]];
  const seen = new Set<string>();
  const folder = new CallFolder(oldMark, clues.formerHelpers);
  for (let cost = 0; cost < queues.length; cost++) {
    for (let choices; (choices = queues[cost]?.pop());) {
      const { words, open } = new Spelling(subject, choices, clues);
      const mark = markOf(words);
      if (mark === oldMark) return { choices, inlined: [] };
      if (seen.has(mark)) continue;
      if (seen.add(mark).size > MOST_SPELLINGS) return undefined;
      const inlined = folder.search(words);
      if (inlined) return { choices, inlined };
      for (const choice of open) (queues[cost + costOf(choice, clues)] ??= []).push([...choices, choice]);
    }
  }
  return undefined;
}

function costOf(choice: Choice, clues: Clues): number {
  if (choice.kind === "fork") return choice.isTurned ? 3 : 2;
  if (choice.kind === "loop") {
    const [form, other] = [choice.form, choice.loop.form].map((form) => form.replaceAll(BY_NAME, ""));
    return form === other
        || [choice.form, choice.loop.form].includes("loop") && !choice.form.includes(BY_NAME)
      ? 3
      : 5;
  }
  const isAsExpected = choice.place === callWord(choice.helper.name);
  return (clues.isLikelyNew(choice.helper) ? 0 : 2) + (isAsExpected ? 0 : 2);
}

/** Puts calls back in the place of inlined code. */
class CallFolder {
  readonly #helpers: Map<string, Callee[]>;
  readonly #seen = new Set<string>();
  #effort = 0;

  constructor(readonly oldMark: string, helpers: Clues["formerHelpers"]) {
    this.#helpers = Map.groupBy(helpers, ({ mark }) => mark);
    this.#helpers.delete(markOf([STUB]));
  }

  search(words: readonly string[]): Callee[] | undefined {
    if (this.#helpers.size === 0) return undefined;
    const queue = [{ words, inlined: [] as Callee[] }];
    for (const { words, inlined } of queue.values().take(MOST_FOLDINGS_FOLLOWED)) {
      if (this.#seen.size > MOST_FOLDINGS || this.#effort > MOST_EFFORT) return undefined;
      this.#effort += (words.length / 2) ** 2;
      for (const [helper, folded] of this.#foldings(words)) {
        const mark = markOf(folded);
        const all = inlined.some((one) => keyOf(one) === keyOf(helper)) ? inlined : [...inlined, helper];
        if (mark === this.oldMark) return all;
        if (!this.#seen.has(mark)) queue.push({ words: folded, inlined: all });
        this.#seen.add(mark);
      }
    }
    return undefined;
  }

  /** For each helper, the words with all of its stretches folded, and then with each one alone. */
  *#foldings(words: readonly string[]): Generator<[Callee, string[]]> {
    const byMark = Map.groupBy(stretchesMarked(words, this.#helpers.keys()), ({ mark }) => mark);
    for (const isAll of [true, false]) {
      for (const [mark, helpers] of this.#helpers) {
        const stretches = byMark.get(mark) ?? [];
        for (const helper of stretches.length > 0 ? helpers : []) {
          for (const some of isAll ? [stretches] : stretches.map((stretch) => [stretch])) {
            const call = callWord(helper.name);
            yield [helper, fold(words, some, [call])];
            // An async helper was awaited itself, and its callers have no need of that any more.
            if (words.includes("await")) yield [helper, fold(words, some, [call, "await"])];
          }
        }
      }
    }
  }
}

function fold(words: readonly string[], stretches: Stretch[], call: string[]): string[] {
  const parts: (readonly string[])[] = [];
  let done = 0;
  for (const { start, end } of stretches) {
    if (start < done) continue;
    parts.push(words.slice(done, start), call);
    done = end;
  }
  return [...parts, words.slice(done)].flat();
}
