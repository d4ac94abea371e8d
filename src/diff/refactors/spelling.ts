// A function's operations as one row of words, whose hash is its mark. The same code can be spelled in other ways:
// with a call written out, a condition inverted, a loop as a callback. Each of these is a choice.

import {
  BY_NAME,
  type Fork,
  type Iteration,
  LOOP_METHODS,
  type Operation,
  STUB,
} from "../../instrument/table.ts";
import { upsert } from "../../shared/upsert.ts";
import type { Definition } from "../site_index.ts";
import { asWritten, isActive, type Part, type Variant, variantsOf } from "./forks.ts";

const withNames = (methods: readonly string[]): string[] =>
  methods.flatMap((method) => [method, method + BY_NAME]);
const LOOP_FORMS = [
  "loop",
  ...withNames(LOOP_METHODS),
  ...withNames(["filter"]).flatMap((filter) => withNames([`${filter}.map`, `${filter}.forEach`])),
];
/** Writing out calls within calls can double a spelling at each level. */
const MOST_WORDS = 20_000;

export type Choice =
  /** With `isAsync`, an `await` of the call is only there for the helper's own, and goes with the call. */
  | { kind: "call"; place: string; helper: Definition; isAsync: boolean }
  | { kind: "fork"; place: string; fork: Fork; file: string } & Variant
  | { kind: "loop"; place: string; loop: Iteration; file: string; form: string };

export interface Vocabulary {
  /** The functions that a word may call. */
  helpersOf(word: string): Definition[];
  /** What a call was before its function was renamed. */
  formerWord(word: string): string;
}

const variants = new Map<Fork, Variant[]>();

export class Spelling {
  readonly words: string[] = [];
  /** The choices that could be made on top of those that were. */
  readonly open: Choice[] = [];
  readonly #chosen: Map<string, Choice>;
  /** The places of each word that may be a call of a helper. */
  readonly #calls = new Map<string, { helpers: Definition[]; places: string[] }>();

  constructor(subject: Definition, choices: readonly Choice[] = [], readonly vocabulary?: Vocabulary) {
    this.#chosen = new Map(choices.map((choice) => [choice.place, choice]));
    this.#spell({ operations: subject.operations, path: "" }, [subject]);
    for (const [word, { helpers, places }] of this.#calls) {
      // Usually every call of a helper is new, and the word itself stands for them all.
      for (const place of [word, ...places.length > 1 ? places : []]) {
        for (const helper of helpers) {
          for (const isAsync of helper.isAsync ? [false, true] : [false]) {
            this.open.push({ kind: "call", place, helper, isAsync });
          }
        }
      }
    }
  }

  /** @param within The function that the operations are from, and those that it is written out in. */
  #spell(
    { operations, path, from = 0, to = operations.length }: Exclude<Part, string>,
    within: Definition[],
  ): void {
    for (let index = from; index < to; index++) {
      const [operation, place] = [operations[index]!, this.vocabulary ? `${path}/${index}` : ""];
      if (typeof operation === "string") {
        if (this.#word(operation, place, within)?.isAsync && operations[index + 1] === "await") index++;
      } else if ("form" in operation) this.#loop(operation, place, within);
      else this.#fork(operation, place, within);
    }
  }

  /** Returns the choice by which the word was written out, if it was. */
  #word(word: string, place: string, within: Definition[]): Choice & { kind: "call" } | undefined {
    const helpers =
      this.vocabulary?.helpersOf(word).filter((helper) =>
        !within.includes(helper) && helper.operations[0] !== STUB
      ) ?? [];
    const chosen = this.#chosen.get(place) ?? this.#chosen.get(word);
    if (chosen?.kind === "call" && helpers.includes(chosen.helper) && this.words.length < MOST_WORDS) {
      this.#spell({
        operations: chosen.helper.operations,
        path: `${place} ${chosen.helper.file} ${chosen.helper.name}`,
      }, [chosen.helper, ...within]);
      return chosen;
    }
    this.words.push(this.vocabulary?.formerWord(word) ?? word);
    if (helpers.length > 0) {
      upsert(this.#calls, word, () => ({ helpers, places: [] as string[] })).places.push(place);
    }
  }

  #loop(loop: Iteration, place: string, within: Definition[]): void {
    const chosen = this.#chosen.get(place);
    this.words.push(chosen?.kind === "loop" && chosen.loop === loop ? chosen.form : loop.form);
    this.#spell({ operations: loop.body, path: place }, within);
    this.words.push("end");
    if (chosen || !this.vocabulary || !LOOP_FORMS.includes(loop.form)) return;
    for (const form of LOOP_FORMS) {
      if (form !== loop.form) this.open.push({ kind: "loop", place, loop, file: within[0]!.file, form });
    }
  }

  #fork(fork: Fork, place: string, within: Definition[]): void {
    const chosen = this.#chosen.get(place);
    for (const part of chosen?.kind === "fork" && chosen.fork === fork ? chosen.parts : asWritten(fork)) {
      if (typeof part === "string") this.words.push(part);
      else this.#spell({ ...part, path: place + part.path }, within);
    }
    if (chosen || !this.vocabulary) return;
    const find = (): Variant[] => variantsOf(fork, activeText(fork.then) === activeText(fork.otherwise));
    for (const variant of upsert(variants, fork, find)) {
      this.open.push({ kind: "fork", place, fork, file: within[0]!.file, ...variant });
    }
  }
}

function activeText(operations: Operation[]): string {
  return new Spelling({ operations } as Definition).words.filter(isActive).join();
}
