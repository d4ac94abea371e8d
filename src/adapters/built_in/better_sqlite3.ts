import type { AnyFunction } from "../../record/effects/patch.ts";
import type { Adapter } from "../adapter.ts";
import { sqliteEffect } from "./node_sqlite.ts";

export const attach: Adapter["attach"] = ({ prototype }, hooks) => {
  const { prepare } = prototype;
  let isWatching = false;
  // The class of statements is in the addon, and is reached only through one of them.
  const watchStatements = (database: { open: boolean }): void => {
    if (isWatching || !database.open) return;
    hooks.effect(
      Object.getPrototypeOf(prepare.call(database, "SELECT 1")),
      ["run", "get", "all", "iterate"],
      ({ self }) => sqliteEffect(self.source, self.database),
    );
    isWatching = true;
  };
  hooks.effect(prototype, "exec", ({ self, args }) => sqliteEffect(args[0], self));
  hooks.effect(prototype, "pragma", ({ self, args }) => sqliteEffect(`PRAGMA ${args[0]}`, self));
  for (const method of ["prepare", "transaction"]) {
    hooks.replace(prototype, method, (original: AnyFunction) =>
      new Proxy(original, {
        apply(target, database, args): unknown {
          const result = Reflect.apply(target, database, args);
          watchStatements(database);
          return result;
        },
      }));
  }
};
