import type { Adapter } from "../adapter.ts";
import { attach as attachToPostgres } from "./deno_postgres.ts";

/** A mirror may serve `@db/postgres` under any name, so there it is known by its shape. */
export const attach: Adapter["attach"] = (exports, hooks) => {
  const prototype = exports.Connection?.prototype;
  if (prototype && "startup" in prototype && "query" in prototype) attachToPostgres(exports, hooks);
};
