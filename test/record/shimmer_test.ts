// Other instrumentation, in the manner of shimmer, on a function that an adapter wraps too.

import assert from "node:assert/strict";
import { patch } from "../../src/record/effects/patch.ts";
import { mimic } from "../../src/shared/mimic.ts";

function instrument(holder, name, log) {
  holder[name].__unwrap?.();
  const original = holder[name];
  const wrapper = () => (log.push("span"), original());
  const unwrap = () => holder[name] === wrapper && (holder[name] = original);
  for (const [key, value] of Object.entries({ __original: original, __unwrap: unwrap, __wrapped: true })) {
    Object.defineProperty(wrapper, key, { value, writable: true, configurable: true });
  }
  holder[name] = wrapper;
}

Deno.test("it can be replaced and disabled from under our wrappers, which stay", () => {
  const log = [];
  const query = () => log.push("query");
  const client = { query };
  const calls = () => (client.query(), log.splice(0).join(" "));
  instrument(client, "query", log);
  for (const name of ["inner", "outer"]) {
    patch(
      client,
      "query",
      (original) => new Proxy(original, { apply: (target) => (log.push(name), target()) }),
    );
  }
  const ours = client.query;
  assert.deepEqual([ours.__wrapped, ours.__original, calls()], [true, query, "outer inner span query"]);

  instrument(client, "query", log);
  assert.equal(calls(), "span outer inner query");
  client.query.__unwrap();
  assert.deepEqual([client.query, ours.__wrapped, "__unwrap" in ours], [ours, undefined, false]);
  assert.equal(calls(), "outer inner query");
});

Deno.test("a test's wrapper has the marks of its body, enumerable or not", () => {
  const mark = Symbol();
  const body = Object.defineProperties(function buys(_t) {}, {
    __wrapped: { value: true },
    [mark]: { value: 1 },
  });
  const wrapper = mimic(() => {}, body);
  assert.deepEqual([wrapper.name, wrapper.length, wrapper.__wrapped, wrapper[mark]], ["buys", 1, true, 1]);
});
