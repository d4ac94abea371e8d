import type { Adapter, Effect } from "../adapter.ts";
import { definerOf, option } from "../reading.ts";

export function postgresEffect(text: string, connection: object | undefined): Effect {
  return { label: "postgres", sql: { text, dialect: "postgres", connection }, async: true };
}

export const attach: Adapter["attach"] = ({ Client, Pool }, hooks) => {
  const pool = definerOf(Pool.prototype, "query");
  hooks.effect(Client.prototype, "query", ({ self, args }) => postgresEffect(textOfQuery(args[0]), self));
  // A query that waits for a connection reaches the client in the context of whoever freed one.
  hooks.effect(pool, "query", ({ args }) => postgresEffect(textOfQuery(args[0]), undefined));
  hooks.resume(pool, "connect");
};

function textOfQuery(query: unknown): string {
  if (typeof query === "string") return query;
  // The tags of `sql-template-strings` and its kin give their text by a getter, and a stream holds a cursor.
  const strings = option(query, "strings");
  const text = option(query, "text") ?? option(option(query, "cursor"), "text")
    ?? (Array.isArray(strings) ? strings.join("$1") : `EXECUTE ${option(query, "name")}`);
  return text as string;
}
