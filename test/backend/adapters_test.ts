import assert from "node:assert/strict";
import { config, expectCode, Project } from "../e2e/project.ts";
import { packWorkTree } from "../packaging/work_tree.ts";
import { backendProject, checkPrograms, edited, RUNTIMES } from "./programs.ts";

let built;
Deno.test.beforeAll(async () => void (built = await packWorkTree()));

Deno.test("built-in modules are seen in every ordinary form, alike on both runtimes", (t) =>
  checkPrograms(t, built, {
    "node:fs": {
      source:
        `import fs, { readFile, readFileSync } from "node:fs"; import * as all from "fs"; import { promisify } from "node:util";
        import { createRequire } from "node:module"; import { viaBarrel } from "./barrel.js"; import { load } from "./vendor/load.js";
        const [read, required] = [promisify(readFile), createRequire(import.meta.url)("fs")];
        const injected = ({ readFileSync }) => readFileSync("package.json");
        export async function main() {
          await read("package.json"); await viaBarrel("package.json"); await load("package.json"); await fs.promises.readFile("package.json");
          injected({ readFileSync }); injected(all); injected(required); injected(process.getBuiltinModule("fs"));
          return [readFile === fs.readFile, readFile === required.readFile, readFile.name];
        }`,
      trace: `
        await main
          4× await fs.readFile package.json [effect]
          4× injected
            fs.readFileSync package.json [effect]`,
    },
    "a tag store": {
      source: `import { DatabaseSync } from "node:sqlite";
        export function main() { return new DatabaseSync(":memory:").createTagStore().all\`select \${1} as one\`; }`,
      trace: `
        await main
          sqlite SELECT ? AS one [effect]`,
    },
    secrets: {
      fixture:
        `export function open() { const real = fetch; globalThis.fetch = async () => new Response(null); return { close: () => globalThis.fetch = real }; }`,
      source: `import { DatabaseSync } from "node:sqlite"; import { execSync } from "node:child_process";
        export async function main(_, key = "hunter2") {
          const db = new DatabaseSync(":memory:");
          db.exec(\`PRAGMA key="\${key}"\`); db.exec("create table u([owner's] text, pw text)"); db.exec(\`select [owner's] from u where pw='\${key}'\`);
          execSync(\`(TOKEN=\${key} true)\`); execSync(\`TOKEN=$(echo \${key}) true\`);
          for (const path of ["v6/k8Jq2mXp9Lw4/latest", "keys/livekey_wqzkrmtplvnxsgyhjuok", "a;jsessionid=Zk3Qp9Xw", "acme/plan-b"]) {
            await globalThis.fetch("https://api.example/" + path);
          }
        }`,
      options: { redact: ["acme"] },
      trace: `
        await main
          sqlite PRAGMA key = ? [effect]
          sqlite CREATE TABLE u ([owner's] text, pw text) [effect]
          sqlite SELECT [owner's] FROM u WHERE pw = ? [effect]
          run (true) [effect]
          run true [effect]
          await fetch GET https://api.example/v6/<id>/latest [effect]
          await fetch GET https://api.example/keys/<id> [effect]
          await fetch GET https://api.example/a;jsessionid=<id> [effect]
          await fetch GET https://api.example/<redacted>/plan-b [effect]`,
    },
  }, {
    files: {
      "barrel.js": `export { readFile as viaBarrel } from "node:fs/promises";`,
      "vendor/load.js":
        `import { readFile } from "node:fs/promises"; export async function load(path) { await 0; return readFile(path); }`,
    },
  }));

const VALIDATED = `import jwt from "jsonwebtoken"; import { z } from "zod";
  const order = z.object({ sku: z.string().refine(isKnown), count: z.number() });
  const token = jwt.sign({ user: 7 }, "hunter2");
  function isKnown() { return true; }
  export async function main() {
    const { user } = jwt.verify(token, "hunter2");
    try { jwt.verify(token, "wrong"); } catch {}
    await order.parseAsync({ sku: "tea", count: 1 });
    return [user, order.parse({ sku: "tea", count: 1 })];
  }`;

Deno.test("`libraries` records the calls that enter a package, and none of its own", (t) =>
  checkPrograms(
    t,
    built,
    {
      "zod and jsonwebtoken": {
        source: VALIDATED,
        trace: `
        await main
          verify (npm:jsonwebtoken)
          verify (npm:jsonwebtoken) throws JsonWebTokenError
          await ZodType.parseAsync (npm:zod)
            await isKnown
          ZodType.parse (npm:zod)
            isKnown`,
        edits: {
          "a dropped parse": [edited(VALIDATED, "order.parse(", "("), /`main` no longer calls `\S*parse`/],
          "a dropped verify": [
            edited(VALIDATED, `jwt.verify(token, "hunter2")`, "jwt.decode(token)"),
            /`main` now calls `verify` once, not twice/,
          ],
        },
      },
    },
    { options: `{ libraries: ["zod", "jsonwebtoken"] }` },
  ));

Deno.test("an adapter of the user's own", (t) =>
  checkPrograms(t, built, {
    "for a package and for a file": {
      source: `import Queue from "p-queue"; import { Mailer } from "./vendor/mailer.js";
        export async function main() { new Queue().pause(); await new Mailer().send({ template: "welcome", to: "a@b.example" }); }`,
      trace: `
        await main
          queue pause [effect]
          await mail welcome [effect]`,
    },
  }, {
    files: { "vendor/mailer.js": `export class Mailer { async send() { await fetch("data:,"); } }` },
    options: `{ adapters: [
      defineAdapter({ name: "queue", module: "p-queue", attach: (exports, hooks) => hooks.effect(exports.default.prototype, "pause", ({ method }) => "queue " + method) }),
      defineAdapter({ name: "mail", module: "./vendor/mailer.js", attach: ({ Mailer }, hooks) => hooks.effect(Mailer.prototype, "send", ({ args }) => "mail " + args[0].template) }),
    ] }`,
  }));

