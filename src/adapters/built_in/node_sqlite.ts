import type { AnyFunction } from "../../record/effects/patch.ts";
import type { Adapter, Effect } from "../adapter.ts";

const READS = ["run", "get", "all", "iterate"];

export function sqliteEffect(text: string, connection: object | undefined): Effect {
  return { label: "sqlite", sql: { text, dialect: "sqlite", connection } };
}

export const attach: Adapter["attach"] = ({ DatabaseSync, StatementSync }, hooks) => {
  // Neither a statement nor a tag store says which database it is of.
  const databases = new WeakMap<object, object>();
  const remember = databases.set.bind(databases);
  const noting = (onMade: (made: object) => void) => (make: AnyFunction): AnyFunction =>
    new Proxy(make, {
      apply(target, database, args): unknown {
        const made = Reflect.apply(target, database, args);
        remember(made, database);
        onMade(made);
        return made;
      },
    });
  const watchTagStore = (store: object): void =>
    hooks.effect(
      Object.hasOwn(store, "all") ? store : Object.getPrototypeOf(store),
      READS,
      ({ self, args: [strings] }) => sqliteEffect(strings.join("?"), databases.get(self)),
    );

  hooks.effect(DatabaseSync.prototype, "exec", ({ self, args }) => sqliteEffect(args[0], self));
  hooks.effect(
    StatementSync.prototype,
    READS,
    ({ self }) => sqliteEffect(self.sourceSQL, databases.get(self)),
  );
  hooks.replace(DatabaseSync.prototype, "prepare", noting(() => {}));
  if ("createTagStore" in DatabaseSync.prototype) {
    hooks.replace(DatabaseSync.prototype, "createTagStore", noting(watchTagStore));
  }
};
