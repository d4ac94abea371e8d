import MagicString, { type DecodedSourceMap } from "npm:magic-string@^1.5.1";
import type { Agenda } from "./agenda.ts";
import type { Node } from "./ast.ts";
import { fence } from "./markers.ts";

/** Edits to one module. Insertions at one position come out in the agenda's order. */
export class Edits {
  /** Positions that stack traces should report as another one. */
  readonly aliases: Map<number, number> = new Map();
  readonly #text: MagicString;
  readonly #impliedSemicolons: Set<number>;
  readonly #insertions = new Map<number, { code: string }[]>();
  readonly #agenda: Agenda;
  /** How many insertions the agenda has come to. */
  count = 0;

  constructor(source: string, impliedSemicolons: Set<number>, agenda: Agenda) {
    this.#agenda = agenda;
    this.#text = new MagicString(source);
    this.#impliedSemicolons = impliedSemicolons;
  }

  insert(position: number, code: string): void {
    this.reserve(position)(code);
  }

  /** Keeps a place for code that is not known yet. */
  reserve(position: number): (code: string) => void {
    const piece = { code: "" };
    this.#agenda.add(() => {
      const pieces = this.#insertions.get(position) ?? [];
      this.#insertions.set(position, pieces);
      pieces.push(piece);
      this.count++;
    });
    return (code) => piece.code = code;
  }

  replace(start: number, end: number, code: string): void {
    this.#text.update(start, end, fence(code, this.#text.original.slice(start, end)));
  }

  /** Puts code around a node, and around whatever `inside` adds to it. */
  wrap(node: Pick<Node, "start" | "end">, before: string, inside: () => void, after: string): void {
    this.insert(node.start, before);
    inside();
    this.insert(node.end, after);
  }

  /** Writes out an implied semicolon where a bracket of ours could join the statement to the next line. */
  endStatement(position: number): void {
    this.#agenda.add(() => {
      if (this.#insertions.has(position) && this.#impliedSemicolons.delete(position)) {
        this.insert(position, ";");
      }
    });
  }

  /** The edited text, and a mapping from each of its tokens to the original. */
  apply(): { code: string; mappings: DecodedSourceMap["mappings"] } {
    for (const [position, pieces] of this.#insertions) {
      for (const { code } of pieces) if (code) this.#text.appendLeft(position, fence(code));
    }
    const { mappings } = this.#text.generateDecodedMap({ hires: "boundary" });
    return { code: this.#text.toString(), mappings };
  }
}
