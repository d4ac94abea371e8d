// Splits SQL into tokens. The text of a placeholder, a comment or a string in plain quotes never leaves this file.

export type Dialect = "postgres" | "mysql" | "sqlite";

export interface Token {
  /** A `value` is a string or a placeholder. The tokenizer gives no `keyword`: that takes context. */
  kind: "word" | "keyword" | "quoted" | "number" | "value" | "symbol";
  text: string;
  /** What stands between dollar quotes, which may be code. */
  body?: string;
}

export const VALUE: Token = { kind: "value", text: "?" };

const WORD = /[A-Za-z_\x80-\uffff][\w$\x80-\uffff]*/y;
const NUMBER = /0[xob][\da-f_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d+)?/iy;
const SYMBOL =
  /->>?|<=>|<[-#+]>|#>>?|#-|!?~~?\*?|@[>@?]|<@|\?[|&]|::|:=|=>|[<>!=]=|<>|<<=?|>>=?|\|\||&&|[^]/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)?\$/y;

interface Syntax {
  /** White space and line comments. */
  blank: RegExp;
  /** Up to the opening quote. */
  string: RegExp;
  /** Up to the opening quote. */
  identifier: RegExp;
  placeholder: RegExp;
  word: RegExp;
}

const SYNTAX: Record<Dialect, Syntax> = {
  postgres: {
    blank: /\s+|--[^\r\n]*/y,
    string: /(?:[enxb]|u&)?'/iy,
    identifier: /(?:u&)?"|`/iy,
    // `?|` and `?&` are operators of jsonb, and the colon of `a[1:n]` makes a slice.
    placeholder: /\$\w+|\?(?!\|(?!\|)|&)\d*|(?<![\w\])[]):[a-z_]\w*|(?<=[\s(,=])@[a-z_]\w*/iy,
    word: WORD,
  },
  mysql: {
    // The server runs what is inside `/*! … */`, so only the marks are blank.
    blank: /\s+|(?:#|--(?!\S))[^\n]*|\/\*M?!\d*|\*\/(?!\*)/y,
    string: /(?:[nxb]|_[a-z\d]+)?['"]/iy,
    identifier: /`/y,
    placeholder: /\?(?!\?)|(?<!\w):\w+/y,
    // A name may start with digits, and `??` stands for one.
    word: /\?\?|(?:@@?|(?!0[xb]|\d+e[+-]?\d)\d+)?[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*/y,
  },
  sqlite: {
    blank: /\s+|--[^\n]*/y,
    string: /x?'/iy,
    identifier: /["`[]/y,
    placeholder: /\?\d*|[:@$][\w\x80-\uffff]+/y,
    word: WORD,
  },
};

export function tokenizeSql(sql: string, dialect: Dialect): Token[] {
  const syntax = SYNTAX[dialect];
  const tokens: Token[] = [];
  let at = 0;

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(sql) ? sql.slice(at, at = pattern.lastIndex) : undefined;
  }

  function skipPast(closer: string): boolean {
    const found = sql.indexOf(closer, at);
    at = found < 0 ? sql.length : found + closer.length;
    return found >= 0;
  }

  /** False if the quote is never closed. */
  function skipQuoted(quote: string, hasBackslashes: boolean): boolean {
    while (at < sql.length) {
      const character = sql[at++];
      if (character === quote && sql[at] !== quote) return true;
      if (character === quote || hasBackslashes && character === "\\") at++;
    }
    return false;
  }

  function skipComment(): void {
    at += 2;
    for (let depth = 1; depth > 0 && at < sql.length;) {
      const step = sql.startsWith("*/", at) ? -1 : dialect === "postgres" && sql.startsWith("/*", at) ? 1 : 0;
      depth += step;
      at += step === 0 ? 1 : 2;
    }
  }

  function readToken(): Token {
    let text: string | undefined;
    if ((text = take(syntax.string))) {
      skipQuoted(text.at(-1)!, dialect === "mysql" || /^e/i.test(text));
      return VALUE;
    }
    if ((text = take(syntax.identifier))) {
      const start = at - 1;
      const isClosed = text === "[" ? skipPast("]") : skipQuoted(sql[start]!, false);
      // An open quote has swallowed the rest of the statement, literals and all.
      return isClosed ? { kind: "quoted", text: sql.slice(start, at) } : VALUE;
    }
    if ((text = take(syntax.word))) return { kind: "word", text };
    if (dialect === "postgres" && (text = take(DOLLAR_QUOTE))) {
      const start = at;
      return skipPast(text) ? { ...VALUE, body: sql.slice(start, at - text.length) } : VALUE;
    }
    if (take(syntax.placeholder)) return VALUE;
    text = take(NUMBER);
    return text ? { kind: "number", text } : { kind: "symbol", text: take(SYMBOL)! };
  }

  while (at < sql.length) {
    if (take(syntax.blank)) continue;
    if (sql.startsWith("/*", at)) skipComment();
    else tokens.push(readToken());
  }
  return tokens;
}
