import type { Adapter } from "../adapter.ts";
import { postgresEffect } from "./pg.ts";

/** Clients, pools and transactions all send their statements through one class. */
export const denoPostgres: Adapter = {
  name: "@db/postgres",
  module: /postgres[^?#]*\/connection\/connection\.[jt]s$/,
  attach({ Connection }, hooks): void {
    hooks.effect(Connection?.prototype, "query", ({ self, args }) => postgresEffect(args[0].text, self));
  },
};
