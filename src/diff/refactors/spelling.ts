// A function's operations as one row of words, whose hash is its mark. The same code can be spelled in other ways:
// with a call written out, a condition inverted, a loop as a callback. Each of these is a choice.

import type { Operands } from "../../instrument/operands.ts";
import {
  BY_NAME,
  type Enclosure,
  type Fork,
  type Invocation,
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
  | { kind: "loop"; place: string; loop: Enclosure; file: string; form: string };

export interface Vocabulary {
  /** The functions that a word may call. */
  helpersOf(word: string): Definition[];
  /** What a call was before its function was renamed. */
  formerWord(word: string): string;
}

/** The function that some operations are from. */
interface Scope {
  definition: Definition;
  /** If it is written out: the function that called it, and with what. */
  caller?: Scope;
  operands?: Operands | undefined;
}

const variants = new Map<Fork, Variant[]>();

export interface Words {
  words: readonly string[];
  /** For each word, in the terms of the outermost function. Null for a call whose operands are not known. */
  operands: readonly (Operands | null | undefined)[];
}

export class Spelling implements Words {
  readonly words: string[] = [];
  readonly operands: Words["operands"][number][] = [];
  /** The choices that could be made on top of those that were. */
  readonly open: Choice[] = [];
  readonly #chosen: Map<string, Choice>;
  /** The places of each word that may be a call of a helper. */
  readonly #calls = new Map<string, { helpers: Definition[]; places: string[] }>();

  constructor(subject: Definition, choices: readonly Choice[] = [], readonly vocabulary?: Vocabulary) {
    this.#chosen = new Map(choices.map((choice) => [choice.place, choice]));
    this.#spell({ operations: subject.operations, path: "" }, { definition: subject });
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

  /** Returns whether the operations end in a `throw`. */
  #spell(
    { operations, path, from = 0, to = operations.length }: Exclude<Part, string>,
    scope: Scope,
  ): boolean {
    let throws = false;
    for (let index = from; index < to; index++) {
      const [operation, place] = [operations[index]!, this.vocabulary ? `${path}/${index}` : ""];
      throws = operation === "throw";
      if (typeof operation === "object" && "form" in operation) this.#loop(operation, place, scope);
      else if (typeof operation === "object" && "joint" in operation) this.#fork(operation, place, scope);
      else {
        const { word, operands }: Partial<Invocation> & { word: string } = typeof operation === "string"
          ? { word: operation }
          : operation;
        const choice = this.#choiceFor(word, place, scope);
        if (choice) throws = this.#writeOut(choice.helper, operands, place, scope);
        else this.#push(this.vocabulary?.formerWord(word) ?? word, scope, operands);
        if (choice?.isAsync && operations[index + 1] === "await") index++;
      }
    }
    return throws;
  }

  #push(word: string, scope: Scope, operands?: Operands): void {
    this.words.push(word);
    this.operands.push(operands && resolved(operands, scope));
  }

  #writeOut(helper: Definition, operands: Operands | undefined, place: string, caller: Scope): boolean {
    return this.#spell(
      { operations: helper.operations, path: `${place} ${helper.file} ${helper.name}` },
      { definition: helper, caller, operands: operands && resolved(operands, caller) },
    );
  }

  /** The choice by which a word is to be written out. If there is none, one is left open. */
  #choiceFor(word: string, place: string, scope: Scope): Choice & { kind: "call" } | undefined {
    const helpers =
      this.vocabulary?.helpersOf(word).filter((helper) =>
        !isWithin(scope, helper) && helper.operations[0] !== STUB
      ) ?? [];
    const chosen = this.#chosen.get(place) ?? this.#chosen.get(word);
    if (chosen?.kind === "call" && helpers.includes(chosen.helper) && this.words.length < MOST_WORDS) {
      return chosen;
    }
    if (helpers.length > 0) {
      upsert(this.#calls, word, () => ({ helpers, places: [] as string[] })).places.push(place);
    }
  }

  #loop(loop: Enclosure, place: string, scope: Scope): void {
    const chosen = this.#chosen.get(place);
    this.#push(
      chosen?.kind === "loop" && chosen.loop === loop ? chosen.form : loop.form,
      scope,
      loop.operands,
    );
    this.#spell({ operations: loop.body, path: place }, scope);
    this.#push("end", scope);
    if (chosen || !this.vocabulary || !LOOP_FORMS.includes(loop.form)) return;
    for (const form of LOOP_FORMS) {
      if (form !== loop.form) {
        this.open.push({ kind: "loop", place, loop, file: scope.definition.file, form });
      }
    }
  }

  #fork(fork: Fork, place: string, scope: Scope): void {
    const chosen = this.#chosen.get(place);
    let throws = false;
    for (const part of chosen?.kind === "fork" && chosen.fork === fork ? chosen.parts : asWritten(fork)) {
      // With a helper that throws written out, the code after the fork is reached only by the other way.
      if (typeof part === "string") this.#push(throws && part === "and" ? "or" : part, scope);
      throws = typeof part !== "string" && this.#spell({ ...part, path: place + part.path }, scope);
    }
    if (chosen || !this.vocabulary) return;
    const find = (): Variant[] => variantsOf(fork, activeText(fork.then) === activeText(fork.otherwise));
    for (const variant of upsert(variants, fork, find)) {
      this.open.push({ kind: "fork", place, fork, file: scope.definition.file, ...variant });
    }
  }
}

function isWithin(scope: Scope | undefined, definition: Definition): boolean {
  return !!scope && (scope.definition === definition || isWithin(scope.caller, definition));
}

function resolved(operands: Operands, { operands: given }: Scope): Operands {
  return given
    ? operands.map((atoms) => atoms.flatMap((atom) => typeof atom === "number" ? given[atom] ?? [] : atom))
    : operands;
}

function activeText(operations: Operation[]): string {
  return new Spelling({ operations } as Definition).words.filter(isActive).join();
}
