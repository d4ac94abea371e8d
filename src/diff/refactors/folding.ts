// Puts calls back in the place of inlined code, so that today's function can be held against its old mark.

import { STUB } from "../../instrument/table.ts";
import { type Callee, keyOf } from "../change.ts";
import { callWord } from "../site_index.ts";
import { activeFrom, type ControlFlow, type Link } from "./control_flow.ts";
import { isActive } from "./forks.ts";
import type { Former } from "./known_functions.ts";
import { hashIn, hashOfWords, hasMark, knowsControlFlow, type Stretch, stretchesHashedAs } from "./marks.ts";
import type { Choice, Words } from "./spelling.ts";

/** Looking for inlined code takes the square of a spelling's length. This bounds the sum of those. */
const MAX_EFFORT = 6_000_000;
const MAX_FOLDINGS = 2500;
/** Of one spelling, so that a helper that fits anywhere leaves the other spellings their turn. */
const MAX_FOLDINGS_FOLLOWED = 48;

/** Words that are the old code of a helper. */
interface Inlined extends Stretch {
  /** Where the code goes on after them. */
  exit: number;
  /** The helper's result is `dropped` here, it may have been `used`, there was `none`, or it only `throws`. */
  result: "dropped" | "used" | "none" | "throws";
}

/** How a call may have stood, other than as a statement by itself. */
const ALTERNATIVES = { dropped: undefined, used: "used", none: "used", throws: "returned" } as const;

export class CallFolder {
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
    for (const { code, inlined } of queue.values().take(MAX_FOLDINGS_FOLLOWED)) {
      if (this.#seen.size > MAX_FOLDINGS || this.#effort > MAX_EFFORT) return undefined;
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
    const byHash = Map.groupBy(stretchesHashedAs(code.words, this.#helpers.keys()), ({ hash }) => hash);
    const found = [...this.#helpers].flatMap(([hash, helpers]) => byHash.has(hash) ? helpers : [])
      .filter(({ name }) => !writtenOut.has(callWord(name)))
      .map((helper) => ({
        helper,
        stretches: byHash.get(hashIn(helper.mark))!.flatMap((stretch) =>
          asInlined(code, stretch, helper.mark) ?? []
        ),
      }));
    for (const isAll of [true, false]) {
      for (const { helper, stretches } of found) {
        const call = callWord(helper.name);
        for (const some of isAll ? [stretches] : stretches.map((stretch) => [stretch])) {
          if (!some.some((stretch) => mustBeAwaited(code, stretch))) yield [helper, fold(code, some, [call])];
          // An async helper was awaited itself, and its callers have no need of that any more.
          if (code.words.includes("await")) yield [helper, fold(code, some, [call, "await"])];
        }
      }
    }
  }
}

/** Undefined unless a stretch, as a function of its own, has the helper's mark. */
function asInlined(code: Words, stretch: Stretch, mark: string): Inlined | undefined {
  const { start, end } = stretch;
  const [words, operands] = [code.words.slice(start, end), code.operands.slice(start, end)];
  const flow = code.controlFlow();
  const own = flow.links.slice(start, end).map((link) => ({
    ...link,
    next: activeFrom(link.next, code.words, flow),
  }));
  const exits = new Set(
    own.filter(({ next }, at) => next >= end && words[at] !== "throw" && isActive(words[at]!)).map((
      { next },
    ) => next),
  );
  // A call has one way out. With two, a `return` that left only the helper now leaves its caller.
  if (exits.size > 1) return undefined;
  const natural = flow.links[end - 1]!.next;
  const exit = exits.size === 0 || exits.has(activeFrom(natural, code.words, flow))
    ? natural
    : [...exits][0]!;

  const links = own.map((link) => ({ ...link, next: Math.min(link.next, end) - start }));
  const isLast = ({ next }: Link): boolean =>
    next === words.length || words[next] === "await" && isLast(links[next]!);
  const returned = links.map((link) => isLast(link) ? { ...link, isUnused: false } : link);
  const fits = (links: Link[], returnsValue: boolean): boolean =>
    hasMark({ words, operands, controlFlow: () => ({ links, returnsValue }) }, mark);
  if (fits(links, false)) return { ...stretch, exit, result: exits.size === 0 ? "throws" : "none" };
  if (!knowsControlFlow(mark)) return undefined;
  if (fits(links, true)) return { ...stretch, exit, result: "used" };
  return fits(returned, true) ? { ...stretch, exit, result: "dropped" } : undefined;
}

/** Whether a `try` now catches what a stretch waits for. It did not before, unless the call was awaited. */
function mustBeAwaited({ words, controlFlow }: Words, { start, end }: Stretch): boolean {
  return controlFlow().links[start]!.isInTry && words.slice(start, end).includes("await")
    && words[end] !== "await";
}

function fold(code: Words, stretches: readonly Inlined[], call: readonly string[]): Words {
  const apart: Inlined[] = [];
  for (const stretch of stretches) if (stretch.start >= (apart.at(-1)?.end ?? 0)) apart.push(stretch);
  const replaced = <T>(row: readonly T[], by: (stretch: Inlined) => readonly T[]): T[] => [
    ...apart.flatMap((stretch, at) => [...row.slice(apart[at - 1]?.end ?? 0, stretch.start), ...by(stretch)]),
    ...row.slice(apart.at(-1)?.end ?? 0),
  ];
  /** Where a word stands once the stretches are calls. A jump into the midst of one leads nowhere. */
  const moved = (place: number): number => {
    if (apart.some(({ start, end }) => start < place && place < end)) return -1;
    return apart.filter(({ end }) => end <= place).reduce(
      (at, { start, end }) => at - (end - start) + call.length,
      place,
    );
  };
  let flow: ControlFlow | undefined;
  const foldFlow = (): ControlFlow => {
    const { links, returnsValue } = code.controlFlow();
    const linksOfCall = ({ start, exit, result }: Inlined): Link[] =>
      call.map((_, at) => ({
        next: at < call.length - 1 ? moved(start) + 1 : moved(exit),
        isUnused: at === 0,
        alternative: at === 0 ? ALTERNATIVES[result] : undefined,
        isInTry: links[start]!.isInTry,
      }));
    // `return helper()` counted as a value, even if the helper had none.
    const mayHaveReturned = apart.some(({ result }) => result === "none" || result === "throws");
    return {
      links: replaced(links.map((link) => ({ ...link, next: moved(link.next) })), linksOfCall),
      returnsValue: returnsValue || (mayHaveReturned ? undefined : returnsValue),
    };
  };
  return {
    words: replaced(code.words, () => call),
    operands: replaced(code.operands, () => call.map((_, at) => at === 0 ? null : undefined)),
    controlFlow: () => flow ??= foldFlow(),
  };
}
