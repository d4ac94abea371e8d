// record() needs no snapshot. Use it to see what code does, or to assert a flow by hand.

import assert from "node:assert/strict";
import { record } from "tracelock";
import { JsonStore } from "./store.ts";

Deno.test("which save() and which encode() run, and in what order?", async () => {
  const { trace } = await record(() => new JsonStore().save("Tea", "green"));
  console.log(String(trace));

  // Each method is named by the class that defines it.
  assert.deepEqual(String(trace).split("\n"), [
    "JsonStore.save (store.ts)",
    "  CheckedStore.save",
    "    CheckedStore.#check",
    "    Store.save",
    "      JsonStore.encode",
    "        Store.encode",
  ]);
});

Deno.test("what does each of them get?", async () => {
  const { trace } = await record(() => new JsonStore().save("Tea", "green"), { values: true, depth: 2 });
  console.log(String(trace));

  assert.match(String(trace), /CheckedStore\.save ← "tea", "green"/);
});
