import { isAvailable } from "../e2e/system_programs.ts";
import { packWorkTree } from "../packaging/work_tree.ts";
import { checkPrograms, edited } from "./programs.ts";
import { startMariadb, startPostgres, startRedis } from "./servers.ts";
import { mysqlDrivers, postgresDrivers, sqlProgram } from "./sql_programs.ts";

let built;
Deno.test.beforeAll(async () => void (built = await packWorkTree()));

const programsOf = (drivers) =>
  Object.fromEntries(Object.entries(drivers).map(([name, driver]) => [name, sqlProgram(driver)]));

Deno.test("harmful edits drift over Postgres", { ignore: !isAvailable("postgres") }, async (t) => {
  await using server = await startPostgres();
  await checkPrograms(t, built, programsOf(postgresDrivers(server.url)));
});

Deno.test("harmful edits drift over MariaDB", { ignore: !isAvailable("mariadb") }, async (t) => {
  await using server = await startMariadb();
  const withCallbacks = {
    fixture: `import mysql from "mysql2";
      export function open() { const context = mysql.createPool("${server.url}"); return { context, close: () => context.end() }; }`,
    source: `export const main = (pool) => new Promise((done) => pool.getConnection((_, connection) => {
      connection.prepare("select 1", (_, statement) => statement.execute([], () => { connection.release(); done(); }));
    }));`,
    trace: `
      await main
        Promise callback
          later: getConnection callback
            later: prepare callback
              mysql SELECT ? [effect]
              later: execute callback
        return`,
  };
  await checkPrograms(t, built, {
    ...programsOf(mysqlDrivers(server.url)),
    "mysql2 with callbacks": withCallbacks,
  });
});

