import type { Adapter } from "../adapter.ts";
import { postgresEffect } from "./pg.ts";

/** Clients, pools and transactions all send their statements through one class. */
export const attach: Adapter["attach"] = ({ Connection }, hooks) => {
  hooks.effect(Connection?.prototype, "query", ({ self, args }) => postgresEffect(args[0].text, self));
};
