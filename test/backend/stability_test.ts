import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { expectCode } from "../e2e/project.ts";
import { isAvailable } from "../e2e/system_programs.ts";
import { packWorkTree } from "../packaging/work_tree.ts";
import { backendProject, RUNTIMES } from "./programs.ts";
import { startPostgres } from "./servers.ts";

/** Raise it to look harder. */
const RUNS = Number(Deno.env.get("STABILITY_RUNS") ?? 3);

const files = {
  "vendor/time.js":
    `export const sleep = () => new Promise((resolve) => setTimeout(resolve, Math.random() * 5));`,
  // It runs each job in the context of the one that has just ended, and has no adapter.
  "vendor/queue.js": `export class Queue {
    #waiting = []; #free;
    constructor({ concurrency }) { this.#free = concurrency; }
    add(job) { return new Promise((done) => { this.#waiting.push(async () => { done(await job()); this.#free++; this.#next(); }); this.#next(); }); }
    #next() { if (this.#free > 0 && this.#waiting.length > 0) { this.#free--; this.#waiting.shift()(); } }
  }`,
  "bank.js": `import { sql } from "drizzle-orm"; import { drizzle } from "drizzle-orm/node-postgres";
    import express from "express"; import knex from "knex"; import { Queue } from "./vendor/queue.js"; import pg from "pg"; import postgres from "postgres";
    import { z } from "zod"; import { sleep } from "./vendor/time.js";
    const [url, max] = [process.env.DATABASE_URL, Number(process.env.POOL)];
    const pool = new pg.Pool({ connectionString: url, max });
    const [orm, tagged, builder] = [drizzle(pool), postgres(url, { max }), knex({ client: "pg", connection: url, pool: { min: 0, max } })];
    const queue = new Queue({ concurrency: max });
    const order = z.object({ kind: z.string() });
    const pause = () => \`select pg_sleep(\${(Math.random() / 500).toFixed(5)})\`;
    const enqueue = (job) => queue.add(job);
    export const ways = {
      async byHand(n) {
        const tx = await pool.connect();
        await tx.query("begin"); await sleep(); await tx.query(pause()); await tx.query(n % 2 ? "rollback" : "commit");
        tx.release();
        await pool.query(pause());
      },
      byDrizzle: (n) => orm.transaction(async (tx) => { await sleep(); await tx.execute(sql.raw(pause())); if (n % 2) tx.rollback(); }).catch(Boolean),
      byTag: () => tagged.begin(async (tx) => { await sleep(); await Promise.all([tx.unsafe(pause()), tx\`select 1 as one\`]); }),
      byKnex: () => builder.transaction(async (tx) => { await sleep(); await tx.raw(pause()); }),
      byWrapper: (n) => enqueue(async () => { await sleep(); await pool.query(n % 2 ? pause() : "select 1 as one"); }),
      byQueue: (n) => queue.add(async () => { await sleep(); await pool.query(n % 2 ? pause() : "select 1 as one"); }),
    };
    export async function inOneFunction() {
      const started = [];
      for (let n = 0; n < 4; n++) {
        started.push(orm.transaction(async (tx) => { await sleep(); await tx.execute(sql.raw("select 1 as n" + n)); }));
        started.push(queue.add(async () => { await sleep(); await pool.query("select 1 as q" + n); }));
      }
      await Promise.all(started);
    }
    export const server = express().use(async (request, response, next) => { await sleep(); next(); }).use(express.json())
      .post("/pay", async (request, response) => { await ways[order.parse(request.body).kind](0); response.end(); })
      .listen(0, "127.0.0.1");
    export const close = () => Promise.all([pool.end(), tagged.end(), builder.destroy(), server.close(), server.closeAllConnections()]);`,
  "bank.test.js": `import { once } from "node:events"; import { after, test } from "node:test";
    import { close, inOneFunction, server, ways } from "./bank.js"; import { sleep } from "./vendor/time.js";
    await once(server, "listening");
    const post = async (kind) => { await sleep(); await fetch(\`http://127.0.0.1:\${server.address().port}/pay\`, { method: "POST", headers: { "content-type": "application/json", kind }, body: JSON.stringify({ kind }) }); };
    const tests = [
      ...Object.entries(ways).map(([name, way]) => [name, () => Promise.all([0, 1, 2, 3].map(way))]),
      ["in one function", inOneFunction],
      ["over HTTP", () => Promise.all(Object.keys(ways).map(post))],
    ];
    // Node's runner cannot shuffle.
    for (const [name, body] of tests.sort(() => Math.random() - 0.5)) test(name, async () => { await body(); });
    after(close);`,
};

Deno.test(
  "the size of a pool, random delays and the order of tests leave the bytes alone",
  { ignore: !isAvailable("postgres") },
  async () => {
    const built = await packWorkTree();
    await using server = await startPostgres();
    using project = backendProject(built, `{ all: true, libraries: ["zod"] }`, files);
    let first;
    for (let run = 0; run < RUNS; run++) {
      for (const [runtime, { test }] of Object.entries(RUNTIMES)) {
        const env = { DATABASE_URL: server.url, POOL: `${[1, 2, 10][run % 3]}`, TRACELOCK_UPDATE: "1" };
        const args = [...runtime === "deno" ? ["--shuffle"] : [], "bank.test.js"];
        expectCode(await project.start(test, args, { env }), 0, "8 recorded");
        const snapshot = project.read("__traces__/bank.test.js.trace");
        assert.equal(snapshot, first ??= snapshot);
        rmSync(project.path("__traces__"), { recursive: true });
      }
    }
    for (const line of ["postgres transaction", "postgres ROLLBACK", "serve POST /pay → 200", "(npm:zod)"]) {
      assert.ok(first.includes(line), first);
    }
    assert.match(first, /4× joined: ways.byKnex \(bank.js\)\n +return postgres transaction/);
    assert.doesNotMatch(first, /(?:in|out)side transaction|later:/);
  },
);
