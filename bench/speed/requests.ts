// A server under load over a real Postgres, beside other ways to record it. Those are installed here and nowhere else.

import { globSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { locateLibraries } from "../../scripts/libraries/locate.mjs";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { npmInstall, npmPackage, testHelper } from "./editions.ts";
import { CONTEXT_FLOOR } from "./floors.ts";
import { figure, ratio, type Row } from "./row.ts";
import { type Figures, inTurns, type Sample, type Settings } from "./samples.ts";
import { type Run, Scratch, STOPWATCH } from "./scratch.ts";

const REQUESTS = 1000;

const PEERS = [
  "appmap-node@2.27.0",
  "@opentelemetry/api@1.10.0",
  "@opentelemetry/context-async-hooks@3.1.2",
  "@opentelemetry/instrumentation-http@0.302.0",
  "@opentelemetry/instrumentation-pg@0.79.1",
  "@opentelemetry/sdk-trace@3.1.2",
];

// CommonJS and node:http, which all three can record with no more set-up.
const APP = `const express = require("express");
  async function authenticate(pool, token) {
    return (await pool.query("SELECT customer FROM sessions WHERE token = $1", [token])).rows[0].customer;
  }
  async function priceOf(pool, sku) {
    return (await pool.query("SELECT cents FROM stock WHERE sku = $1", [sku])).rows[0].cents;
  }
  async function placeOrder(pool, customer, { sku, units }) {
    const cents = units * await priceOf(pool, sku);
    await pool.query("UPDATE stock SET sold = sold + $1 WHERE sku = $2", [units, sku]);
    const { rows: [{ id }] } = await pool.query("INSERT INTO orders (customer, cents) VALUES ($1, $2) RETURNING id", [customer, cents]);
    await pool.query("INSERT INTO lines (order_id, sku, units) VALUES ($1, $2, $3)", [id, sku, units]);
    return id;
  }
  exports.createApp = (pool) => express().use(express.json()).post("/orders", async (request, response) => {
    const customer = await authenticate(pool, request.headers.authorization);
    response.status(201).json({ id: await placeOrder(pool, customer, request.body) });
  });`;

const TEST = `const assert = require("node:assert");
  const { once } = require("node:events");
  const http = require("node:http");
  const { after, before, test } = require("node:test");
  const { Pool } = require("pg");
  const { createApp } = require("./app.cjs");
  const pool = new Pool({ connectionString: process.env.DATABASE_URL });
  const agent = new http.Agent({ keepAlive: true });
  let server;
  before(async () => {
    await pool.query(\`DROP TABLE IF EXISTS sessions, stock, orders, lines;
      CREATE TABLE sessions AS SELECT 'ada' AS token, 1 AS customer;
      CREATE TABLE stock AS SELECT 'tea' AS sku, 450 AS cents, 0 AS sold;
      CREATE TABLE orders (id serial PRIMARY KEY, customer int, cents int);
      CREATE TABLE lines (order_id int, sku text, units int)\`);
    await once(server = createApp(pool).listen(0, "127.0.0.1"), "listening");
    ${STOPWATCH}
  });
  after(() => { agent.destroy(); server.close(); return pool.end(); });
  const headers = { authorization: "ada", "content-type": "application/json" };
  const order = () => new Promise((resolve, reject) => {
    const target = { agent, headers, host: "127.0.0.1", port: server.address().port, method: "POST", path: "/orders" };
    http.request(target, (response) => response.resume().on("end", () => resolve(response.statusCode)))
      .on("error", reject).end('{ "sku": "tea", "units": 2 }');
  });
  test("places orders", async () => {
    for (let i = 0; i < ${REQUESTS}; i++) assert.equal(await order(), 201);
  });`;

/** Spans are counted as they end, and go nowhere. */
const OPEN_TELEMETRY = `import { context, trace } from "@opentelemetry/api";
  import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
  import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
  import { PgInstrumentation } from "@opentelemetry/instrumentation-pg";
  import { TracerProvider } from "@opentelemetry/sdk-trace";
  const spans = { pg: 0, http: 0 };
  const onEnd = ({ attributes }) => {
    if (attributes["db.query.text"]) spans.pg++;
    if (attributes["http.response.status_code"] === 201) spans.http++;
  };
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors: [{ onStart() {}, onEnd }] }));
  new HttpInstrumentation();
  new PgInstrumentation();
  process.once("exit", () => console.log(spans.pg, "statements and", spans.http, "ends of requests"));`;

type Postgres = AsyncDisposable & { url: string };

export async function requests(settings: Settings): Promise<Row[]> {
  const { startPostgres } = await testHelper<{ startPostgres(): Promise<Postgres> }>("backend/servers.ts");
  await using postgres = await startPostgres();
  using scratch = new Scratch({ "app.cjs": APP, "app_test.cjs": TEST });
  const config = scratch.config(await npmPackage());
  if (settings.peers) npmInstall(scratch, ...PEERS);
  scratch.link(locateLibraries());

  const nodePath = locate("node");
  const node = (...flags: string[]): Run => ({ command: [nodePath, ...flags, "app_test.cjs"] });
  const connected = (run: Run): Run => ({ ...run, env: { ...run.env, DATABASE_URL: postgres.url } });
  const sampler = (run: Run) => (): Sample => scratch.sample(connected(run));
  const traced = (run: Run): () => Sample =>
    sampler(scratch.record(connected(run), `${REQUESTS}×`, "serve POST /orders → 201", "INSERT INTO lines"));

  const floorPreload = scratch.preload(CONTEXT_FLOOR);

  const { plain, denoPlain, floor, denoFloor, ours, denoOurs, ...peers } = inTurns<string>(settings, {
    denoPlain: sampler(scratch.denoTest(undefined, "app_test.cjs")),
    denoFloor: sampler(scratch.denoTest(floorPreload, "app_test.cjs")),
    denoOurs: traced(scratch.denoTest(config, "app_test.cjs")),
    plain: sampler(node()),
    floor: sampler(node("--import", floorPreload)),
    ours: traced(node("--import", config)),
    ...settings.peers && {
      OpenTelemetry: sampler({
        ...node("--import", scratch.preload(OPEN_TELEMETRY)),
        // One more statement makes the tables.
        prints: `${5 * REQUESTS + 1} statements and ${2 * REQUESTS} ends of requests`,
      }),
      "appmap-node": () => {
        const command = [nodePath, "node_modules/appmap-node/bin/appmap-node.js", ...node().command];
        const sample = sampler({ command })();
        checkAppMaps(join(scratch.root, "tmp/appmap"));
        return sample;
      },
    },
  });
  const row = (measure: string, { tests, whole }: Figures, base: Figures): Row => ({
    measure,
    result: figure(tests, "ms"),
    against: `${ratio(tests, base.tests)} untraced, or ${ratio(whole, base.whole)} with start-up`,
  });
  return [
    row("1,000 requests with five queries each, under Deno", denoOurs!, denoPlain!),
    row("The same under Deno, with only empty promise hooks and an async context", denoFloor!, denoPlain!),
    row("The same under Node", ours!, plain!),
    row("The same under Node, with only empty promise hooks and an async context", floor!, plain!),
    ...Object.entries(peers).map(([name, peer]) => row(`The same under Node, by ${name}`, peer, plain!)),
  ];
}

/** Checks that each request's last statement was recorded, and clears the folder for the next run. */
function checkAppMaps(folder: string): void {
  const text = globSync(join(folder, "**/*.appmap.json")).map((file) => readFileSync(file, "utf8")).join("");
  const count = text.split(`"sql":"INSERT INTO lines`).length - 1;
  if (count < REQUESTS) throw new Error(`appmap-node recorded ${count} of ${REQUESTS} requests.`);
  rmSync(folder, { recursive: true });
}
