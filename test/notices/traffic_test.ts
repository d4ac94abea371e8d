// Packages that talk to the outside with no adapter, and those that only look as if they did.

import assert from "node:assert/strict";
import { cpSync, realpathSync } from "node:fs";
import { looksLikeDatabase } from "../../src/notices/traffic/addons.ts";
import { packageOf } from "../../src/notices/traffic/packages.ts";
import { config, DENO, expectCode, Project } from "../e2e/project.ts";
import { vitestConfig, vitestProject } from "../vitest/project.ts";

/** A client of an echo server. */
const CLIENT = `import net from "node:net";
  export class Client {
    constructor(port) { this.socket = net.connect(port, "127.0.0.1").unref(); }
    ask() { return new Promise((resolve) => this.socket.once("data", resolve).write("?")); }
    close() { this.socket.destroy(); }
  }`;

const PACKAGES = {
  direct: CLIENT,
  adapted: CLIENT,
  spied: CLIENT,
  acknowledged: CLIENT,
  "in-a-hook": CLIENT,
  // Its writes come from a timer that started before the test.
  queued: `${CLIENT}
    export class Queue extends Client {
      jobs = [];
      timer = setInterval(() => this.jobs.splice(0).forEach((done) => this.ask().then(() => done())), 1);
      add() { return new Promise((resolve) => this.jobs.push(resolve)); }
      close() { clearInterval(this.timer); super.close(); }
    }`,
  heartbeat: `${CLIENT}
    export class Pool extends Client {
      beats = 0;
      timer = setInterval(() => { this.socket.write("!"); this.beats++; }, 1);
      async size() { return 1; }
      close() { clearInterval(this.timer); super.close(); }
    }`,
  datagrams: `import dgram from "node:dgram";
    export function count(port) {
      const socket = dgram.createSocket("udp4");
      return new Promise((resolve) => socket.send("1", port, "127.0.0.1", () => socket.close(resolve)));
    }`,
  rpc: `import { connect } from "node:http2";
    export function call(port) {
      const session = connect("http://127.0.0.1:" + port);
      return new Promise((resolve) => session.request().on("close", () => session.close(resolve)).resume().end());
    }`,
  rest: `import http from "node:http";
    export async function get(url) {
      await (await fetch(url)).text();
      await new Promise((resolve) => http.get(url, { agent: false }, (answer) => answer.resume().on("end", resolve)));
    }`,
  logger: `export const log = () => process.stderr.write("\\n");`,
  mocks: `import dgram from "node:dgram";
    import http from "node:http";
    import http2 from "node:http2";
    import net from "node:net";
    const listen = (server) => new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server)));
    export const echo = () => listen(net.createServer((socket) => socket.on("error", () => {}).on("data", (data) => socket.write(data))));
    export const web = () => listen(http.createServer((_, answer) => answer.setHeader("connection", "close").end("ok")));
    export const web2 = () => listen(http2.createServer((_, answer) => answer.end("ok")));
    export const sink = () => new Promise((resolve) => {
      const socket = dgram.createSocket("udp4").bind(0, "127.0.0.1", () => resolve(socket));
    });`,
};

function suite(runner) {
  return `import { test, ${runner === "vitest" ? "afterAll as after" : "after"} } from "${runner}";
    import Database from "other-sqlite";
    ${
      Object.keys(PACKAGES).map((name) => `import * as ${name.replaceAll("-", "")} from "${name}";`).join(
        "\n",
      )
    }
    import { traced } from "tracelock";
    const servers = [await mocks.echo(), await mocks.web(), await mocks.web2(), await mocks.sink()];
    const [port, webPort, web2Port, udpPort] = servers.map((server) => server.address().port);
    const clients = [direct, adapted, spied, acknowledged, inahook].map(({ Client }) => new Client(port));
    const [queue, pool, db] = [new queued.Queue(port), new heartbeat.Pool(port), new Database(":memory:")];
    await clients[4].ask();
    after(() => [...clients, queue, pool, ...servers].forEach((each) => each.close()));
    test("talks", traced(async () => {
      for (const client of clients.slice(0, 4)) await client.ask();
      const { beats } = pool;
      while (pool.beats < beats + 2) await new Promise((resolve) => setTimeout(resolve, 1));
      await pool.size();
      await queue.add();
      await datagrams.count(udpPort);
      await rpc.call(web2Port);
      await rest.get("http://127.0.0.1:" + webPort);
      logger.log();
      if (db.prepare("SELECT 7 AS n").get().n !== 7) throw new Error("The addon gave another result.");
    }, { spy: { spied: clients[2] } }));`;
}

const OPTIONS = `{
  acknowledge: ["acknowledged"],
  adapters: [{ name: "own", module: "adapted", attach: ({ Client }, hooks) => hooks.effect(Client.prototype, "ask", () => "ask") }],
}`;

/** What each notice in a run's output says to acknowledge. */
function acknowledgements({ output }) {
  return Array.from(output.matchAll(/`acknowledge: (.*?)`/g), ([, list]) => JSON.parse(list));
}

