export const MUTATIONS = ["drop a call", "swap two calls", "drop an await", "flip a condition"] as const;
export const HARMLESS_EDITS = ["reformat", "comment", "rename locals", "reorder declarations"] as const;
export const BUGS = [
  "an await outside its try",
  "an assignment to a copy",
  "a lost jump",
  "another default",
  "another built-in",
  "swapped arguments",
  "another variable",
  "a lost result",
  "another property",
  "another constant",
] as const;
export const HIDDEN = "hidden: ";
export const PLANTED = "planted: ";

/** The sorts of edit, by the option that says how many to make. */
export const GROUPS = {
  harmless: HARMLESS_EDITS,
  mutations: MUTATIONS,
  refactors: [
    "extract statements",
    "extract an expression",
    "inline statements",
    "inline an expression",
    "rename a function",
    "rename a method",
  ],
  hidden: MUTATIONS.map((sort) => `${HIDDEN}${sort}` as const),
  planted: BUGS.map((bug) => `${PLANTED}${bug}` as const),
} as const;

export type Group = keyof typeof GROUPS;
export type Sort = typeof GROUPS[Group][number];

export interface Span {
  start: number;
  end: number;
}

/** Puts new text, or another span of the original, in place of a span. */
export interface Splice extends Span {
  by: string | Span;
  /** Where that is not the file of the site. */
  file?: string;
}

/** A place where an edit of one sort can be made. */
export interface Site {
  sort: Sort;
  /** From the project root. */
  file: string;
  line: number;
  /** The oracle's probe that a test must pass to count as executing this code. */
  probe: string;
  /** None if, on a closer look, the edit cannot be made here. */
  splices(seed: string): Splice[];
  /** The mutation that this edit hides. */
  plain?: Site;
  /** The refactor that this bug is planted in. */
  within?: Sort;
}

export interface EditedText {
  text: string;
  /** Where a character stood before the edit, so that a function or an arm keeps its identity. New text has -1. */
  originOf(offset: number): number;
}

export function idOf({ sort, probe, within }: Site): string {
  return `${probe} ${sort}${within ? `, in ${within}` : ""}`;
}

export function groupOf(sort: Sort): Group {
  return (Object.keys(GROUPS) as Group[]).find((group) => GROUPS[group].some((other) => other === sort))!;
}

export function insertion(at: number, text: string): Splice {
  return { start: at, end: at, by: text };
}

export function swap(first: Span, second: Span): Splice[] {
  return [{ ...first, by: second }, { ...second, by: first }];
}

export function applySplices(original: string, splices: Splice[]): EditedText {
  const pieces: { at: number; origin: number | undefined }[] = [];
  let text = "";
  let done = 0;
  const append = (piece: string | Span): void => {
    pieces.push({ at: text.length, origin: typeof piece === "string" ? undefined : piece.start });
    text += typeof piece === "string" ? piece : original.slice(piece.start, piece.end);
  };
  for (const { start, end, by } of splices.toSorted((a, b) => a.start - b.start)) {
    append({ start: done, end: start });
    append(by);
    done = end;
  }
  append({ start: done, end: original.length });
  return {
    text,
    originOf(offset) {
      const { at, origin } = pieces.findLast(({ at }) => at <= offset)!;
      return origin === undefined ? -1 : origin + offset - at;
    },
  };
}
