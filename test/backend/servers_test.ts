import assert from "node:assert/strict";
import { readdirSync, symlinkSync } from "node:fs";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { expectCode, Project } from "../e2e/project.ts";
import { isAvailable } from "../e2e/system_programs.ts";
import { LIBRARIES, startMariadb, startPostgres, startRedis } from "./servers.ts";

const NODE = locate("node");

const CLIENTS = {
  postgres: [
    startPostgres,
    `import pg from "pg";
    const client = new pg.Client(process.env.URL);
    await client.connect();
    console.log((await client.query("SELECT 6 * 7 AS n")).rows[0].n);
    await client.end();`,
  ],
  redis: [
    startRedis,
    `import Redis from "ioredis";
    const client = new Redis(process.env.URL);
    console.log(await client.incrby("n", 42));
    await client.quit();`,
  ],
  mariadb: [
    startMariadb,
    `import mysql from "mysql2/promise";
    const client = await mysql.createConnection(process.env.URL);
    await client.query("CREATE TABLE t (n int)");
    for (const sql of ["INSERT INTO t VALUES (42)", "BEGIN", "DELETE FROM t", "ROLLBACK"]) await client.query(sql);
    console.log((await client.query("SELECT n FROM t"))[0][0].n);
    await client.end();`,
  ],
};

for (const [name, [start, client]] of Object.entries(CLIENTS)) {
  Deno.test(`${name} starts and answers`, { ignore: !isAvailable(name) }, async () => {
    using project = new Project({ "client.mjs": client });
    symlinkSync(LIBRARIES, project.path("node_modules"), "junction");
    await using server = await start();
    expectCode(await project.exec(NODE, ["client.mjs"], { env: { URL: server.url } }), 0, /^42$/m);
  });
}

const SERVERS = JSON.stringify(import.meta.resolve("./servers.ts"));
const PROGRAMS = JSON.stringify(import.meta.resolve("../e2e/system_programs.ts"));

Deno.test("a server leaves no files, disposed of or not", { ignore: !isAvailable("postgres") }, async () => {
  using project = new Project({
    "main.js": `import { startPostgres } from ${SERVERS};
      await (await startPostgres())[Symbol.asyncDispose]();
      await startPostgres();
      console.log([...Deno.readDirSync("temp")].length, "folder");
      Deno.exit();`,
  });
  Deno.mkdirSync(project.path("temp"));
  Deno.chmodSync(project.root, 0o755);
  expectCode(
    await project.deno(["run", "-A", "main.js"], { env: { TMPDIR: project.path("temp") } }),
    0,
    "1 folder",
  );
  assert.deepEqual(readdirSync(project.path("temp")), []);
});

Deno.test("a missing server is a skip at home, and a failure in CI", async () => {
  using project = new Project({
    "main.js": `import { isAvailable } from ${PROGRAMS};
      Deno.env.set("PATH", "");
      console.log(isAvailable("redis"));`,
  });
  const run = (env) => project.deno(["run", "-A", "main.js"], { env });
  expectCode(await run({}), 0, "Skipped the tests against redis", "false");
  expectCode(await run({ CI: "1" }), 1, "redis-server is not on the PATH");
});

Deno.test("a CHROME_PATH that leads nowhere is a failure, at home too", async () => {
  using project = new Project({
    "main.js": `import { isAvailable } from ${PROGRAMS}; isAvailable("chromium");`,
  });
  const run = await project.deno(["run", "-A", "main.js"], { env: { CHROME_PATH: project.path("gone") } });
  expectCode(run, 1, "gone, which is not there");
});