Deno.test("npm packages with no adapter are named once a run, under each runner", async (t) => {
  using project = await vitestProject({
    "tracelock.config.js": config(OPTIONS),
    "vitest.config.js": vitestConfig(
      "",
      `include: ["*.spec.js"], deps: { optimizer: { ssr: { enabled: true, include: ["adapted", "queued"] } } }`,
    ),
    "a_test.js": suite("node:test"),
    "b_test.js": suite("node:test"),
    "a.spec.js": suite("vitest"),
    "b.spec.js": suite("vitest"),
    ...Object.fromEntries(
      Object.entries(PACKAGES).flatMap(([name, source]) => [
        [`node_modules/${name}/package.json`, JSON.stringify({ name, type: "module", main: "index.js" })],
        [`node_modules/${name}/index.js`, source],
      ]),
    ),
  });
  // Under another name it has no adapter.
  cpSync(
    realpathSync(project.path("node_modules/better-sqlite3")),
    project.path("node_modules/other-sqlite"),
    {
      recursive: true,
      filter: (path) => !/[/\\]deps$/.test(path),
    },
  );
  project.edit("node_modules/other-sqlite/package.json", `"better-sqlite3"`, `"other-sqlite"`);
  const options = { env: { TRACELOCK_UPDATE: "1" } };
  const preload = "./tracelock.config.js";
  const runs = {
    "node:test": () =>
      project.node(["--import", preload, "--test", "--test-concurrency=1", "*_test.js"], options),
    Deno: () =>
      project.exec(
        DENO,
        ["test", "-A", "--no-check", "--preload", preload, "a_test.js", "b_test.js"],
        options,
      ),
    Vitest: () => project.vitest(["--no-file-parallelism"], options),
  };
  for (const [name, run] of Object.entries(runs)) {
    await t.step(name, async () => {
      assert.deepEqual(acknowledgements(expectCode(await run(), 0)), [
        ["datagrams", "direct", "other-sqlite", "queued", "rpc"],
      ]);
    });
  }
});

Deno.test("JSR packages are found by Deno's connections, their streams and WebSockets", async () => {
  const open = `export const open = (port) => Deno.connect({ hostname: "127.0.0.1", port });`;
  const modules = {
    "@std/io": `export const writeAll = (conn) => conn.write(new Uint8Array(1));`,
    "@db/plain": `${open} export { writeAll as send } from "../../../@std/io/1.0.0/mod.js";`,
    "@db/idle": `${open}`,
    "@db/lent":
      `import { writeAll } from "../../../@std/io/1.0.0/mod.js"; export const send = (conn) => writeAll(conn);`,
    "@db/piped": `${open}
      export function pipe(conn) {
        const { readable, writable } = new TextEncoderStream();
        readable.pipeTo(conn.writable).catch(() => {});
        const writer = writable.getWriter();
        return () => writer.write("x");
      }`,
    "@db/adapted": `${open} export class Client { send(conn) { return conn.write(new Uint8Array(1)); } }`,
    "@db/live": `export const send = (socket) => socket.send("x");`,
  };
  await using registry = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    if (request.headers.has("upgrade")) return Deno.upgradeWebSocket(request).response;
    const source = modules[new URL(request.url).pathname.replace(/^\/|\/1\.0\.0.*/g, "")];
    return new Response(source, { headers: { "content-type": "text/javascript" } });
  });
  const host = `127.0.0.1:${registry.addr.port}`;
  using project = new Project({
    "tracelock.config.ts": config(
      `{ all: true, adapters: [{ name: "own", module: /adapted/, attach() {} }] }`,
    ),
    "a_test.ts": `${
      Object.keys(modules).map((name) =>
        `import * as ${name.split("/")[1]} from "http://${host}/${name}/1.0.0/mod.js";`
      ).join("\n")
    }
      const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
      const { port } = listener.addr;
      const [early, lending] = [await adapted.open(port), await Deno.connect({ hostname: "127.0.0.1", port })];
      const sendPiped = piped.pipe(await piped.open(port));
      await idle.open(port);
      const socket = new WebSocket("ws://${host}");
      await new Promise((resolve) => socket.onopen = resolve);
      Deno.test("talks", async () => {
        using conn = await plain.open(port);
        await plain.send(conn);
        await lent.send(lending);
        await sendPiped();
        await new adapted.Client().send(early);
        live.send(socket);
      });
      Deno.test("a refusal that nobody handles is still an error", async () => {
        listener.close();
        const refused = new Promise((resolve) => addEventListener("unhandledrejection", (event) => resolve(event.preventDefault())));
        plain.open(port);
        await refused;
      });`,
  });
  assert.deepEqual(acknowledgements(await project.update()), [[
    "@db/lent",
    "@db/live",
    "@db/piped",
    "@db/plain",
  ]]);
});

Deno.test("a script's package", () => {
  for (
    const [script, expected] of [
      ["https://jsr.io/@db/redis/0.41.2/mod.ts", "@db/redis"],
      ["https://deno.land/x/mysql@v2.12.1/src/connection.ts", "mysql"],
      ["https://esm.sh/@scope/name@1.0.0/es2022/name.mjs", "@scope/name"],
      ["https://code.example/mail.ts", "code.example"],
      ["/app/node_modules/.pnpm/mongodb@7.0.0/node_modules/mongodb/lib/cmap/connect.js", "mongodb"],
      ["/app/src/deps/mail.js", undefined],
    ]
  ) assert.equal(packageOf(script), expected, script);
});

Deno.test("a database is told from other native code by the names that it exports", () => {
  const databases = [
    ["index.node", "databaseOpen", "statementRun"],
    ["classic-level.node", "db_put", "iterator_next"],
    ["node.napi.node", "Env", "Txn", "Cursor"],
    ["addon.node", "PQ", "$connectSync", "$sendQuery"],
    ["libsqlite3.so", "sqlite3_step"],
    ["odbc.node", "connect"],
  ];
  const others = [
    ["bcrypt.node", "gen_salt", "encrypt", "compare"],
    ["tree-sitter.node", "Parser", "Query", "TreeCursor"],
    ["sharp.node", "pipeline", "metadata", "cache"],
  ];
  for (const names of databases) assert.ok(looksLikeDatabase(names), names[0]);
  for (const names of others) assert.ok(!looksLikeDatabase(names), names[0]);
});
