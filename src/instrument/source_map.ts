import { decode, encode, type SourceMapSegment } from "npm:@jridgewell/sourcemap-codec@^1.6.0";
import type { Edits } from "./edits.ts";
import { MAP_COMMENT } from "./table.ts";

type Range = { start: number; end: number };

interface RawMap {
  sources: string[];
  sourcesContent?: (string | null)[];
  names?: string[];
  mappings: string;
}

const INLINE_MAP = /^data:application\/json[^,]*;base64,/;

/** Relates the JavaScript that the runtime hands us to the file that the user wrote. */
export class SourcePositions {
  /** The JavaScript, less its source map comment. */
  readonly code: string;
  readonly #url: string;
  readonly #lineStarts = [0];
  readonly #writtenLines: string[] | undefined;
  readonly #map: RawMap | undefined;
  readonly #segments: SourceMapSegment[][] | undefined;
  #vouchedLines: number | undefined;

  constructor(source: string, url: string, readMap: (url: URL) => string | undefined) {
    const comment = MAP_COMMENT.exec(source);
    this.#url = url;
    this.#map = comment ? loadMap(comment[1]!, url, readMap) : undefined;
    this.#writtenLines = this.#map?.sourcesContent?.[0]?.split("\n");
    this.#segments = this.#map && decode(this.#map.mappings);
    this.code = comment && this.#map ? source.slice(0, comment.index) : source;
    for (let at = 0; (at = this.code.indexOf("\n", at) + 1) > 0;) this.#lineStarts.push(at);
  }

  /** The user's line, from 1, for a range of the code. Undefined if the transpiler made all of it up. */
  originalLine(range: Range): number | undefined {
    const mapped = this.#mappedLine(range);
    if (mapped !== undefined) return mapped;
    const [line] = this.#locate(range.start);
    return line < (this.#vouchedLines ??= this.#countVouchedLines(this.#segments!)) ? undefined : line + 1;
  }

  /** Takes code of which the map says nothing for the user's. */
  distrustSilence(): void {
    this.#vouchedLines = 0;
  }

  /** Whether the map, if there is one, knows of any part of a range. */
  isMapped(range: Range): boolean {
    return this.#mappedLine(range) !== undefined;
  }

  #mappedLine({ start, end }: Range): number | undefined {
    const [first, column] = this.#locate(start);
    if (!this.#segments) return first + 1;
    for (let line = first; (this.#lineStarts[line] ?? end) < end; line++) {
      const segment = (line === first ? this.#segmentAt(line, column) : undefined)
        ?? this.#segments[line]?.[0];
      if (segment?.[2] !== undefined) return segment[2] + 1;
    }
    return undefined;
  }

  /**
   * For how many lines the map's silence shows that a transpiler wrote the code. JavaScript may have been edited since
   * its map was made, so that map must be detailed, must still fit, and says nothing of what follows its end.
   */
  #countVouchedLines(lines: SourceMapSegment[][]): number {
    if (!/\.[cm]?js(?:[?#]|$)/.test(this.#url)) return Infinity;
    const fits = lines.every((segments, line) =>
      segments.every(([column]) => {
        const at = (this.#lineStarts[line] ?? Infinity) + column;
        const isInLine = at < (this.#lineStarts[line + 1] ?? this.code.length + 1);
        return isInLine && !/^\w\w$/.test(this.code.substring(at - 1, at + 1));
      })
    );
    const isDetailed = lines.some(({ length }) => length > 1);
    return fits && isDetailed ? lines.findLastIndex(({ length }) => length > 0) : 0;
  }

  /** Whether a line of a transpiled file could match, as the user wrote it. False for a file that has no map. */
  mayHave(line: number, pattern: RegExp): boolean {
    const written = this.#writtenLines?.[line - 1];
    return written === undefined ? this.#map !== undefined : pattern.test(written);
  }

  /** A name less the digits that the transpiler added to it, if it did. */
  nameAsWritten(name: string, offset: number): string {
    const [, source, line = 0, column, named = -1] = this.#segmentAt(...this.#locate(offset)) ?? [];
    // tsx leaves the text out of its maps, but lists each name that it changed.
    const text = this.#writtenLines?.[line]?.slice(column) ?? this.#map?.names?.[named] ?? "";
    const [written] = source === 0 && /^[\w$]+/.exec(text) || [name];
    return name.startsWith(written) && /^\d+$/.test(name.slice(written.length)) ? written : name;
  }

  /** The user's file. Empty if the map does not hold it. */
  get writtenText(): string {
    return this.#map?.sourcesContent?.[0] ?? "";
  }

  /**
   * The rest of the user's line, from what the code has at `offset`.
   *
   * @param isExact Empty unless the map names that very place.
   */
  writtenAt(offset: number, isExact = false): string {
    const place = this.#locate(offset);
    const [generated, source, line = 0, column] = this.#segmentAt(...place) ?? [];
    const isKnown = source === 0 && (!isExact || generated === place[1]);
    return isKnown && this.#writtenLines?.[line]?.slice(column) || "";
  }

  /** The edited code, with a source map that leads all the way back to the user's file. */
  mappedCode(edits: Edits): string {
    const { code, mappings } = edits.apply();
    const aliases = new Map<string, [number, number]>();
    for (const [from, to] of edits.aliases) aliases.set(this.#locate(from).join(), this.#locate(to));
    const lines = mappings.map((segments) => {
      const composed: SourceMapSegment[] = [];
      let previous: SourceMapSegment | undefined;
      for (const [generated, , line = 0, column = 0] of segments) {
        const alias = aliases.size > 0 ? aliases.get(`${line},${column}`) : undefined;
        const original = this.#segmentAt(alias?.[0] ?? line, alias?.[1] ?? column);
        if (!original || original === previous) continue;
        previous = original;
        composed.push([generated, ...original.slice(1)] as SourceMapSegment);
      }
      return composed;
    });
    const map = { version: 3, sources: [this.#url], names: [], ...this.#map, mappings: encode(lines) };
    return `${code}\n//# sourceMappingURL=data:application/json;base64,${btoa(asciiJson(map))}`;
  }

  #locate(offset: number): [line: number, column: number] {
    const line = lastAtOrBefore(this.#lineStarts, offset, (start) => start);
    return [line, offset - this.#lineStarts[line]!];
  }

  #segmentAt(line: number, column: number): SourceMapSegment | undefined {
    if (!this.#segments) return [column, 0, line, column];
    const segments = this.#segments[line] ?? [];
    return segments[lastAtOrBefore(segments, column, (segment) => segment[0])];
  }
}

function loadMap(
  reference: string,
  base: string,
  readMap: (url: URL) => string | undefined,
): RawMap | undefined {
  try {
    const inline = INLINE_MAP.exec(reference);
    const location = inline ? base : new URL(reference, base);
    const json = inline ? decodeBase64(reference.slice(inline[0].length)) : readMap(location as URL);
    const map = JSON.parse(json ?? "");
    if (typeof map.mappings !== "string") return undefined;
    return inline
      ? map
      : { ...map, sources: map.sources.map((path: string) => new URL(path, location).href) };
  } catch {
    // A missing or broken map is one that the runtime would not use either.
    return undefined;
  }
}

function decodeBase64(base64: string): string {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new TextDecoder().decode(bytes);
}

function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The index of the last item whose key is at most `target`, or -1. */
function lastAtOrBefore<T>(sorted: T[], target: number, keyOf: (item: T) => number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = low + high >> 1;
    if (keyOf(sorted[middle]!) <= target) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
