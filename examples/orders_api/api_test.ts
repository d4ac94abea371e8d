import assert from "node:assert/strict";
import { traced } from "tracelock";
import { openDatabase } from "./src/database.ts";
import { startServer } from "./src/server.ts";

// The server is shared. Each request's calls go to the test that is running.
const server = startServer(openDatabase());
const base = `http://127.0.0.1:${server.addr.port}`;
Deno.test.afterAll(() => server.shutdown());

Deno.test(
  "lists the orders with their customers",
  traced(async () => {
    const orders = await (await fetch(`${base}/orders`)).json();
    assert.equal(orders.length, 4);
    assert.deepEqual(orders[1], { id: 2, cents: 900, customer: "Tea House" });
  }, { ignore: ["map callback"] }),
);

Deno.test(
  "answers an unknown path without touching the database",
  traced(async () => {
    const response = await fetch(`${base}/invoices/17`);
    assert.equal(response.status, 404);
    await response.body?.cancel();
  }),
);
