// A function's operations as one row of words, whose hash is its mark. The same code can be spelled in other ways:
// with a call written out, a condition inverted, a loop as a callback. Each of these is a choice.

import type { Operands } from "../../instrument/operands.ts";
import {
  BY_NAME,
  type Enclosure,
  type Fork,
  type Invocation,
  isNote,
  LOOP_METHODS,
  type Note,
  type Operation,
  STUB,
  type Use,
} from "../../instrument/table.ts";
import { upsert } from "../../shared/upsert.ts";
import type { Definition } from "../site_index.ts";
import { activeFrom, type ControlFlow, ControlFlowBuilder, type Label } from "./control_flow.ts";
import { asWritten, isActive, type Part, type Variant, variantsOf } from "./forks.ts";

const withNames = (methods: readonly string[]): string[] =>
  methods.flatMap((method) => [method, method + BY_NAME]);
const LOOP_FORMS = [
  "loop",
  ...withNames(LOOP_METHODS),
  ...withNames(["filter"]).flatMap((filter) => withNames([`${filter}.map`, `${filter}.forEach`])),
];
/** Their rounds have the same words as those of some other method, and yet they give another result. */
const DISTINCT_METHOD = /^(?:some|every|find|findIndex|flatMap)$/;
const JOINTS = ["else", "or", "and"];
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
  /** The arguments that its caller still needs. */
  live?: number[] | undefined;
  /** What becomes of its result, and whether that is awaited. */
  use: Use | undefined;
  isAwaited: boolean;
  /** How many `try` blocks were open at its start. */
  tries: number;
  labels: Map<number, Label>;
}

const variants = new Map<Fork, Variant[]>();

export interface Words {
  words: readonly string[];
  /** For each word, in the terms of the outermost function. Null for a call whose operands are not known. */
  operands: readonly (Operands | null | undefined)[];
  controlFlow(): ControlFlow;
}

export class Spelling implements Words {
  readonly words: string[] = [];
  readonly operands: Words["operands"][number][] = [];
  /** The choices that could be made on top of those that were. */
  readonly open: Choice[] = [];
  readonly #chosen: Map<string, Choice>;
  /** The places of each word that may be a call of a helper. */
  readonly #calls = new Map<string, { helpers: Definition[]; places: string[] }>();
  readonly #flow = new ControlFlowBuilder();
  /** The joints of the guards that leave a helper, and that are spelled as if they left more. */
  readonly #helperGuards: number[] = [];
  /** The `try` blocks that are open, in the innermost closure. */
  #tries = 0;
  /** A choice has changed what waits for what. */
  #movesAwait = false;
  /** A helper that is written out does not hand on a value as the same code in its caller would. */
  #losesValue = false;

  constructor(subject: Definition, choices: readonly Choice[] = [], readonly vocabulary?: Vocabulary) {
    this.#chosen = new Map(choices.map((choice) => [choice.place, choice]));
    this.#spell(
      { operations: subject.operations, path: "" },
      { definition: subject, use: "returned", isAwaited: false, tries: 0, labels: new Map() },
    );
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

  readonly controlFlow = (): ControlFlow => this.#flow.finish();

  /**
   * Whether the words do what the code does.
   *
   * @param hasControlFlow They will be held against a mark that has the hash of its control flow.
   */
  isFaithful(hasControlFlow: boolean): boolean {
    return !this.#movesAwait && !(hasControlFlow ? this.#losesValue : this.#losesGuard());
  }

