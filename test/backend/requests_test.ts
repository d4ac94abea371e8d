import { packWorkTree } from "../packaging/work_tree.ts";
import { checkPrograms, edited } from "./programs.ts";

let built;
Deno.test.beforeAll(async () => void (built = await packWorkTree()));

/** Stands for a dependency. Every delay is of random length. */
const files = {
  "vendor/time.js":
    `export const sleep = () => new Promise((resolve) => setTimeout(resolve, Math.random() * 4));
    export async function listening(server) {
      await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
      return { url: "http://127.0.0.1:" + server.address().port, close() { server.close(); server.closeAllConnections(); } };
    }`,
};

const STEPS = `import { listening, sleep } from "./vendor/time.js";
  const ran = [];
  async function verify() { await sleep(); ran.push("verify"); }
  async function audit() { await sleep(); ran.push("audit"); }
  async function save() { await sleep(); ran.push("save"); }`;

const POST =
  `await fetch(url + "/orders/4711?key=hunter2", { method: "POST", body: "{}", headers: { "content-type": "application/json" } })`;

/** The server is started as the module loads, and so outside the test. */
const service = (setUp) => `${STEPS} ${setUp}
  export async function main() { const { status } = ${POST}; await sleep(); await close(); return [status, ran]; }`;

const RULES = `[precedes("verify", "save"), noFloatingEffects(), noNPlusOne()]`;
const UNCHECKED = /^precedes.* calls `save` with no `verify` before it$/;
const TOO_EARLY = /^precedes.* calls `save` without waiting for `verify` to finish$/;

const served = (lines) =>
  [
    "await main",
    "  await fetch POST http://localhost/orders/<id> [effect]",
    "    serve POST /orders/<id> → 201",
  ]
    .concat(lines.map((line) => `      ${line}`), "  2× await").join("\n");

const HONO = `import { Hono } from "hono"; import { bearerAuth } from "hono/bearer-auth";
  const app = new Hono();
  async function authenticate(c, next) { await verify(); await next(); }
  app.use(authenticate);
  app.post("/orders/:id", async (c) => { await c.req.json(); await save(); return c.json({}, 201); });`;

function hono(listen, only) {
  const source = service(`${HONO} ${listen}`);
  return {
    only,
    source,
    rules: RULES,
    trace: served([
      "await authenticate",
      "  await verify",
      "    await",
      "  await POST /orders/:id handler",
      "    await",
      "    await save",
      "      await",
    ]),
    edits: {
      "auth removed": [
        edited(source, "app.use(authenticate);", ""),
        /no longer calls `authenticate`/,
        UNCHECKED,
      ],
      "auth moved": [
        edited(source, "await verify(); await next();", "await next(); await verify();"),
        /now calls `POST \/orders\/:id handler` before `verify`/,
        TOO_EARLY,
      ],
      "another status": [
        edited(source, "{}, 201", "{}, 200"),
        /`serve POST \/orders\/<id>` now answers `200`, not `201`/,
      ],
    },
  };
}

const EXPRESS = service(`import express from "express"; import { createServer } from "node:http";
  const app = express();
  async function authenticate(request, response, next) { await verify(); next(); }
  async function create(request, response, next) { await save(); response.status(201).end(); next(); }
  app.use(authenticate); app.use(express.json()); app.post("/orders/:id", create);
  const { url, close } = await listening(createServer(app));`);

const FASTIFY_APP = `import Fastify from "fastify";
  const app = Fastify({ forceCloseConnections: true });
  app.addHook("onRequest", verify).addHook("preHandler", audit);
  app.post("/orders/:id", async (request, reply) => { await save(); reply.code(201); return {}; });`;
const FASTIFY_STEPS = [
  "await verify",
  "  await",
  "await audit",
  "  await",
  "await POST /orders/:id handler",
  "  await save",
  "    await",
];
const fastifyEdits = (source) => ({
  "auth removed": [
    edited(source, `.addHook("onRequest", verify)`, ""),
    /no longer calls `verify`/,
    UNCHECKED,
  ],
  "auth moved": [edited(source, "onRequest", "onSend"), /now calls `audit` before `verify`/, TOO_EARLY],
  "auth moved past the response": [edited(source, "onRequest", "onResponse"), /`verify`/, TOO_EARLY],
});
const FASTIFY = service(
  `${FASTIFY_APP} const url = await app.listen({ host: "127.0.0.1", port: 0 }); const close = app.close.bind(app);`,
);
const INJECTED = `${STEPS} ${FASTIFY_APP}
  export async function main() { await app.inject({ method: "POST", url: "/orders/1", body: {} }); await sleep(); return ran; }`;

