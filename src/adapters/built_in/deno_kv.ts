import { types } from "node:util";
import { maskIds } from "../../labels/ids.ts";
import { ownValue } from "../../record/objects.ts";
import type { Adapter } from "../adapter.ts";
import { option } from "../reading.ts";

export const attach: Adapter["attach"] = (_, hooks) => {
  const { Kv, AtomicOperation } = Deno as unknown as Record<string, { prototype: object }>;
  if (!Kv || !AtomicOperation) return;
  hooks.effect(
    Kv.prototype,
    ["get", "set", "delete"],
    ({ method, args }) => `kv.${method} ${labelKey(args[0])}`,
  );
  hooks.effect(
    Kv.prototype,
    "list",
    ({ args: [range] }) => `kv.list ${labelKey(option(range, "prefix") ?? option(range, "start"))}`,
  );
  hooks.effect(
    Kv.prototype,
    ["getMany", "watch"],
    ({ method, args }) => `kv.${method} ${labelKey(option(args[0], "0"))}`,
  );
  hooks.effect(Kv.prototype, "enqueue", () => "kv.enqueue");
  hooks.effect(AtomicOperation.prototype, "commit", () => "kv.atomic commit");
};

/** The first part of a key names its kind. Later parts are mostly ids or user data. */
function labelKey(key: unknown): string {
  if (types.isProxy(key) || !Array.isArray(key)) return "<key>";
  return Array.from({ length: key.length }, (_, index) => {
    const part = ownValue(key, index);
    return index === 0 && typeof part === "string" ? maskIds(part) : "<id>";
  }).join("/");
}
