import type { CodeMark } from "../../reduce/trace.ts";
import { type Callee, functionKey } from "../change.ts";
import type { SiteIndex } from "../site_index.ts";

/** A function as a snapshot knows it. */
export type Former = Callee & { mark: string };

export function byKey(marks: readonly CodeMark[]): Map<string, Former> {
  return new Map(marks.map((mark) => [functionKey(mark), { kind: "function", ...mark }]));
}

/** The functions in all of a snapshot's entries. They are read once, when a proof first needs them. */
export class KnownFunctions {
  #all: Map<string, Former> | undefined;
  readonly #gone = new WeakMap<SiteIndex, Former[]>();

  constructor(readonly readMarks: () => readonly CodeMark[] = () => []) {}

  get all(): ReadonlyMap<string, Former> {
    return this.#all ??= byKey(this.readMarks());
  }

  /** Code only grows, as modules load, so each answer is sifted from the last. */
  goneFrom(code: SiteIndex): Former[] {
    const gone = (this.#gone.get(code) ?? [...this.all.values()])
      .filter(({ name, file }) => code.lineOf(name, file) === undefined);
    this.#gone.set(code, gone);
    return gone;
  }
}
