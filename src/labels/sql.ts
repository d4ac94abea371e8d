import { markKeywords } from "./sql_keywords.ts";
import { layOutSql } from "./sql_layout.ts";
import { type Dialect, type Token, tokenizeSql } from "./sql_tokens.ts";
import { maskValues } from "./sql_values.ts";

export type { Dialect };
export { transactionEdge } from "./transaction_edge.ts";

const CACHED_STATEMENTS = 500;
const LONGEST_CACHED = 4096;
/** A program sends the same few statements over and over. */
const recent: Record<Dialect, Map<string, string>> = {
  postgres: new Map(),
  mysql: new Map(),
  sqlite: new Map(),
};

/** SQL less its literals, placeholders, comments and layout, and the lengths of its lists. */
export function labelSql(sql: string, dialect: Dialect): string {
  const cache = recent[dialect];
  let label = cache.get(sql);
  if (label !== undefined) return label;
  label = splitStatements(tokenizeSql(sql, dialect)).map((tokens) => {
    markKeywords(tokens);
    return layOutSql(maskValues(tokens, dialect), dialect);
  }).join("; ");
  if (cache.size >= CACHED_STATEMENTS) cache.clear();
  if (sql.length <= LONGEST_CACHED) cache.set(sql, label);
  return label;
}

function splitStatements(tokens: Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ";") statements.push([]);
    else statements.at(-1)!.push(token);
  }
  return statements.filter((statement) => statement.length > 0);
}
