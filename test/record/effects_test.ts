import { checkFlows } from "./flows.ts";

Deno.test("effects are leaves, with nothing in them that varies or is secret", (t) =>
  checkFlows(t, {
    "requests, also through the test's own stub": {
      source: `export async function main() {
        await fetch("https://user:hunter2@api.example:8443/users/4711/orders/" + crypto.randomUUID() + "?token=abc#x", { method: "put", headers: { authorization: "secret" }, body: "secret" });
        await fetch(new Request("http://localhost:" + (1024 + Math.floor(Math.random() * 9999)) + "/v1/ping", { method: "HEAD" }));
        await fetch(new URL("data:,secret"));
      }`,
      test: `async () => {
        const real = globalThis.fetch; let calls = 0;
        const stub = globalThis.fetch = async () => (calls++, new Response());
        await app.main();
        if (calls !== 3 || globalThis.fetch !== stub) throw new Error("the stub was disturbed");
        globalThis.fetch = real;
      }`,
      runs: 2,
      trace: `
        await main
          await fetch PUT https://api.example:8443/users/<id>/orders/<id> [effect]
          await fetch HEAD http://localhost/v1/ping [effect]
          await fetch GET data: [effect]`,
    },
    "files, through Deno and every way of importing node:fs": {
      source:
        `import fs, { readFileSync } from "node:fs"; import * as all from "node:fs"; import { writeFile } from "node:fs/promises";
        export async function main() {
          const folder = await Deno.makeTempDir();
          await Deno.writeTextFile(folder + "/notes.txt", "secret");
          Deno.readTextFileSync(new URL("./deno.json", import.meta.url));
          readFileSync("deno.json"); fs.readdirSync("."); all.readFileSync("./library.js");
          await writeFile(folder + "/" + Date.now() + ".log", "");
          await fs.promises.readFile("deno.json");
          fs.rmdirSync(fs.mkdtempSync("scratch-"));
          try { Deno.readFileSync("absent"); } catch {}
          await Deno.remove(folder, { recursive: true });
        }`,
      options: "{ branches: false }",
      runs: 2,
      trace: `
        await main
          await
          await Deno.writeTextFile <tmp>/notes.txt [effect]
          Deno.readTextFileSync deno.json [effect]
          fs.readFileSync deno.json [effect]
          fs.readdirSync . [effect]
          fs.readFileSync library.js [effect]
          await fs.writeFile <tmp>/<id>.log [effect]
          await fs.readFile deno.json [effect]
          fs.mkdtempSync [effect]
          fs.rmdirSync scratch-<id> [effect]
          Deno.readFileSync absent [effect] throws NotFound
          await Deno.remove <tmp> [effect]`,
    },
    "subprocesses, by program alone": {
      source:
        `import { exec, execSync, spawnSync } from "node:child_process"; import { promisify } from "node:util";
        export async function main() {
          await new Deno.Command(Deno.execPath(), { args: ["--version"], env: { TOKEN: "secret" } }).output();
          spawnSync(Deno.execPath(), ["--version"]);
          execSync("TOKEN='a secret' echo secret");
          const { stdout } = await promisify(exec)("echo hello");
          if (stdout !== "hello\\n") throw new Error(stdout);
        }`,
      trace: `
        await main
          await run deno [effect]
          run deno [effect]
          run echo [effect]
          await run echo [effect]`,
    },
    "statements, less their literals": {
      source: `import { DatabaseSync } from "node:sqlite";
        export function main() {
          const sql = new DatabaseSync(":memory:");
          sql.exec("CREATE TABLE t1 (id, name) -- a comment");
          sql.prepare("INSERT INTO t1\\n  VALUES (" + Math.random() + ", 'it''s secret'), (2, 'b')").run();
          const find = sql.prepare("SELECT name FROM t1 WHERE id IN (1, 2, :third) AND id > -5");
          for (const third of [1, 2, 3]) find.get({ third });
        }`,
      runs: 2,
      trace: `
        await main
          sqlite CREATE TABLE t1 (id, name) [effect]
          sqlite INSERT INTO t1 VALUES (?) [effect]
          3× sqlite SELECT name FROM t1 WHERE id IN (?) AND id > ? [effect]`,
    },
    "Deno.Kv, by the kind of key": {
      source: `export async function main() {
          const kv = await Deno.openKv(":memory:");
          await kv.set(["sessions", "secret"], 1); await kv.get(["users", 7]);
          await kv.atomic().set(["a"], 1).commit();
          kv.close();
        }`,
      trace: `
        await main
          await
          await kv.set sessions/<id> [effect]
          await kv.get users/<id> [effect]
          await kv.atomic commit [effect]`,
    },
    "they can be switched off": {
      source: `export function main() { Deno.readTextFileSync("deno.json"); }`,
      options: "{ effects: false }",
      trace: "await main",
    },
  }));

Deno.test("explicit spies", (t) =>
  checkFlows(t, {
    "calls stand in order with the rest, and the object is left as it was": {
      source: `function a() {}
        export function main() { db.query("x"); a(); db.transaction(() => db.query("y")); try { db.fail(); } catch {} }
        if (Object.getOwnPropertyNames(db).length > 0) throw new Error("not restored");`,
      options: "{ spy: { db }, branches: false }",
      runs: 2,
      trace: `
        await main
          db.query [spy]
          a
          db.transaction [spy]
            transaction callback
              db.query [spy]
          db.fail [spy] throws TypeError`,
    },
    "a stub that the test puts in is recorded too": {
      source: "export function main() { return db.query(1); }",
      test: `() => {
        const original = Object.getOwnPropertyDescriptor(db, "query");
        Object.defineProperty(db, "query", { ...original, value: () => "stubbed" });
        if (app.main() !== "stubbed") throw new Error("the stub was bypassed");
        Object.defineProperty(db, "query", original);
      }`,
      options: "{ spy: { db }, values: true }",
      trace: `
        main → "stubbed"
          db.query [spy] ← 1 → "stubbed"`,
    },
  }));
