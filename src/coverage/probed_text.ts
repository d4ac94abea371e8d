import { Buffer } from "node:buffer";
import { decode } from "npm:@jridgewell/sourcemap-codec@^1.6.0";
import { splitAfterEdits, withoutProbes } from "../instrument/markers.ts";

const GUARDED_PROBE = /&&__tl\d*\.(?:statement|poll)\(/;

/** A place in a file that the user wrote. */
export interface Place {
  /** An index into `sources`. */
  source: number;
  /** From 1. */
  line: number;
}

/** Relates three texts: what V8 ran, the same without probes, and what the user wrote. */
export class ProbedText {
  /** The JavaScript without probes. All offsets that are passed in refer to this. */
  readonly plain: string;
  /** The user's files, as the source map names them. */
  readonly sources: { name: string; text: string }[];
  readonly #probedOffsets: Uint32Array;
  /** For each statement that follows a probe of the form `a && b`, where its `a` is. */
  readonly #guards = new Map<number, number>();
  readonly #places = new Map<number, Place>();

  constructor(code: string) {
    const map = JSON.parse(Buffer.from(code.slice(code.lastIndexOf(",") + 1), "base64").toString());
    let lineStart = 0;
    for (const segments of decode(map.mappings)) {
      for (const [column, source, line] of segments) {
        if (source !== undefined) this.#places.set(lineStart + column, { source, line: line! + 1 });
      }
      lineStart = code.indexOf("\n", lineStart) + 1;
    }

    this.plain = "";
    this.#probedOffsets = new Uint32Array(code.length);
    let pieceStart = 0;
    for (const piece of splitAfterEdits(code.slice(0, code.lastIndexOf("\n")))) {
      const kept = withoutProbes(piece);
      for (let i = 0; i < kept.length; i++) this.#probedOffsets[this.plain.length + i] = pieceStart + i;
      this.plain += kept;
      const guard = piece.search(GUARDED_PROBE);
      if (guard > 0) this.#guards.set(this.plain.length, pieceStart + guard - 1);
      pieceStart += piece.length;
    }
    // A map that carries no text is one that was made for plain JavaScript.
    this.sources = (map.sources as string[]).map((name, i) => ({
      name,
      text: map.sourcesContent?.[i] ?? this.plain,
    }));
  }

  /** Where a character is in the text that V8 ran. */
  probedOffset(offset: number): number {
    return this.#probedOffsets[offset]!;
  }

  /** Where V8's count tells how often a character was reached. Past `a && b`, it forgets any `return` before that. */
  countedOffset(offset: number): number {
    return this.#guards.get(offset) ?? this.probedOffset(offset);
  }

  /** The first place in a range that the user wrote. Undefined if the transpiler made all of it up. */
  placeOf({ start, end }: { start: number; end: number }): Place | undefined {
    for (let offset = start; offset < end; offset++) {
      const place = this.#places.get(this.probedOffset(offset));
      if (place) return place;
    }
    return undefined;
  }
}
