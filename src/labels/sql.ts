import { remembering } from "./remembering.ts";
import { markKeywords } from "./sql_keywords.ts";
import { layOutSql } from "./sql_layout.ts";
import { type Dialect, type Token, tokenizeSql, VALUE } from "./sql_tokens.ts";
import { maskValues } from "./sql_values.ts";

export type { Dialect };
export { transactionEdge } from "./transaction_edge.ts";

/** Holds the place of a function's body. */
const BODY: Token = { kind: "word", text: "$body" };

const LABELLERS: Record<Dialect, (sql: string) => string> = {
  postgres: remembering((sql) => labelStatements(sql, "postgres", true)),
  mysql: remembering((sql) => labelStatements(sql, "mysql", true)),
  sqlite: remembering((sql) => labelStatements(sql, "sqlite", true)),
};

/** SQL less its literals, placeholders, comments and layout, and the lengths of its lists. */
export function labelSql(sql: string, dialect: Dialect): string {
  return LABELLERS[dialect](sql);
}

function labelStatements(sql: string, dialect: Dialect, opensBodies: boolean): string {
  return splitStatements(tokenizeSql(sql, dialect)).map((tokens) => {
    markKeywords(tokens);
    const body = opensBodies ? codeIn(tokens) : undefined;
    const plain = tokens.map((token) => token.body === undefined ? token : token === body ? BODY : VALUE);
    // Clients that write values into the text give a negative number brackets, and an empty array no ARRAY.
    const label = layOutSql(maskValues(plain, dialect), dialect).replace(
      /(?<![\w)"])\(\?\)(?=::)|\bARRAY\[\?\]/g,
      "?",
    );
    return body
      ? label.replace(BODY.text, () => `$$ ${labelStatements(body.body!, dialect, false)} $$`)
      : label;
  }).join("; ");
}

/** The body of a `DO` or of a function in SQL. It is quoted like a literal, but holds statements. */
function codeIn(tokens: Token[]): Token | undefined {
  const words = tokens.map(({ text }) => text.toUpperCase());
  const at = words.lastIndexOf("LANGUAGE");
  const isSql = at < 0 ? words[0] === "DO" : /^(?:PLPG)?SQL$/.test(words[at + 1] ?? "");
  return isSql
    ? tokens.find(({ body }, i) => body !== undefined && /^(?:DO|AS|\w*SQL)$/.test(words[i - 1] ?? ""))
    : undefined;
}

function splitStatements(tokens: Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ";") statements.push([]);
    else statements.at(-1)!.push(token);
  }
  return statements.filter((statement) => statement.length > 0);
}