  /** With no hash to go by, this still tells a guard that lets its caller go on, where the old one cannot have. */
  #losesGuard(): boolean {
    const { words } = this;
    return this.#helperGuards.some((joint) => {
      const flow = this.controlFlow();
      const target = activeFrom(flow.links[joint - 1]!.next, words, flow);
      const isElseIf = words.slice(joint, target).includes("?");
      return target < words.length && !isElseIf && words[target] !== "end" && words[target - 1] !== "end";
    });
  }

  /** Returns whether the operations end in a `throw`. */
  #spell(
    { operations, path, from = 0, to = operations.length }: Exclude<Part, string>,
    scope: Scope,
  ): boolean {
    let throws = false;
    for (let index = from; index < to; index++) {
      const [operation, place] = [operations[index]!, this.vocabulary ? `${path}/${index}` : ""];
      if (isNote(operation)) {
        this.#note(operation, scope);
        continue;
      }
      throws = operation === "throw";
      if (typeof operation === "object" && "form" in operation) this.#loop(operation, place, scope);
      else if (typeof operation === "object" && "joint" in operation) this.#fork(operation, place, scope);
      else {
        const call: Invocation = typeof operation === "string" ? { word: operation } : operation;
        const choice = this.#choiceFor(call.word, place, scope);
        const isAwaited = operations[index + 1] === "await";
        if (choice) throws = this.#writeOut(choice.helper, call, isAwaited, place, scope);
        else this.#push(this.vocabulary?.formerWord(call.word) ?? call.word, scope, call);
        if (choice?.isAsync && isAwaited) index++;
      }
    }
    return throws;
  }

  #push(word: string, scope: Scope, { operands, use }: Pick<Invocation, "operands" | "use"> = {}): void {
    this.words.push(word);
    this.operands.push(operands && resolved(operands, scope));
    this.#flow.addWord(useIn(scope, use) === "unused", this.#tries > 0);
    this.#flow.returnsValue ||= useIn(scope, use) === "returned";
  }

  #note(note: Note, scope: Scope): void {
    switch (note.note) {
      case "jump":
        return this.#flow.addJump(upsert(scope.labels, note.id, () => ({})));
      case "label":
        this.#flow.addLabel(upsert(scope.labels, note.id, () => ({})));
        // Several closures of one name are spelled in a row, and each numbers its labels anew.
        return void scope.labels.delete(note.id);
      case "enters try":
      case "leaves try":
        return void (this.#tries += note.note === "enters try" ? 1 : -1);
      case "result":
        this.#flow.returnsValue ||= useIn(scope, note.use) === "returned";
        this.#losesValue ||= note.isPure && useIn(scope, note.use) === "unused";
        return;
      case "assigns":
        this.#losesValue ||= !!scope.live?.includes(note.parameter);
    }
  }

  #writeOut(
    helper: Definition,
    call: Invocation,
    isAwaitedHere: boolean,
    place: string,
    caller: Scope,
  ): boolean {
    const use = useIn(caller, call.use);
    const isAwaited = isAwaitedHere
      || call.use === "returned" && caller.isAwaited && this.#tries === caller.tries;
    const start = this.words.length;
    const throws = this.#spell(
      { operations: helper.operations, path: `${place} ${helper.file} ${helper.name}` },
      {
        definition: helper,
        caller,
        operands: call.operands && resolved(call.operands, caller),
        live: call.live,
        use,
        isAwaited,
        tries: this.#tries,
        labels: new Map(),
      },
    );
    const isHandedOn = use === "returned" || use === "passed";
    if (helper.isAsync && !isAwaited) {
      this.#movesAwait ||= this.#tries > 0 || !isHandedOn && this.words.includes("await", start);
    }
    const isCall = call.word.endsWith("()") && !call.word.startsWith("new ");
    this.#losesValue ||= isCall && !use && !throws && (isAwaited || !helper.isAsync)
      && !hasResult(helper.operations)
      && !this.words.includes("yield", start);
    return throws;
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
    const form = chosen?.kind === "loop" && chosen.loop === loop ? chosen.form : loop.form;
    const [start, tries] = [this.words.length, this.#tries];
    this.#push(form, scope, loop);
    if (form === "closure") this.#tries = 0;
    this.#spell({ operations: loop.body, path: place }, scope);
    this.#tries = tries;
    this.#push("end", scope);
    // A loop waits for each round, and a method does not wait for its callback.
    this.#movesAwait ||= (form === "loop") !== (loop.form === "loop") && this.words.includes("await", start);
    if (chosen || !this.vocabulary || !LOOP_FORMS.includes(loop.form)) return;
    for (const form of LOOP_FORMS) {
      if (mayReplace(form, loop.form)) {
        this.open.push({ kind: "loop", place, loop, file: scope.definition.file, form });
      }
    }
  }

  #fork(fork: Fork, place: string, scope: Scope): void {
    const chosen = this.#chosen.get(place);
    let throws = false;
    /** Where the first side of the fork goes on, once the second has been spelled. */
    let end: Label | undefined;
    for (const part of chosen?.kind === "fork" && chosen.fork === fork ? chosen.parts : asWritten(fork)) {
      if (typeof part === "object") {
        throws = this.#spell({ ...part, path: place + part.path }, scope);
        if (end) this.#flow.addLabel(end);
        end = undefined;
      } else if (!JOINTS.includes(part)) this.#push(part, scope);
      else {
        const isHelperGuard = part === "or" && scope.caller && !throws && fork.opposites.length > 0;
        if (isHelperGuard) this.#helperGuards.push(this.words.length);
        this.#flow.addJump(end ??= {});
        // With a helper that throws written out, the code after the fork is reached only by the other way.
        this.#push(throws && part === "and" ? "or" : part, scope);
      }
      if (typeof part === "string") throws = false;
    }
    if (end) this.#flow.addLabel(end);
    if (chosen || !this.vocabulary) return;
    const find = (): Variant[] => variantsOf(fork, activeText(fork.then) === activeText(fork.otherwise));
    for (const variant of upsert(variants, fork, find)) {
      this.open.push({ kind: "fork", place, fork, file: scope.definition.file, ...variant });
    }
  }
}

function useIn(scope: Scope, use: Use | undefined): Use | undefined {
  return use === "returned" ? scope.use : use;
}

/** Whether some path of a function returns a value. */
function hasResult(operations: readonly Operation[]): boolean {
  return operations.some((operation) => {
    if (typeof operation === "string") return false;
    if ("joint" in operation) {
      return hasResult([...operation.test, ...operation.then, ...operation.otherwise]);
    }
    return "body" in operation
      ? hasResult(operation.body)
      : "use" in operation && operation.use === "returned";
  });
}

function mayReplace(form: string, own: string): boolean {
  const methods = [form, own].map((one) => one.replaceAll(BY_NAME, ""));
  return form !== own
    && (methods[0] === methods[1] || methods.includes("loop")
      || !methods.some((method) => DISTINCT_METHOD.test(method)));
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
