// JSON as Deno reads its configuration: with comments, single quotes, bare keys, and commas left over or left out.

export interface JsonNode {
  value: unknown;
  start: number;
  end: number;
  /** Of an object or an array. */
  members?: Member[];
}

export interface Member {
  key: string | undefined;
  /** Where its key starts, if it has one. */
  start: number;
  node: JsonNode;
  hasComma: boolean;
}

export class JsonSyntaxError extends Error {
  constructor(readonly offset: number) {
    super(`Unexpected text at offset ${offset}`);
  }
}

const BLANK = /(?:\s+|\/\/[^\n]*|\/\*[^]*?\*\/)*/y;
const STRING = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/y;
const WORD = /[\p{L}\p{N}_$+.-]+/uy;
const NUMBER = /^[+-]?(?:0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?)$/i;
const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };
const KEYWORDS = new Map([["true", true], ["false", false], ["null", null]]);

/** Undefined for a text that has nothing but comments. */
export function parseLooseJson(text: string): JsonNode | undefined {
  let at = 0;

  function match(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  function skip(mark: string): boolean {
    match(BLANK);
    if (text[at] !== mark) return false;
    at++;
    return true;
  }

  function fail(offset: number = at): never {
    throw new JsonSyntaxError(offset);
  }

  function string(): string | undefined {
    return match(STRING)?.slice(1, -1).replace(
      /\\(?:u([\da-fA-F]{4})|([^]))/g,
      (_, code, letter) => code ? String.fromCharCode(parseInt(code, 16)) : ESCAPES[letter] ?? letter,
    );
  }

  function membersUpTo(close: "}" | "]"): Member[] {
    const members: Member[] = [];
    while (!skip(close)) {
      const start = at;
      const key = close === "}" ? string() ?? match(WORD) ?? fail() : undefined;
      if (close === "}" && !skip(":")) fail();
      members.push({ key, start, node: node(), hasComma: skip(",") });
    }
    return members;
  }

  function node(): JsonNode {
    match(BLANK);
    const start = at;
    if (skip("{")) {
      const members = membersUpTo("}");
      return {
        value: Object.fromEntries(members.map(({ key, node }) => [key, node.value])),
        start,
        end: at,
        members,
      };
    }
    if (skip("[")) {
      const members = membersUpTo("]");
      return { value: members.map(({ node }) => node.value), start, end: at, members };
    }
    const quoted = string();
    if (quoted !== undefined) return { value: quoted, start, end: at };
    const word = match(WORD) ?? fail();
    if (!KEYWORDS.has(word) && !NUMBER.test(word)) fail(start);
    return { value: KEYWORDS.has(word) ? KEYWORDS.get(word) : Number(word), start, end: at };
  }

  match(BLANK);
  const root = at < text.length ? node() : undefined;
  match(BLANK);
  return at < text.length ? fail() : root;
}
