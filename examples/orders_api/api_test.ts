import assert from "node:assert/strict";
import { createApp } from "./src/app.ts";
import { openDatabase } from "./src/database.ts";

const db = await openDatabase();
const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, createApp(db).fetch);

// The payment provider accepts every card.
const realFetch = fetch;
globalThis.fetch = (url, init) =>
  `${url}`.startsWith("https://pay.example/") ? Promise.resolve(new Response(null)) : realFetch(url, init);

// Hooks are not traced, so each entry holds its request alone.
Deno.test.beforeEach(async () => {
  await db.$client.exec(`
    TRUNCATE sessions, stock, orders, lines RESTART IDENTITY;
    INSERT INTO sessions VALUES ('ada', 1);
    INSERT INTO stock VALUES ('tea', 450, 10), ('jam', 300, 1);
    INSERT INTO orders (customer, cents) VALUES (1, 450), (1, 900), (1, 300);
    INSERT INTO lines VALUES (1, 'tea', 1), (2, 'tea', 2), (3, 'jam', 1);
  `);
});
Deno.test.afterAll(async () => {
  await server.shutdown();
  await db.$client.close();
});

async function send(method: string, body?: unknown, token = "ada") {
  const response = await fetch(`http://127.0.0.1:${server.addr.port}/orders`, {
    method,
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });
  return { status: response.status, text: await response.text() };
}

Deno.test("lists a customer's orders", async () => {
  const { text } = await send("GET");
  assert.deepEqual(JSON.parse(text)[1], { id: 2, lines: [{ sku: "tea", units: 2 }] });
});

Deno.test("places an order", async () => {
  const answer = await send("POST", [{ sku: "tea", units: 2 }, { sku: "jam", units: 1 }]);
  assert.deepEqual(answer, { status: 201, text: `{"id":4}` });
});

Deno.test("refuses an order that is not in stock", async () => {
  const { status } = await send("POST", [{ sku: "tea", units: 2 }, { sku: "jam", units: 5 }]);
  assert.equal(status, 409);
});

Deno.test("refuses a stranger", async () => {
  const { status } = await send("GET", undefined, "nobody");
  assert.equal(status, 401);
});