const GUARDED = `import { Hono } from "hono"; import { bearerAuth } from "hono/bearer-auth";
  function remove(c) { return c.json({}); }
  const app = new Hono().use(bearerAuth({ token: "good" })).delete("/account", remove);
  export async function main() { return (await app.request("/account", { method: "DELETE", headers: { authorization: "Bearer good" } })).status; }`;

Deno.test("a served request shows its middleware and hooks in their true order", (t) =>
  checkPrograms(
    t,
    built,
    {
      "Hono under Deno.serve": hono(
        `const server = Deno.serve({ port: 0, hostname: "127.0.0.1", onListen: Boolean }, app.fetch);
      const url = "http://127.0.0.1:" + server.addr.port; const close = server.shutdown.bind(server);`,
        "deno",
      ),
      "Hono under node:http": hono(`import { createAdaptorServer } from "@hono/node-server";
      const { url, close } = await listening(createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false }));`),
      Express: {
        source: EXPRESS,
        rules: RULES,
        trace: served([
          "await authenticate",
          "  await verify",
          "    await",
          "await create",
          "  await save",
          "    await",
          "  respond [effect]",
        ]),
        edits: {
          "auth removed": [
            edited(EXPRESS, "app.use(authenticate);", ""),
            /no longer calls `authenticate`/,
            UNCHECKED,
          ],
          "auth moved": [
            edited(edited(EXPRESS, "app.use(authenticate);", ""), ", create)", ", create, authenticate)"),
            /`authenticate` is now called by `create`/,
            TOO_EARLY,
          ],
        },
      },
      Fastify: { source: FASTIFY, rules: RULES, trace: served(FASTIFY_STEPS), edits: fastifyEdits(FASTIFY) },
      "Fastify's inject": {
        source: INJECTED,
        rules: RULES,
        trace: ["await main", ...FASTIFY_STEPS.map((line) => `  ${line}`), "  await"].join("\n"),
        edits: fastifyEdits(INJECTED),
      },
      "Fastify, started and closed in the test": {
        rules: RULES,
        source: `import Fastify from "fastify"; function closed() {}
        export async function main() {
          const app = Fastify().addHook("onClose", async () => closed()).get("/", async () => "ok");
          await fetch(await app.listen({ port: 0, host: "127.0.0.1" }), { headers: { connection: "close" } });
          await app.close();
        }`,
        trace: `
        await main
          await
          await fetch GET http://localhost/ [effect]
            serve GET / → 200
              await GET / handler
          await onClose hook in main
            closed`,
      },
      "a guard of Hono's": {
        source: GUARDED,
        trace: `
        await main
          await bearerAuth (npm:hono/bearer-auth)
            await remove`,
        edits: {
          removed: [
            edited(GUARDED, `.use(bearerAuth({ token: "good" }))`, ""),
            /no longer calls `bearerAuth`/,
          ],
        },
      },
      "a status that is set too late for the client": {
        source: `${STEPS} import { createServer } from "node:http";
        function book(request, response) { response.statusCode = 201; response.end(); response.statusCode = 500; }
        const { url, close } = await listening(createServer(book));
        export async function main() { const { status } = await fetch(url); close(); return status; }`,
        trace: `
        await main
          await fetch GET http://localhost/ [effect]
            serve GET / → 201
              book
                respond [effect]`,
      },
      "equal requests at once, of which only one wins": {
        source: `${STEPS} import { createServer } from "node:http";
        let isTaken = false;
        async function book(request, response) { await sleep(); response.statusCode = isTaken ? 409 : 201; isTaken = true; response.end(); }
        const { url, close } = await listening(createServer(book));
        export async function main() { await Promise.all([fetch(url), fetch(url), fetch(url)]); close(); }`,
        trace: `
        await main
          joined: fetch GET http://localhost/ [effect]
            serve GET / → 201
              await book
                await
                respond [effect]
          2× joined: fetch GET http://localhost/ [effect]
            serve GET / → 409
              await book
                await
                respond [effect]
          await Promise.all`,
      },
    },
    { files },
  ));

