// One service, written for each driver and ORM in its own idiom, with the edits that must not get past it.

import { edited } from "./programs.ts";

const SCHEMA = [
  "create table if not exists items (id int, owner int)",
  "create table if not exists stock (sku int, n int)",
];

/** The statements, as text. `run` makes the call that sends one. */
const asText = (run) => ({
  owned: (db) => run(db, "select id from items where owner = 7"),
  all: (db) => run(db, "select id from items"),
  some: (db) => run(db, "select id from items where id in (${batch})"),
  one: (db) => run(db, "select owner from items where id = ${id}"),
  stock: (db) => run(db, "select n from stock"),
  update: (db) => run(db, "update stock set n = n - 1 where sku = 5"),
  remove: (db) => run(db, "delete from items where id = 9"),
});
const byMethod = (method) => asText((db, text) => `${db}.${method}(\`${text}\`)`);

/** @param acquire Gives the connection `tx`. */
const byStatements = (method, acquire, release) => (body, end) =>
  `const tx = ${acquire}; await tx.${method}("begin"); ${body} await tx.${method}("${end}"); ${release}`;

/** A rollback is asked for by throwing. */
const byCallback = (start) => (body, end) =>
  `await ${start}(async (tx) => { ${body} ${end === "rollback" ? "throw new Error();" : ""} })`
  + `${end === "rollback" ? ".catch(Boolean)" : ""};`;

const DRIZZLE = {
  prelude:
    `import { eq, inArray, sql } from "drizzle-orm"; import { integer, pgTable } from "drizzle-orm/pg-core";
    const items = pgTable("items", { id: integer(), owner: integer() });
    const stock = pgTable("stock", { sku: integer(), n: integer() });`,
  statements: {
    owned: (db) => `${db}.select({ id: items.id }).from(items).where(eq(items.owner, 7))`,
    all: (db) => `${db}.select({ id: items.id }).from(items)`,
    some: (db) => `${db}.select({ id: items.id }).from(items).where(inArray(items.id, batch))`,
    one: (db) => `${db}.select({ owner: items.owner }).from(items).where(eq(items.id, id))`,
    stock: (db) => `${db}.select({ n: stock.n }).from(stock)`,
    update: (db) => `${db}.update(stock).set({ n: sql\`n - 1\` }).where(eq(stock.sku, 5))`,
    remove: (db) => `${db}.delete(items).where(eq(items.id, 9))`,
  },
  transaction: byCallback("db.transaction"),
  isQualified: true,
  isLazy: true,
};

const PG_POOL = (url) => `import pg from "pg"; const pool = new pg.Pool({ connectionString: "${url}" });`;
const PGLITE =
  `import { PGlite } from "@electric-sql/pglite"; const pool = globalThis.pglite ??= new PGlite();`;

export const postgresDrivers = (url) => ({
  pg: {
    open: `${PG_POOL(url)} const db = pool;`,
    statements: byMethod("query"),
    transaction: byStatements("query", "await db.connect()", "tx.release();"),
    waitsForConnection: true,
  },
  ...Object.fromEntries(["postgres", "postgres3"].map((name) => [name, {
    open: `import postgres from "${name}"; const db = postgres("${url}", { onnotice() {} });
      const pool = { query: db.unsafe, end: db.end };`,
    statements: {
      ...asText((db, text) => `${db}\`${text}\``),
      some: (db) => `${db}\`select id from items where id in \${${db}(batch)}\``,
    },
    transaction: byCallback("db.begin"),
    callback: "begin callback",
    isLazy: true,
  }])),
  PGlite: {
    open: `${PGLITE} const db = pool;`,
    statements: byMethod("query"),
    transaction: byCallback("db.transaction"),
    hasOneConnection: true,
  },
  "Drizzle over pg": {
    ...DRIZZLE,
    open: `${PG_POOL(url)} import { drizzle } from "drizzle-orm/node-postgres"; const db = drizzle(pool);`,
  },
  "Drizzle over PGlite": {
    ...DRIZZLE,
    open: `${PGLITE} import { drizzle } from "drizzle-orm/pglite"; const db = drizzle(pool);`,
    hasOneConnection: true,
  },
  "Kysely over pg": {
    open: `${PG_POOL(url)} import { Kysely, PostgresDialect } from "kysely";
      const db = new Kysely({ dialect: new PostgresDialect({ pool }) });`,
    prelude: `import { sql } from "kysely";`,
    statements: {
      ...asText((db, text) => `sql.raw(\`${text}\`).execute(${db})`),
      owned: (db) => `${db}.selectFrom("items").select("id").where("owner", "=", 7).execute()`,
    },
    transaction: byCallback("db.transaction().execute"),
    callback: "execute callback",
  },
  "Knex over pg": {
    open: `import knex from "knex"; const db = knex({ client: "pg", connection: "${url}" });
      const pool = { query: (text) => db.raw(text), end: () => db.destroy() };`,
    statements: { ...byMethod("raw"), owned: (db) => `${db}("items").select("id").where({ owner: 7 })` },
    isLazy: true,
    transaction: byCallback("db.transaction"),
  },
});

