// The package `postgres`. Its own channel is only in its latest versions, and is silent about which statements share
// a transaction until they have been sent.

import type { Adapter, Effect } from "../adapter.ts";
import { isA, option } from "../reading.ts";

interface Query {
  strings: readonly string[];
  args: readonly unknown[];
  tagged: boolean;
  executed: boolean;
  parts?: Query[];
  options: { onexecute?: unknown };
  /** Sends it: through the pool, a reserved connection or a transaction. */
  handler: object;
}

export const attach: Adapter["attach"] = ({ Query }, hooks) => {
  const textOf = (query: Query): string =>
    query.tagged
      ? query.strings.reduce((text, part, i) => text + textOfValue(query.args[i - 1]) + part)
      : query.parts?.map(textOf).join("; ") ?? query.strings[0] ?? "<file>";
  const textOfValue = (value: unknown): string => {
    if (isA(value, Query)) {
      const join = (value as Query).args[0];
      const [separator, items] = [option(join, "separator"), option(join, "items")];
      return Array.isArray(items)
        ? items.map(textOfValue).join(textOfValue(separator))
        : textOf(value as Query);
    }
    if (Array.isArray(value) && isA(value[0], Query)) return value.map(textOfValue).join(" ");
    const helper = isA(value, Object) ? Object.getPrototypeOf(value).constructor.name : "";
    return helper === "Identifier"
      ? `${option(value, "value")}`
      : helper === "Builder"
      ? columnsOf(value)
      : "$1";
  };
  hooks.effect(Query?.prototype, "handle", ({ self }): Effect | undefined => {
    const query: Query = self;
    if (query.executed) return undefined;
    const sql = { text: textOf(query), connection: query.handler, inTransaction: isOfTransaction(query) };
    return { label: "postgres", sql: { ...sql, dialect: "postgres" }, async: true };
  });
};

/** `sql(rows, "a", "b")` stands for columns and their values, and `sql([1, 2])` for values alone. */
function columnsOf(builder: unknown): string {
  const [first, rest] = [option(builder, "first"), option(builder, "rest") as unknown[]];
  const row = Array.isArray(first) ? first[0] : first;
  const columns = rest.length > 0
    ? rest.flat()
    : isA(row, Object) && !Array.isArray(row)
    ? Object.keys(row)
    : [];
  return columns.length > 0 ? `(${columns.map((name) => `"${name}"`).join(", ")}) VALUES ($1)` : "($1)";
}

/** Only what it is sent by tells. That of a transaction keeps the first error that nobody has caught. */
function isOfTransaction({ handler, options }: Query): boolean {
  const isControl = options.onexecute !== undefined || !Object.hasOwn(handler, "debug");
  return isControl || Function.prototype.toString.call(handler).includes("uncaught");
}
