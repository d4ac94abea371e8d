import type { Adapter } from "../adapter.ts";
import { denoCommand } from "./deno_command.ts";
import { denoServe } from "./deno_serve.ts";
import { fetchAdapter, undici } from "./fetch.ts";
import { denoFiles, nodeFiles } from "./files.ts";

/** An adapter whose code is loaded only when its module is. */
export interface DeferredAdapter extends Omit<Adapter, "attach"> {
  /** Its effects have statements. */
  hasSql?: true;
  /** In this folder, less its extension. */
  file: string;
  /** Written out as an import so that the file is in the module graph, and gets installed. */
  load(): Promise<Pick<Adapter, "attach">>;
}

const isDeno = "Deno" in globalThis;

const DENO_KV: DeferredAdapter = {
  name: "Deno.Kv",
  file: "deno_kv",
  load: () => import("./deno_kv.ts"),
};

const OF_DENO: readonly (Adapter | DeferredAdapter)[] = [
  denoFiles,
  denoCommand,
  denoServe,
  // It is there only with `--unstable-kv`.
  ...isDeno && "Kv" in Deno ? [DENO_KV] : [],
  {
    name: "@db/postgres",
    module: /postgres[^?#]*\/connection\/connection\.[jt]s$/,
    hasSql: true,
    file: "deno_postgres",
    load: () => import("./deno_postgres.ts"),
  },
  {
    name: "@db/postgres",
    module: /^(?!.*postgres)https?:[^?#]*\/connection\/connection\.[jt]s$/,
    hasSql: true,
    file: "mirrored_deno_postgres",
    load: () => import("./mirrored_deno_postgres.ts"),
  },
];

export const BUILT_IN: readonly (Adapter | DeferredAdapter)[] = [
  fetchAdapter,
  ...isDeno ? OF_DENO : [],
  nodeFiles,
  undici,
  {
    name: "node:child_process",
    module: "node:child_process",
    file: "child_process",
    load: () => import("./child_process.ts"),
  },
  {
    name: "node:http",
    module: ["node:http", "node:https"],
    file: "node_http",
    load: () => import("./node_http.ts"),
  },
  {
    name: "node:sqlite",
    module: "node:sqlite",
    hasSql: true,
    file: "node_sqlite",
    load: () => import("./node_sqlite.ts"),
  },
  {
    name: "better-sqlite3",
    module: "better-sqlite3/lib/index.js",
    hasSql: true,
    file: "better_sqlite3",
    load: () => import("./better_sqlite3.ts"),
  },
  {
    name: "pg",
    module: "pg/lib/index.js",
    hasSql: true,
    file: "pg",
    load: () => import("./pg.ts"),
  },
  {
    name: "pglite",
    module: ["@electric-sql/pglite/dist/index.js", "@electric-sql/pglite/dist/index.cjs"],
    hasSql: true,
    file: "pglite",
    load: () => import("./pglite.ts"),
  },
  {
    name: "postgres",
    module: ["postgres/src/query.js", "postgres/cjs/src/query.js"],
    hasSql: true,
    file: "postgres_js",
    load: () => import("./postgres_js.ts"),
  },
  {
    name: "mysql2",
    module: ["mysql2/lib/connection.js", "mysql2/lib/pool.js"],
    hasSql: true,
    file: "mysql2",
    load: () => import("./mysql2.ts"),
  },
  {
    name: "ioredis",
    module: ["ioredis/built/Redis.js", "ioredis/built/Pipeline.js"],
    file: "ioredis",
    load: () => import("./ioredis.ts"),
  },
  {
    name: "redis",
    module: ["@redis/client/dist/lib/client/index.js", "@redis/client/dist/lib/client/pool.js"],
    file: "node_redis",
    load: () => import("./node_redis.ts"),
  },
  {
    name: "p-queue",
    module: "p-queue/dist/index.js",
    file: "p_queue",
    load: () => import("./p_queue.ts"),
  },
];
