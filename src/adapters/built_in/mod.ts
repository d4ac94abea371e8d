import type { Adapter } from "../adapter.ts";
import { betterSqlite3 } from "./better_sqlite3.ts";
import { childProcess, denoCommand } from "./commands.ts";
import { denoKv } from "./deno_kv.ts";
import { denoPostgres, mirroredDenoPostgres } from "./deno_postgres.ts";
import { denoServe } from "./deno_serve.ts";
import { fetchAdapter, undici } from "./fetch.ts";
import { denoFiles, nodeFiles } from "./files.ts";
import { ioredis } from "./ioredis.ts";
import { mysql2 } from "./mysql2.ts";
import { nodeHttp } from "./node_http.ts";
import { nodeRedis } from "./node_redis.ts";
import { nodeSqlite } from "./node_sqlite.ts";
import { pQueue } from "./p_queue.ts";
import { pg } from "./pg.ts";
import { pglite } from "./pglite.ts";
import { postgresJs } from "./postgres_js.ts";

export const BUILT_IN: readonly Adapter[] = [
  fetchAdapter,
  ..."Deno" in globalThis
    ? [denoFiles, denoCommand, denoKv, denoServe, denoPostgres, mirroredDenoPostgres]
    : [],
  nodeFiles,
  childProcess,
  nodeHttp,
  undici,
  nodeSqlite,
  betterSqlite3,
  pg,
  pglite,
  postgresJs,
  mysql2,
  ioredis,
  nodeRedis,
  pQueue,
];
