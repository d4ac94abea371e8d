import assert from "node:assert/strict";
import { checkFlows, recordAll } from "./flows.ts";

const PARTS = `function a() {} function b() {} function c() {}
  async function slowA() { await sleep(); a(); }
  async function slowB() { await sleep(); b(); }`;

const OTHERS = {
  "vendor/others.js": `const sleep = () => new Promise((resolve) => setTimeout(resolve, Math.random() * 4));
    export async function send() { await sleep(); }
    export const timeout = (promise) => new Promise((resolve) => promise.then(resolve));
    export async function nested(first, second, third) {
      await (async () => { await sleep(); first(); })();
      await new Promise((resolve) => setTimeout(() => resolve(second()), Math.random() * 4));
      return { then: (resolve) => resolve(third()) };
    }
    export function hurried(step) { let done; setTimeout(() => done(step())); return { then(resolve) { done = resolve; } }; }
    export const together = (...steps) => Promise.all(steps.map(async (step) => { await sleep(); await step(); }));
    /** Like Kysely, it has each query wait for the start-up that the first one began, and then for a lock. */
    export function lazy() {
      let ready, lock;
      return async (step) => {
        await (ready ??= sleep().then(() => {}));
        while (lock) await lock;
        let unlock;
        lock = new Promise((resolve) => unlock = resolve);
        await null; step(); lock = unlock();
      };
    }
    /** Like a transaction of Knex, it starts at once, and its result is an object around an inner promise. */
    export function eager(step) {
      const inner = sleep().then(step).then(() => {});
      return { then: (resolve, reject) => inner.then(resolve, reject) };
    }
    export const countDown = async function* (count) { while (count-- > 0) yield count; };
    export const chain = (...steps) => new Promise(function next(done) { setTimeout(() => steps.length ? (steps.shift()(), next(done)) : done()); });`,
};
const IMPORTS =
  `import { chain, countDown, eager, lazy, nested, send, timeout, together } from "./vendor/others.js";`;

const flows = (cases) =>
  Object.fromEntries(
    Object.entries(cases).map((
      [name, one],
    ) => [name, { runs: 5, options: "{ branches: false }", ...one, source: IMPORTS + PARTS + one.source }]),
  );

Deno.test("order holds through other people's code", (t) =>
  checkFlows(
    t,
    flows({
      "past a nested async function, a timer and a thenable": {
        source: "export async function main() { await nested(c, b, a); }",
        trace: `
        await main
          c
          b
          await a`,
      },
      "through a chain of timers": {
        source: "export async function main() { await chain(c, a, b); }",
        trace: `
        await main
          c
          a
          await b`,
      },
      "where a library that a test calls sets a timer before it makes a promise": {
        source: "export { a, b };",
        test: `async () => {
        const { hurried } = await import("./vendor/others.js");
        await hurried(app.b); await hurried(app.a);
      }`,
        trace: `
        b
        a`,
      },
      "what a library runs side by side stands in the order in which it was started": {
        source: "export async function main() { await together(c, a, b); }",
        trace: `
        await main
          c
          a
          await b`,
      },
      "each `then` stands under its `await`": {
        source: `class Query { constructor(run) { this.run = run; } then(done) { this.run(); done(); } }
        async function last() { return new Query(c); }
        export async function main() { await new Query(b); await new Query(a); await last(); }`,
        trace: `
        await main
          new Query
          await Query.then
            b
          new Query
          await Query.then
            a
          await last
            new Query
            return Query.then
              c`,
      },
      "a closure that is handed to a queue that an earlier test started": {
        source: `let jobs, timer;
        function query(job) { if (!jobs) { jobs = []; timer = setInterval(() => jobs.shift()?.(), 1); } jobs.push(job); }
        export const ping = () => new Promise((done) => query(done));
        export async function pay() { await new Promise((done) => query(() => { a(); done(); })); clearInterval(timer); }`,
        test: `(await (await import("tracelock")).record(app.ping), () => app.pay())`,
        trace: `
        await pay
          Promise callback
            query
            later: query callback
              a
          await`,
      },
    }),
    OTHERS,
  ));

Deno.test("a wait shows which calls it is for", (t) =>
  checkFlows(
    t,
    flows({
      "a promise that is left out of Promise.all": {
        source:
          "export async function main() { const [x, y] = [slowA(), slowB()]; await Promise.all([y]); await sleep(20); }",
        trace: `
        await main
          slowA
            await
            a
          joined: slowB
            await
            b
          await Promise.all
          await`,
      },
      "two calls into a library, of which one is waited for": {
        source:
          "export async function main() { const x = together(a); together(b); c(); await x; await sleep(20); }",
        trace: `
        await main
          joined: a
          c
          await (joined)
          await
          later: b`,
      },
      "calls into a library that a test starts side by side": {
        source: "export { a, b };",
        test: `async () => {
        const { together } = await import("./vendor/others.js");
        await Promise.all([app.b, app.a].map((step) => together(step)));
      }`,
        trace: `
        joined: b
        joined: a
        await Promise.all`,
      },
      "waits at two points": {
        source:
          "export async function main() { const x = slowA(); const y = together(b); await y; c(); await x; }",
        trace: `
        await main
          joined: slowA
            await
            a
          await b
          c
          await (joined)`,
      },
      "a promise that goes through a library, or is returned with others": {
        source: `function both() { return Promise.all([slowA(), together(b, c)]); }
        export async function main() { await timeout(slowB()); await both(); }`,
        trace: `
        await main
          await slowB
            await
            b
          await both
            return slowA
              await
              a
            return [task]
              b
              c`,
      },
    }),
    OTHERS,
  ));

