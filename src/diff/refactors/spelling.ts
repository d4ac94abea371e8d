// A function's operations as one row of words, whose hash is its mark. The same code can be spelled in other ways:
// with a call written out, a condition inverted, a loop as a callback. Each of these is a choice.

import {
  type Fork,
  type Iteration,
  LOOP_METHODS,
  type Operation,
  PASSIVE,
  STUB,
} from "../../instrument/table.ts";
import { upsert } from "../../shared/upsert.ts";
import { callWord, type Definition } from "../site_index.ts";

const LOOP_FORMS = ["loop", ...LOOP_METHODS, "filter.map", "filter.forEach"];
/** Writing out calls within calls can double a spelling at each level. */
const MOST_WORDS = 20_000;

export type Choice =
  /** With `isAsync`, an `await` of the call is only there for the helper's own, and goes with the call. */
  | { kind: "call"; place: string; helper: Definition; isAsync: boolean }
  | {
    kind: "fork";
    place: string;
    fork: Fork;
    file: string;
    opposite: Operation[] | undefined;
    joint: Fork["joint"];
  }
  | { kind: "loop"; place: string; loop: Iteration; file: string; form: string };

export interface Vocabulary {
  /** The functions that a word may call. */
  helpersOf(word: string): Definition[];
  /** What a call was before its function was renamed. */
  formerWord(word: string): string;
}

type Variant = Pick<Choice & { kind: "fork" }, "opposite" | "joint">;

const variants = new Map<Fork, Variant[]>();

export class Spelling {
  readonly words: string[] = [];
  /** The choices that could be made on top of those that were. */
  readonly open: Choice[] = [];
  readonly #chosen: Map<string, Choice>;
  readonly #calls = new Map<Definition, string[]>();

  constructor(subject: Definition, choices: readonly Choice[] = [], readonly vocabulary?: Vocabulary) {
    this.#chosen = new Map(choices.map((choice) => [choice.place, choice]));
    this.#spell(subject.operations, "", [subject]);
    for (const [helper, places] of this.#calls) {
      // Usually every call of a helper is new, and the word itself stands for them all.
      for (const place of [callWord(helper.name), ...places.length > 1 ? places : []]) {
        for (const isAsync of helper.isAsync ? [false, true] : [false]) {
          this.open.push({ kind: "call", place, helper, isAsync });
        }
      }
    }
  }

  /** @param within The function that the operations are from, and those that it is written out in. */
  #spell(operations: readonly Operation[], path: string, within: Definition[]): void {
    for (let index = 0; index < operations.length; index++) {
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
      this.#spell(chosen.helper.operations, place, [chosen.helper, ...within]);
      return chosen;
    }
    this.words.push(this.vocabulary?.formerWord(word) ?? word);
    for (const helper of helpers) upsert(this.#calls, helper, () => []).push(place);
  }

  #loop(loop: Iteration, place: string, within: Definition[]): void {
    const chosen = this.#chosen.get(place);
    this.words.push(chosen?.kind === "loop" ? chosen.form : loop.form);
    this.#spell(loop.body, place, within);
    this.words.push("end");
    if (chosen || !this.vocabulary || !LOOP_FORMS.includes(loop.form)) return;
    for (const form of LOOP_FORMS) {
      if (form !== loop.form) this.open.push({ kind: "loop", place, loop, file: within[0]!.file, form });
    }
  }

  #fork(fork: Fork, place: string, within: Definition[]): void {
    const chosen = this.#chosen.get(place);
    const { opposite, joint } = chosen?.kind === "fork" ? chosen : { opposite: undefined, joint: fork.joint };
    const [first, second] = opposite ? ["otherwise", "then"] as const : ["then", "otherwise"] as const;
    this.#spell(opposite ?? fork.test, `${place}?`, within);
    this.words.push("?");
    this.#spell(fork[first], place + first, within);
    this.words.push(joint);
    this.#spell(fork[second], place + second, within);
    if (chosen || !this.vocabulary) return;
    for (const variant of upsert(variants, fork, () => variantsOf(fork))) {
      this.open.push({ kind: "fork", place, fork, file: within[0]!.file, ...variant });
    }
  }
}

/** The other ways to write a fork that do the same. */
function variantsOf(fork: Fork): Variant[] {
  if (fork.joint === "and" && !fork.isLast) return [];
  // With nothing to tell its sides apart, an inverted fork would spell like one whose condition was flipped.
  const isSymmetric = activeText(fork.then) === activeText(fork.otherwise);
  return [undefined, ...isSymmetric ? [] : fork.opposites].flatMap((opposite) => {
    const mayGoOn = fork.isLast && activeText(opposite ? fork.then : fork.otherwise) === "";
    return (["else", "or", ...mayGoOn ? ["and"] as const : []] as const)
      .filter((joint) => opposite || joint !== fork.joint).map((joint) => ({ opposite, joint }));
  });
}

function activeText(operations: Operation[]): string {
  return new Spelling({ operations } as Definition).words.filter(isActive).join();
}

export function isActive(word: string): boolean {
  return !word.startsWith(PASSIVE);
}