const PAYMENTS = `import { listening } from "../vendor/time.js"; import { createServer } from "node:http";
  export async function open() { const { url, close } = await listening(createServer((_, response) => response.end("paid"))); return { context: url, close }; }`;

const AXIOS = `import axios from "axios";
  export async function main(url) { return (await axios.post(url + "/charges/4711?key=hunter2", {}, { adapter: "http", proxy: false })).data; }`;

const MOCKED = `import axios from "axios";
  export async function main() {
    const url = "http://pay.example/charges";
    const viaHttp = await axios.get(url, { adapter: "http", proxy: false });
    const viaFetch = await axios.get(url, { adapter: "fetch" });
    const held = globalThis.fetch;
    return [viaHttp.data, viaFetch.data, (await fetch(url)).status, (await globalThis.fetch(url)).status, (await held(url)).status];
  }`;
const MOCKED_TRACE = `
  await main
    await http GET http://pay.example/charges [effect]
    4× await fetch GET http://pay.example/charges [effect]`;

Deno.test("a request is seen however it is sent", (t) =>
  checkPrograms(
    t,
    built,
    {
      axios: {
        fixture: PAYMENTS,
        source: AXIOS,
        trace: `
        await main
          await http POST http://localhost/charges/<id> [effect]
            serve POST /charges/<id> → 200`,
        edits: {
          "an extra request": [
            edited(AXIOS, "return", `await axios.get(url, { adapter: "http", proxy: false }); return`),
            /now calls `http GET http:\/\/localhost\/`/,
          ],
        },
      },
      undici: {
        fixture: PAYMENTS,
        source: `import { fetch, request } from "undici";
        export async function main(url) { return [(await fetch(url + "/a")).status, (await request(url + "/b", { method: "PUT" })).statusCode]; }`,
        trace: `
        await main
          await fetch GET http://localhost/a [effect]
            serve GET /a → 200
          await fetch PUT http://localhost/b [effect]
            serve PUT /b → 200`,
      },
      "with a listener that is removed again": {
        fixture: PAYMENTS,
        source: `import { once } from "node:events"; import { get } from "node:http";
        export async function main(url) { const heard = []; const listener = heard.push.bind(heard, 1); await once(get(url, listener).off("response", listener), "response"); return heard.length; }`,
        trace: `
        await main
          http GET http://localhost/ [effect]
            serve GET / → 200
          await`,
      },
      "node:http, imported by name": {
        fixture: PAYMENTS,
        source: `import { get } from "node:http";
        export const main = (url) => new Promise((done) => get(url + "/a", (response) => response.on("end", () => done()).resume()));`,
        trace: `
        await main
          Promise callback
            http GET http://localhost/a [effect]
              serve GET /a → 200
            later: get callback
              later: on "end" callback
          return`,
      },
    },
    { files },
  ));

// Each has a process of its own, as the two do not work side by side.
for (
  const [name, fixture] of Object.entries({
    msw: `import { http, HttpResponse } from "msw"; import { setupServer } from "msw/node";
      export function open() {
        const server = setupServer(http.get("http://pay.example/charges", () => HttpResponse.text("paid")));
        server.listen({ onUnhandledRequest: "error" });
        return { close: () => server.close() };
      }`,
    nock: `import nock from "nock";
      export function open() {
        nock.disableNetConnect();
        nock("http://pay.example").persist().get("/charges").reply(200, "paid");
        return { close: nock.restore };
      }`,
  })
) {
  Deno.test(`a request is seen under ${name}`, (t) =>
    // Under Deno, nock does not intercept `node:http` even untraced.
    checkPrograms(
      t,
      built,
      {
        [name]: { fixture, source: MOCKED, trace: MOCKED_TRACE, only: name === "nock" ? "node" : undefined },
      },
      { files },
    ));
}
