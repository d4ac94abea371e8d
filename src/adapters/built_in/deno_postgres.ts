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

/** A mirror may serve it under any name, so there it is known by its shape. */
export const mirroredDenoPostgres: Adapter = {
  name: denoPostgres.name,
  module: /^(?!.*postgres)https?:[^?#]*\/connection\/connection\.[jt]s$/,
  attach(exports, hooks): void {
    const prototype = exports.Connection?.prototype;
    if (prototype && "startup" in prototype && "query" in prototype) denoPostgres.attach(exports, hooks);
  },
};
