import type { Adapter, Effect } from "../adapter.ts";
import { definerOf, option } from "../reading.ts";

/** Its promise API calls these same classes. */
export const attach: Adapter["attach"] = ({ prototype }, hooks) => {
  const base = definerOf(prototype, "query");
  const isPool = "getConnection" in base;
  hooks.effect(
    base,
    ["query", "execute"],
    ({ self, args: [query] }) =>
      mysqlEffect(typeof query === "string" ? query : textOf(query), isPool ? undefined : self),
  );
  if (isPool) return hooks.resume(base, "getConnection");
  // A statement that the user has prepared goes straight to the connection's queue.
  hooks.effect(base, "addCommand", ({ self, args: [command] }) => {
    const text = option(option(command, "statement"), "query");
    return typeof text === "string" ? mysqlEffect(text, self) : undefined;
  });
};

function textOf(query: unknown): string {
  return option(query, "sql") as string ?? (option(query, "strings") as string[]).join("?");
}

function mysqlEffect(text: string, connection: object | undefined): Effect {
  return { label: "mysql", sql: { text, dialect: "mysql", connection }, async: true };
}