Deno.test("a queue's jobs stay with whoever queued them", (t) =>
  checkPrograms(t, built, {
    "p-queue, with jobs that are passed by name": {
      source: `import Queue from "p-queue"; import { setTimeout as sleep } from "node:timers/promises";
        const queue = new Queue({ concurrency: 1 });
        async function a() { await sleep(1); } async function b() {}
        const enqueue = (job) => queue.add(job, { priority: 0 });
        export async function main() { await Promise.all([enqueue(a), enqueue(b)]); }`,
      trace: `
        await main
          joined: enqueue
            return a
              await
          joined: enqueue
            return b
          await Promise.all`,
    },
  }));

Deno.test("a fault in an adapter of the user's own is reported", async () => {
  using project = backendProject(
    built,
    `{ all: true, adapters: [{ name: "mail", module: "./mailer.js", attach({ mailer }, hooks) { hooks.effect(mailer, "send", ({ args }) => args[0].template); } }] }`,
    {
      "mailer.js": "export const mailer = { send() {} };",
      "a_test.js": `import { mailer } from "./mailer.js"; Deno.test("a", () => mailer.send());`,
    },
  );
  const update = () => project.start(RUNTIMES.deno.test, ["a_test.js"], { env: { TRACELOCK_UPDATE: "1" } });
  expectCode(
    await update(),
    1,
    `the adapter "mail" cannot describe a call of "send" (Cannot read properties`,
  );
  project.edit("tracelock.config.js", "({ args }) => args[0].template", "async () => \"mail\"");
  expectCode(await update(), 1, "it gave no label");
  project.edit("tracelock.config.js", "attach(", "async attach(");
  expectCode(await update(), 1, "its `attach` is async");
});

Deno.test("a driver that its adapter does not fit is reported", async (t) => {
  const drivers = {
    "a method is gone": [
      { "lib/index.js": "exports.Client = class {}; exports.Pool = class {};" },
      `it has no method "query"`,
    ],
    "a file is gone": [{ "main.js": "" }, `it has no "pg/lib/index.js"`],
  };
  for (const [name, [files, problem]] of Object.entries(drivers)) {
    await t.step(name, async () => {
      using project = backendProject(built, "{ all: true }", {
        "db/node_modules/pg/package.json": JSON.stringify({ name: "pg", main: Object.keys(files)[0] }),
        ...Object.fromEntries(
          Object.entries(files).map(([file, text]) => [`db/node_modules/pg/${file}`, text]),
        ),
        "db/a.test.js": `import "pg"; import { test } from "node:test"; test("queries", () => {});`,
      });
      const update = ({ test }) => project.start(test, ["db/a.test.js"], { env: { TRACELOCK_UPDATE: "1" } });
      for (const runtime of Object.values(RUNTIMES)) {
        expectCode(await update(runtime), 1, `the adapter "pg" does not fit this version of pg (${problem}`);
        assert.ok(!project.exists("db/__traces__"));
      }
      project.edit("tracelock.config.js", "all: true", `all: true, adapters: [{ name: "pg", attach() {} }]`);
      expectCode(await update(RUNTIMES.node), 0, "1 recorded");
    });
  }
});

Deno.test("a driver that arrives as a remote module is adapted before the first test", async () => {
  const driver = `export class Connection { startup() {} async query(_: { text: string }) { await 0; } }`;
  await using server = Deno.serve(
    { port: 0, hostname: "127.0.0.1", onListen() {} },
    () => new Response(driver, { headers: { "content-type": "application/typescript" } }),
  );
  using project = new Project({
    "tracelock.config.ts": config("{ all: true }"),
    "a_test.ts":
      `import { Connection } from "http://127.0.0.1:${server.addr.port}/@db/postgres/0.19.5/connection/connection.ts";
      import { Connection as Mirrored } from "http://127.0.0.1:${server.addr.port}/connection/connection.ts";
      Deno.test("queries", async () => { for (const Driver of [Connection, Mirrored]) await new Driver().query({ text: "select 1" }); });`,
  });
  await project.update(["--reload=http://127.0.0.1"]);
  assert.match(project.read("__traces__/a_test.ts.trace"), /^ {2}2× await postgres SELECT \? \[effect\]$/m);
});

Deno.test("a library or an adapter's module that is not there is refused", async () => {
  using project = backendProject(built, `{ all: true, libraries: ["zodd"] }`, {
    "a_test.js": `import "hono"; Deno.test("a", () => {});`,
  });
  const update = () => project.start(RUNTIMES.deno.test, ["a_test.js"], { env: { TRACELOCK_UPDATE: "1" } });
  expectCode(await update(), 1, `"zodd", which is not an installed npm package`);
  project.edit("tracelock.config.js", "zodd", "hono/bearer");
  expectCode(await update(), 1, `"hono/bearer", which its package does not export`);
  project.edit(
    "tracelock.config.js",
    `libraries: ["hono/bearer"]`,
    `adapters: [{ name: "mail", module: "./mailer.js", attach() {} }]`,
  );
  expectCode(await update(), 1, `The adapter "mail" is for "./mailer.js", which is no`);
});
