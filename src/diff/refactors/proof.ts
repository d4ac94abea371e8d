// A snapshot has only the mark of a function's old code. To prove a refactor is to find a spelling of today's code
// that has that mark. The search is bounded, and what it does not find counts as a change.

import { BY_NAME, STUB } from "../../instrument/table.ts";
import { type Callee, keyOf } from "../change.ts";
import { callWord, type Definition } from "../site_index.ts";
import type { Former } from "./known_functions.ts";
import { hashIn, hashOfWords, hasMark, type Stretch, stretchesHashedAs } from "./marks.ts";
import { type Choice, Spelling, type Vocabulary, type Words } from "./spelling.ts";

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
  formerHelpers: readonly Former[];
}

export function prove(subject: Definition, oldMark: string, clues: Clues): Proof | undefined {
  /** By cost. Each is a stack, so that choices which cost nothing are all made before any is left out. */
  const queues: (Choice[][] | undefined)[] = [[[]]];
  const seen = new Set<string>();
  const folder = new CallFolder(oldMark, clues.formerHelpers);
  for (let cost = 0; cost < queues.length; cost++) {
    for (let choices; (choices = queues[cost]?.pop());) {
      const spelling = new Spelling(subject, choices, clues);
      const hash = hashOfWords(spelling.words);
      if (hasMark(spelling, oldMark, hash)) return { choices, inlined: [] };
      if (seen.has(hash)) continue;
      if (seen.add(hash).size > MOST_SPELLINGS) return undefined;
      const inlined = folder.search(spelling, choices);
      if (inlined) return { choices, inlined };
      for (const choice of spelling.open) {
        (queues[cost + costOf(choice, clues)] ??= []).push([...choices, choice]);
      }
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
  readonly #helpers: Map<string, Former[]>;
  readonly #seen = new Set<string>();
  #effort = 0;

  constructor(readonly oldMark: string, helpers: readonly Former[]) {
    this.#helpers = Map.groupBy(helpers, ({ mark }) => hashIn(mark));
    this.#helpers.delete(hashOfWords([STUB]));
  }

  search(spelling: Words, choices: readonly Choice[]): Callee[] | undefined {
    if (this.#helpers.size === 0) return undefined;
    // To write a call out and fold it again would do nothing but lose its operands.
    const writtenOut = new Set(
      choices.flatMap((choice) => choice.kind === "call" ? callWord(choice.helper.name) : []),
    );
    const queue = [{ code: spelling, inlined: [] as Callee[] }];
    for (const { code, inlined } of queue.values().take(MOST_FOLDINGS_FOLLOWED)) {
      if (this.#seen.size > MOST_FOLDINGS || this.#effort > MOST_EFFORT) return undefined;
      this.#effort += (code.words.length / 2) ** 2;
      for (const [helper, folded] of this.#foldings(code, writtenOut)) {
        const all = inlined.some((one) => keyOf(one) === keyOf(helper)) ? inlined : [...inlined, helper];
        const hash = hashOfWords(folded.words);
        if (hasMark(folded, this.oldMark, hash)) return all;
        if (!this.#seen.has(hash)) queue.push({ code: folded, inlined: all });
        this.#seen.add(hash);
      }
    }
    return undefined;
  }

  /** For each helper, the words with all of its stretches folded, and then with each one alone. */
  *#foldings(code: Words, writtenOut: ReadonlySet<string>): Generator<[Callee, Words]> {
    const { words, operands } = code;
    const byHash = Map.groupBy(stretchesHashedAs(words, this.#helpers.keys()), ({ hash }) => hash);
    const found = [...this.#helpers].flatMap(([hash, helpers]) => byHash.has(hash) ? helpers : [])
      .filter(({ name }) => !writtenOut.has(callWord(name)))
      .map((helper) => ({
        helper,
        stretches: byHash.get(hashIn(helper.mark))!.filter(({ start, end }) =>
          hasMark({ words: words.slice(start, end), operands: operands.slice(start, end) }, helper.mark)
        ),
      }));
    for (const isAll of [true, false]) {
      for (const { helper, stretches } of found) {
        const call = callWord(helper.name);
        for (const some of isAll ? [stretches] : stretches.map((stretch) => [stretch])) {
          yield [helper, { words: fold(words, some, [call]), operands: fold(operands, some, [null]) }];
          // An async helper was awaited itself, and its callers have no need of that any more.
          if (!words.includes("await")) continue;
          yield [helper, {
            words: fold(words, some, [call, "await"]),
            operands: fold(operands, some, [null, undefined]),
          }];
        }
      }
    }
  }
}

function fold<T>(row: readonly T[], stretches: Stretch[], call: T[]): T[] {
  const parts: (readonly T[])[] = [];
  let done = 0;
  for (const { start, end } of stretches) {
    if (start < done) continue;
    parts.push(row.slice(done, start), call);
    done = end;
  }
  return [...parts, row.slice(done)].flat();
}
