import { STUB } from "../../instrument/table.ts";
import type { Trace } from "../../reduce/trace.ts";
import { upsert } from "../../shared/upsert.ts";
import { type Callee, functionKey, keyOf, type Sources } from "../change.ts";
import { callWord, type Definition, SiteIndex } from "../site_index.ts";
import type { CallGraph } from "./call_graph.ts";
import { byKey, type Former, KnownFunctions } from "./known_functions.ts";
import { currentMark, hashIn, hashOfWords, hasMark, isSameMark } from "./marks.ts";
import { type Clues, type Proof, prove } from "./proof.ts";
import { Spelling } from "./spelling.ts";

type Named = Pick<Callee, "name" | "file">;

/** A word such as `get()` can have a function in every class. */
const MOST_NAMESAKES = 4;

/** The tests of a file mostly need the same proofs. */
const proofs = new WeakMap<Definition, Map<string, Proof | undefined>>();

/** What is known of the code on each side: the marks of the old, and the marks or the operations of the new. */
export class Versions {
  readonly code: SiteIndex | undefined;
  readonly #old: Map<string, Former>;
  readonly #new: Map<string, Former>;
  /** The old identity of each renamed function, by its new key. */
  readonly #origins = new Map<string, Callee>();
  readonly #heirs = new Map<string, Callee>();
  readonly #formerWords = new Map<string, string>();
  #others: ReadonlyMap<string, Former> | undefined;
  #gone: Former[] | undefined;

  /** @param known They include functions that this test does not run. */
  constructor(
    before: Trace,
    after: Trace,
    readonly sources: Sources | undefined,
    readonly known: KnownFunctions = new KnownFunctions(),
  ) {
    this.code = sources instanceof SiteIndex ? sources : undefined;
    this.#old = byKey(before.code ?? []);
    this.#new = byKey(after.code ?? []);
  }

  stillHas({ name, file }: Named): boolean {
    return this.sources?.lineOf(name, file) !== undefined;
  }

  hadBefore(callee: Named): boolean {
    this.#lookFurther();
    return !!this.#oldAt(functionKey(callee));
  }

  hasMark(old: Named): boolean {
    return !!this.#oldAt(functionKey(old));
  }

  originOf(callee: Callee): Callee {
    return this.#origins.get(keyOf(callee)) ?? callee;
  }

  heirOf(old: Callee): Callee {
    return this.#heirs.get(keyOf(old)) ?? old;
  }

  noteRename(was: Callee, callee: Callee): void {
    this.#origins.set(keyOf(callee), was);
    this.#heirs.set(keyOf(was), callee);
    this.#formerWords.set(callWord(callee.name), callWord(was.name));
  }