Deno.test("edits to async flow drift, and timing does not", async (t) => {
  const loop = (head, body) =>
    `export async function main() { const ids = Array(6).fill(); ${head} { ${body} } }`;
  const edits = {
    "a dropped return of a library's promise": [
      "function save() { return send(); } export async function main() { await save(); }",
      ["return send", "send"],
      "`save` no longer returns a promise",
    ],
    "a dropped return of a stored promise": [
      "function ready(held) { return held.promise; } export async function main() { await ready({ promise: send() }); }",
      ["return held", "held"],
      "`ready` no longer returns a promise",
    ],
    ...Object.fromEntries(
      [
        "const x = run(a); const y = run(b);",
        "const y = run(b); const x = run(a);",
        "const x = run(a), y = run(b);",
        "const both = { x: run(a), y: run(b) }, { x, y } = both;",
      ].map((start) => [`a library's promise that is left out of Promise.all, after ${start}`, [
        `export async function main() { const run = lazy(); ${start} await Promise.all([x, y]); await sleep(0); }`,
        ["[x, y]", "[x]"],
        "`main` no longer waits for `b`, which is left to run later",
      ]]),
    ),
    "a promise that is given to a library in a later statement": [
      "export async function main() { const x = together(a); await x; }",
      ["await x", "await timeout(x)"],
    ],
    "a thenable that is awaited in a later statement": [
      "export async function main() { await eager(a); }",
      ["await eager(a);", "const work = eager(a); await work;"],
    ],
    "a loop over items that come in time, made Array.fromAsync": [
      "export async function main() { for (const n of [0, 2]) { for await (const _ of countDown(n)); } }",
      ["for await (const _ of countDown(n));", "await Array.fromAsync(countDown(n));"],
    ],
    "more rounds of a while loop": [
      loop("while (ids.length)", "await send(ids.splice(0, 3));"),
      ["0, 3", "0, 1"],
      "`main` now awaits in other places between its calls",
    ],
    "more rounds of an endless loop that also sleeps": [
      loop("for (;;)", "await send(ids.splice(0, 3)); if (!ids.length) break; await sleep();"),
      ["0, 3", "0, 1"],
      "`main` now awaits in other places between its calls",
    ],
    "a lazy generator turned eager": [
      "function* items() { a(); yield; a(); yield; } export function main() { for (const _ of items()) b(); }",
      ["of items()", "of [...items()]"],
      "`main` now calls `items` before `b`",
    ],
    "a lazy async generator turned eager": [
      "async function* items() { await slowA(); yield; yield; } export async function main() { for await (const _ of items()) b(); }",
      ["await (const _ of items())", "(const _ of await Array.fromAsync(items()))"],
      "`main` now calls `items` once, not 3 times",
    ],
    "more rounds of a loop that only sleeps, through a function of the project's": [
      `const delay = () => sleep(0); ${loop("while (ids.splice(0, 3).length)", "await delay();")}`,
      ["0, 3", "0, 1"],
    ],
    "more rounds of a function that is called like a sleep, but has an effect": [
      `const wait = () => fetch("data:,"); ${loop("while (ids.splice(0, 3).length)", "await wait();")}`,
      ["0, 3", "0, 1"],
      "`main` now calls `wait` 6 times, not twice",
    ],
    "no round at all of a loop that polls": [
      `let left = 3; const isReady = () => left-- <= 0;
      export async function main() { while (!isReady()) await new Promise((resolve) => setTimeout(() => resolve())); a(); }`,
      ["left = 3", "left = 0"],
    ],
    "a loop that polls, deleted": [
      "export async function main() { let left = 0; a(); while (left-- > 0) await sleep(); b(); }",
      ["while (left-- > 0) await sleep();", ""],
      "`main` now awaits in other places between its calls",
    ],
    "more chunks from a reader": [
      `const reader = (ids) => ({ read: send }); ${
        loop("for (const from = reader(); ids.splice(0, 3).length;)", "await from.read();")
      }`,
      ["0, 3", "0, 1"],
    ],
    "a function that returned a ready promise, made async": [
      "function load() { return Promise.resolve(1); } export async function main() { await load(); await Promise.all([load()]); }",
      ["function load() { return Promise.resolve(1)", "async function load() { return (1)"],
    ],
    "two waits in another order": [
      "export async function main() { const x = slowA(), y = slowB(); c(); await x; await y; }",
      ["await x; await y", "await y; await x"],
    ],
  };
  const results = await recordAll(
    Object.values(edits).map(([source, [from, to]]) => ({
      versions: [source, source.replace(from, to)].map((version) => IMPORTS + PARTS + version),
    })),
    OTHERS,
  );
  for (const [index, [name, [, , sentence]]] of Object.entries(edits).entries()) {
    const { changes, texts } = results[index];
    await t.step(name, () => assert.deepEqual(changes, sentence ? [sentence] : [], texts.join("\n\n")));
  }
});