export const mysqlDrivers = (url) =>
  Object.fromEntries(["query", "execute"].map((method) => [`mysql2 by ${method}`, {
    database: "mysql",
    open: `import mysql from "mysql2/promise"; const db = mysql.createPool("${url}"); const pool = db;`,
    statements: byMethod(method),
    transaction: (body, end) =>
      `const tx = await db.getConnection(); await tx.beginTransaction(); ${body} await tx.${end}(); tx.release();`,
    waitsForConnection: true,
  }]));

/** A driver `isLazy` if it sends nothing until a query is awaited. */
export function sqlProgram(driver) {
  const { open, prelude = "", statements: q, transaction, database = "postgres" } = driver;
  const { isLazy, isQualified, hasOneConnection, waitsForConnection, callback = "transaction callback" } =
    driver;
  const payment = (end) => transaction(`await ${q.update("tx")}; await ${q.remove("tx")};`, end);
  const gathered = `await Promise.all([${q.owned("db")}, ${q.stock("db")}]);`;
  const source = `${prelude}
    async function list(db) { return await ${q.owned("db")}; }
    async function load(db, ids) {
      const size = 100;
      for (let i = 0; i < ids.length; i += size) { const batch = ids.slice(i, i + size); await ${
        q.some("db")
      }; }
    }
    async function page(db) { ${gathered} await ${q.all("db")}; }
    async function pay(db) { ${payment("commit")} }
    async function touch(db) { await ${q.update("db")}; await ${q.stock("db")}; }
    export async function main(db) {
      const found = await list(db); await load(db, [1, 2, 3]); await page(db); await pay(db); await touch(db);
      return (found.rows ?? found).length;
    }`;
  const [items, stock] = isQualified ? ["items.", "stock."] : ["", ""];
  const [owned, update, remove] = [
    `${database} SELECT id FROM items WHERE ${items}owner = ? [effect]`,
    `${database} UPDATE stock SET n = n - ? WHERE ${stock}sku = ? [effect]`,
    `${database} DELETE FROM items WHERE ${items}id = ? [effect]`,
  ];
  const edit = (from, to, ...patterns) => [edited(source, from, to), ...patterns];
  return {
    fixture: `${open} export async function open() {
      for (const text of ${JSON.stringify(SCHEMA)}) await pool.query(text);
      return { context: db, close: () => pool.end?.() };
    }`,
    source,
    rules: `[
      noNPlusOne(), noFloatingEffects(), inTransaction("* DELETE *"), never("fetch *", { within: "* transaction" }),
      atMost(3, "${database} *", { within: ["page", "pay"] }), precedes("* SELECT n FROM stock", "* SELECT id FROM items"),
      precedes("* COMMIT", "touch"),
    ]`,
    trace: [
      "await main",
      "  await list",
      `    await ${owned}`,
      "  await load",
      `    await ${database} SELECT id FROM items WHERE ${items}id IN (?) [effect]`,
      "  await page",
      `    joined: ${owned}`,
      `    joined: ${database} SELECT n FROM stock [effect]`,
      "    await Promise.all",
      `    await ${database} SELECT id FROM items [effect]`,
      "  await pay",
      ...waitsForConnection ? ["    await"] : [],
      `    await ${database} transaction [effect]`,
      ...waitsForConnection
        ? [`      await ${update}`, `      await ${remove}`]
        : [`      await ${callback}`, `        await ${update}`, `        await ${remove}`],
      `      await ${database} COMMIT [effect]`,
      "  await touch",
      `    await ${update}`,
      `    await ${database} SELECT n FROM stock [effect]`,
    ].join("\n"),
    edits: {
      "an N+1": edit(
        `await ${q.some("db")};`,
        `for (const id of batch) await ${q.one("db")};`,
        /`load` now calls `\w+ SELECT owner .*` 3 times: an N\+1/,
        /^noNPlusOne\(\): `load` runs `\w+ SELECT owner .* once for each of 3 items: an N\+1$/,
      ),
      "a batch size of one": edit(
        "size = 100",
        "size = 1",
        /`load` now calls `.* IN \(\?\)` 3 times, not once/,
        /^noNPlusOne\(\): `load` runs .* IN \(\?\)` once for each of 3 items: an N\+1$/,
      ),
      "a dropped WHERE": edit(
        q.owned("db"),
        q.all("db"),
        /`list` now runs `\w+ SELECT id FROM items`, without `WHERE \S*owner = \?`/,
        /^precedes.*: `list` runs `\w+ SELECT id FROM items` without waiting for `\* SELECT n FROM stock` to finish$/,
      ),
      "a dropped await": edit(
        `await ${q.update("db")}`,
        q.update("db"),
        /`touch` no longer (?:awaits|calls|waits for) `\w+ UPDATE stock/,
        isLazy
          ? undefined
          : /^noFloatingEffects\(\): `touch` runs `\w+ UPDATE stock.* and nothing waits for it$/,
      ),
      "a statement outside its transaction": hasOneConnection
        ? edit(
          payment("commit"),
          `${transaction(`await ${q.update("tx")};`, "commit")} await ${q.remove("db")};`,
          /`pay` now runs `\w+ DELETE FROM items.*` outside its transaction/,
          /^inTransaction.*: `pay` runs `\w+ DELETE FROM items.*` outside a transaction$/,
        )
        : edit(
          q.remove("tx"),
          q.remove("db"),
          /now runs `\w+ DELETE FROM items.*` outside its transaction/,
          /^inTransaction.* on another connection than its transaction$/,
        ),
      "a rollback": edit(
        payment("commit"),
        payment("rollback"),
        /now calls `\w+ ROLLBACK`/,
        /^precedes.*: `main` calls `touch` with no `\* COMMIT` before it$/,
      ),
      "a query missing from Promise.all": edit(
        gathered,
        `const missed = ${q.stock("db")}; await Promise.all([${q.owned("db")}]);`,
        /`page` (?:no longer (?:calls|waits for)|still starts) `\w+ SELECT n FROM stock`/,
        isLazy
          ? /^precedes.*: `page` runs .*$/
          : /^noFloatingEffects.*: `page` runs .*\nprecedes.*: `page` runs .*$/,
      ),
      "a request in the transaction": edit(
        `await ${q.remove("tx")};`,
        `await ${q.remove("tx")}; await fetch("data:,");`,
        /now calls `fetch GET data:`/,
        /^never.* runs `fetch GET data:` within `\* transaction`$/,
      ),
      "one more query beside the others": edit(
        gathered,
        gathered.replace("]);", `, ${q.update("db")}]);`),
        /`page` now calls `\w+ UPDATE stock/,
        /^atMost.*: `page` makes 4 calls of `\w+ \*`, and may make 3$/,
      ),
      "two transactions side by side": edit(
        "await pay(db);",
        "await Promise.all([pay(db), pay(db)]);",
        /`pay`/,
      ),
      "an extra request": edit(
        "await touch(db);",
        `await touch(db); await fetch("data:,");`,
        /`main` now calls `fetch GET data:`/,
      ),
      "other literals and a longer list": [
        edited(edited(source, "[1, 2, 3]", "[4, 5, 6, 7, 8]"), "7", "  8"),
      ],
    },
  };
}