  /** Whether a function has no operations, on whichever side has it. */
  isStub(key: string): boolean {
    return hashIn((this.#new.get(key) ?? this.#oldAt(key))?.mark ?? "") === hashOfWords([STUB]);
  }

  /** Whether a callback now goes to another function, such as `sort` for `toSorted`, which was not merely renamed. */
  hasOtherReceiver(old: Named, heir: Named): boolean {
    const [was, now] = [old, heir].map(({ name }) =>
      /^(?:\S*\.)?([^\s.]+)(?: .*)? callback$/.exec(name)?.[1]
    );
    if (was === undefined || now === undefined) return false;
    return was !== now && this.#formerWords.get(`${now}()`) !== `${was}()`;
  }

  /** Whether two functions differ at most in the names of those that they call. */
  isSameCode(old: Named, heir: Named): boolean {
    const mark = this.#oldAt(functionKey(old))?.mark;
    if (mark === undefined) return false;
    const definition = this.#definitionOf(functionKey(heir));
    if (!definition) return isSameMark(mark, this.#new.get(functionKey(heir))?.mark);
    const formerWord = this.#wordsOf(old, heir);
    return isSameMark(mark, currentMark(definition))
      || hasMark(new Spelling(definition, [], { formerWord, helpersOf: () => [] }), mark);
  }

  /**
   * How `heir` came from `old`. Undefined if no refactor accounts for it.
   *
   * @param keyBefore What `before` knows the function as.
   */
  prove(
    old: Named,
    heir: Named,
    before: CallGraph,
    after: CallGraph,
    keyBefore: string = functionKey(old),
  ): Proof | undefined {
    if (this.isSameCode(old, heir)) return { choices: [], inlined: [] };
    const [oldKey, newKey] = [functionKey(old), functionKey(heir)];
    const [mark, definition] = [this.#oldAt(oldKey)?.mark, this.#definitionOf(newKey)];
    if (mark === undefined || !definition) return undefined;
    this.#lookFurther();
    const likelyNew = this.#gained(after, newKey, before, keyBefore);
    const formerHelpers = [
      ...[...this.#gained(before, keyBefore, after, newKey)].flatMap((key) => this.#formerOf(key) ?? []),
      ...this.#gone!.filter((former) => !this.#heirs.has(keyOf(former))),
    ].filter((former, index, all) => all.indexOf(former) === index && keyOf(former) !== oldKey);
    const isLikelyNew = (helper: Definition): boolean => likelyNew.has(keyOf(helper));
    // What is imported under another name, or as a default, is called by a word that names no function.
    const { words } = new Spelling(definition);
    const aliased = [...after.calleesOf(newKey).keys()].filter((key) => likelyNew.has(key))
      .flatMap((key) => this.code!.definitionOf(key) ?? [])
      .filter((helper) => helper.file !== heir.file && !words.includes(callWord(helper.name)));
    const clues: Clues = {
      formerHelpers,
      isLikelyNew,
      formerWord: this.#wordsOf(old, heir),
      helpersOf: (word) => {
        const named = this.code!.calledBy(word);
        const candidates = named.length === 0 && word.endsWith("()") ? aliased : named;
        return candidates.filter((helper) => isLikelyNew(helper) || !this.#formerOf(keyOf(helper)))
          .sort((a, b) =>
            +isLikelyNew(b) - +isLikelyNew(a) || +(b.file === heir.file) - +(a.file === heir.file)
          )
          .slice(0, MOST_NAMESAKES);
      },
    };
    const question = [mark, oldKey, ...likelyNew, ...formerHelpers.map(keyOf), ...this.#formerWords].join();
    if (!proofs.has(definition)) proofs.set(definition, new Map());
    return upsert(proofs.get(definition)!, question, () => prove(definition, mark, clues));
  }

  /** Code that is read from a file may have been edited since its trace was stored. */
  #definitionOf(key: string): Definition | undefined {
    const [definition, stored] = [this.code?.definitionOf(key), this.#new.get(key)];
    return definition && (!stored || isSameMark(stored.mark, currentMark(definition)))
      ? definition
      : undefined;
  }

  #oldAt(key: string): Former | undefined {
    return this.#old.get(key) ?? this.#others?.get(key);
  }

  #formerOf(key: string): Former | undefined {
    const origin = this.#origins.get(key);
    return this.#oldAt(origin ? keyOf(origin) : key);
  }

  /** What a host calls more often on one side, and in turn what those call that the other side never does. */
  #gained(side: CallGraph, host: string, other: CallGraph, counterpart: string): Set<string> {
    const keys = [...side.calleesOf(host)].filter(([key, times]) =>
      times > (other.calleesOf(counterpart).get(key) ?? 0)
    );
    const found = new Set(keys.map(([key]) => key));
    for (const key of found) {
      for (const callee of side.calleesOf(key).keys()) if (!other.census.has(callee)) found.add(callee);
    }
    return found;
  }

  #wordsOf(old: Named, heir: Named): (word: string) => string {
    const [own, former] = [callWord(heir.name), callWord(old.name)];
    return (word) => word === own && own !== former ? former : this.#formerWords.get(word) ?? word;
  }

  /** Takes in the functions that only other tests ran. Today's code may call them, under a new name too. */
  #lookFurther(): void {
    if (this.#gone) return;
    const { code } = this;
    const goneElsewhere = code
      ? this.known.goneFrom(code).filter((former) => !this.#old.has(keyOf(former)))
      : [];
    this.#others = this.known.all;
    this.#gone = [...this.#old.values().filter((former) => code && !this.stillHas(former)), ...goneElsewhere];
    for (const former of goneElsewhere) {
      const heirs = code!.definitionsIn(former.file)
        .filter((heir) => !this.#oldAt(keyOf(heir)) && isSameMark(former.mark, currentMark(heir)));
      if (heirs.length === 1) this.#formerWords.set(callWord(heirs[0]!.name), callWord(former.name));
    }
  }
}