function sqliteProgram(open, payment, trace) {
  const source = `
    function list(db) { return db.prepare("select id from items where owner = 7").all(); }
    function load(db, ids) {
      const size = 100;
      for (let i = 0; i < ids.length; i += size) db.prepare(\`select id from items where id in (\${ids.slice(i, i + size)})\`).all();
    }
    function pay(db) { ${payment} }
    export function main(db) { load(db, [1, 2, 3]); pay(db); return list(db); }`;
  const remove = `db.prepare("delete from items").run();`;
  return {
    fixture:
      `${open} export function open() { db.exec("create table items (id, owner)"); return { context: db }; }`,
    source,
    trace: `
      await main
        load
          sqlite SELECT id FROM items WHERE id IN (?) [effect]
        pay
          sqlite transaction [effect]${trace}
            sqlite COMMIT [effect]
        list
          sqlite SELECT id FROM items WHERE owner = ? [effect]`,
    edits: {
      "a batch size of one": [
        edited(source, "size = 100", "size = 1"),
        /IN \(\?\)` 3 times, not once: an N\+1/,
      ],
      "a dropped WHERE": [edited(source, " where owner = 7", ""), /without `WHERE owner = \?`/],
      "a statement outside its transaction": [
        edited(source, payment, `${edited(payment, remove, "")} ${remove}`),
        /`pay` now runs `sqlite DELETE FROM items` outside its transaction/,
      ],
      "a rollback": [
        edited(source, payment, `db.exec("begin"); ${remove} db.exec("rollback");`),
        /now calls `sqlite ROLLBACK`/,
      ],
    },
  };
}

Deno.test("harmful edits drift over SQLite", (t) =>
  checkPrograms(t, built, {
    "node:sqlite": sqliteProgram(
      `import { DatabaseSync } from "node:sqlite"; const db = new DatabaseSync(":memory:");`,
      `db.exec("begin"); db.prepare("delete from items").run(); db.exec("commit");`,
      "\n            sqlite DELETE FROM items [effect]",
    ),
    "better-sqlite3": sqliteProgram(
      `import Database from "better-sqlite3"; const db = new Database(":memory:");`,
      `db.transaction(() => { db.prepare("delete from items").run(); })();`,
      "\n            transaction callback\n              sqlite DELETE FROM items [effect]",
    ),
  }));

function redisProgram(open, many, pipeline) {
  const multi = `await redis.multi().incr("stock:5").del("cart:abc").exec();`;
  const source = `
    async function load(redis, keys) { while (keys.length > 0) await redis.${many}(keys.splice(0, 100)); }
    async function page(redis) { await Promise.all([redis.get("session:hunter2"), redis.ttl("lock:1")]); }
    async function pay(redis) { ${multi} }
    async function touch(redis) { await redis.set("seen:7", "hunter2"); await redis.${pipeline}; }
    export async function main(redis) {
      await load(redis, ["user:1", "user:2", "user:3"]); await page(redis); await pay(redis); await touch(redis);
      return await redis.get("seen:7");
    }`;
  const edit = (from, to, sentence) => [edited(source, from, to), sentence];
  return {
    fixture: `${open} export const open = () => ({ context: redis, close: () => redis.quit() });`,
    source,
    trace: `
      await main
        await load
          await redis MGET user:<id> [effect]
        await page
          joined: redis GET session:<id> [effect]
          joined: redis TTL lock:<id> [effect]
          await Promise.all
        await pay
          await redis MULTI [effect]
            redis INCR stock:<id> [effect]
            redis DEL cart:<id> [effect]
        await touch
          await redis SET seen:<id> [effect]
          await redis pipeline [effect]
            2× redis GET user:<id> [effect]
        await redis GET seen:<id> [effect]`,
    edits: {
      "an N+1": edit(`${many}(keys.splice(0, 100))`, "get(keys.pop())", /`redis GET user:<id>` 3 times/),
      "a batch size of one": edit("0, 100", "0, 1", /`redis MGET user:<id>` 3 times, not once/),
      "a dropped await": edit(
        "await redis.set",
        "redis.set",
        /`touch` no longer awaits `redis SET seen:<id>`/,
      ),
      "a command outside its MULTI": edit(
        `.del("cart:abc").exec();`,
        `.exec(); await redis.del("cart:abc");`,
        /`redis DEL cart:<id>` is now called by `pay`, not by `redis MULTI`/,
      ),
      "a MULTI that is never sent": edit(
        multi,
        multi.replace(".exec()", ""),
        /`pay` no longer calls `redis MULTI`/,
      ),
      "a command missing from Promise.all": edit(
        `await Promise.all([redis.get("session:hunter2"), `,
        `redis.get("session:hunter2"); await Promise.all([`,
        /`page` still starts `redis GET session:<id>`, but no longer waits/,
      ),
    },
  };
}

Deno.test("harmful edits drift over Redis", { ignore: !isAvailable("redis") }, async (t) => {
  await using server = await startRedis();
  const gets = `get("user:1").get("user:2")`;
  await checkPrograms(t, built, {
    "a pool of one": {
      fixture: `import { createClientPool } from "redis";
        export async function open() {
          const context = await createClientPool({ url: "${server.url}" }, { minimum: 1, maximum: 1 }).connect();
          return { context, close: () => context.close() };
        }`,
      source: `const read = (pool) => pool.get("user:1"); const drop = (pool) => pool.del("session:1");
        export async function main(pool) { await Promise.all([read(pool), drop(pool)]); }`,
      trace: `
        await main
          joined: read
            return redis GET user:<id> [effect]
          joined: drop
            return redis DEL session:<id> [effect]
          await Promise.all`,
    },
    // Its first commands wait for the connection.
    ioredis: redisProgram(
      `import Redis from "ioredis"; const redis = new Redis("${server.url}", { lazyConnect: true });`,
      "mget",
      `pipeline().${gets}.exec()`,
    ),
    redis: redisProgram(
      `import { createClient } from "redis"; const redis = await createClient({ url: "${server.url}" }).connect();`,
      "mGet",
      `multi().${gets}.execAsPipeline()`,
    ),
  });
});
