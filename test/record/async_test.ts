import assert from "node:assert/strict";
import { checkFlows, recordAll } from "./flows.ts";

const PARTS = `function a() {} function b() {} function c() {}
  async function slowA() { await sleep(); a(); }
  async function slowB() { await sleep(); b(); }`;

/** Every `sleep()` is of random length, and each case runs several times. */
const flows = (cases) =>
  Object.fromEntries(
    Object.entries(cases).map(([name, one]) => [name, { runs: 6, ...one, source: PARTS + one.source }]),
  );

Deno.test("async order is causal", (t) =>
  checkFlows(
    t,
    flows({
      "concurrent calls stand in the order in which they started": {
        source: "export async function main() { await Promise.all([slowA(), slowB()]); c(); }",
        trace: `
        await main
          joined: slowA
            await
            a
          joined: slowB
            await
            b
          await Promise.all
          c`,
      },
      "a rejection shows like a throw": {
        source: `async function fails() { await sleep(); throw new TypeError(); }
          async function passes() { try { await fails(); } finally { a(); } }
          export async function main() { await passes().catch(b); }`,
        trace: `
        await main
          await passes throws TypeError
            await fails throws TypeError
              await
            a
          await b`,
      },
      "callbacks hang under the call that scheduled them, in that order": {
        source:
          `function start(done) { setTimeout(c, Math.random() * 6); sleep().then(b).then(a); setTimeout(() => done(), 12); }
          export async function main() { const { promise, resolve } = Promise.withResolvers(); start(resolve); await promise; }`,
        trace: `
        await main
          start
            later: c
            later: b
            later: a
            later: setTimeout callback
          await`,
      },
      "one round of a loop can have a callback that the others lack": {
        source: `function step(i, started) { i === 2 && started.push(sleep().then(a)); }
          export async function main() { const started = []; for (let i = 0; i < 1000; i++) step(i, started); await started[0]; }`,
        trace: `
        await main
          2× step
          joined: step
            joined: a
          997× step
          await (joined)`,
      },
      "a closure that a library calls later stands where it was handed over": {
        source:
          `function one() { return afterSleep(() => a()); } function two() { return afterSleep(() => b()); }
          export async function main() { await Promise.all([one(), two()]); }`,
        trace: `
        await main
          joined: one
            return afterSleep callback
              a
          joined: two
            return afterSleep callback
              b
          await Promise.all`,
      },
      "a listener runs under whoever dispatches, or else under whoever added it": {
        source:
          `function listen(target, type, done) { target.addEventListener(type, () => { a(); done?.(); }); }
          export async function main() {
            const target = new EventTarget();
            listen(target, "x");
            target.dispatchEvent(new Event("x"));
            const { port1, port2 } = new MessageChannel();
            const { promise, resolve } = Promise.withResolvers();
            listen(port1, "message", resolve);
            port1.start(); port2.postMessage(1);
            await promise;
            port1.close();
          }`,
        trace: `
        await main
          listen
          addEventListener callback
            a
          listen
            later: addEventListener callback
              a
          await`,
      },
      "a stream's callbacks are in order, whenever it calls them": {
        source:
          `function source() { let n = 0; return new ReadableStream({ async pull(out) { await sleep(); ++n > 2 ? out.close() : out.enqueue(n); } }); }
          function upper() { return new TransformStream({ transform(n, out) { [b, a][n - 1](); out.enqueue(n); }, flush() {} }); }
          export async function main() { for await (const _ of source().pipeThrough(upper())) { await sleep(); c(); } }`,
        options: "{ branches: false }",
        trace: `
        await main
          source
            3× later: source.ReadableStream.pull
              await
          upper
            later: upper.TransformStream.transform
              b
            later: upper.TransformStream.transform
              a
            later: upper.TransformStream.flush
          2×
            await
            c
          await`,
      },
      "the same for streams that are written as classes": {
        source:
          `import { Readable, Writable } from "node:stream"; import { pipeline } from "node:stream/promises";
          class Source { n = 0; async pull(out) { await sleep(); ++this.n > 2 ? out.close() : out.enqueue(this.n); } }
          class Sink extends Writable { _write(_, __, done) { a(); sleep().then(() => done()); } }
          export async function main() {
            for await (const _ of new ReadableStream(new Source())) await sleep();
            await pipeline(Readable.from(["x", "y"]), new Sink());
          }`,
        options: `{ branches: false, ignore: ["then callback"] }`,
        trace: `
        await main
          await
        2× later: Sink._write
          a
        3× later: Source.pull
          await`,
      },
      "a node:http server that was started before the test": {
        source: `import { createServer } from "node:http"; import { once } from "node:events";
          const server = createServer((_, response) => response.end(a())).listen(0, "127.0.0.1");
          await once(server, "listening");
          export async function main() { await fetch("http://127.0.0.1:" + server.address().port); server.close(); server.closeAllConnections(); }`,
        runs: 2,
        trace: `
        await main
          await fetch GET http://localhost/ [effect]
            serve GET / → 200
              createServer handler
                a
                respond [effect]`,
      },
      "for await and await using": {
        source: `async function* items() { await slowA(); yield; yield; }
          export async function main() { { await using r = { [Symbol.asyncDispose]: slowB }; for await (const _ of items()) c(); } a(); }`,
        trace: `
        await main
          await items
            await slowA
              await
              a
          2×
            c
            resumed: await items
          await slowB
            await
            b
          a`,
      },
      "polling is a matter of timing": {
        source:
          "export async function main() { let done; sleep().then(() => done = true); a(); do await sleep(0); while (!done); }",
        trace: `
        await main
          a
          await
          later: then callback`,
      },
      "races in the test's own body": {
        source: "export { a, b, c };",
        test: `async () => {
          const task = async (first, second) => { await sleep(); first(); await sleep(); second(); };
          await Promise.all([task(app.a, app.b), task(app.c, app.a)]);
          await task(app.b, app.c);
        }`,
        trace: `
        joined: [task]
          a
          b
        joined: [task]
          c
          a
        await Promise.all
        b
        c`,
      },
      "a request that is served stands under the call that sent it": {
        source:
          `async function handle(request) { await (request.url.endsWith("b") ? slowB : slowA)(); return new Response(); }
          function start() { return Deno.serve({ port: 0, hostname: "127.0.0.1", onListen: Boolean }, handle); }
          export async function main() {
            const server = start();
            const url = "http://127.0.0.1:" + server.addr.port;
            await Promise.all([fetch(url + "/a"), fetch(url + "/a")]);
            await server.shutdown();
          }`,
        options: "{ branches: false }",
        trace: `
        await main
          start
          2× joined: fetch GET http://localhost/a [effect]
            serve GET /a → 200
              await handle
                await slowA
                  await
                  a
          await Promise.all
          await`,
      },
      "a server that was started before the test answers into its trace": {
        source:
          `const server = Deno.serve({ port: 0, hostname: "127.0.0.1", onListen: Boolean, handler: () => new Response(a()) });
          export async function main() { await fetch("http://127.0.0.1:" + server.addr.port); await server.shutdown(); }`,
        trace: `
        await main
          await fetch GET http://localhost/ [effect]
            serve GET / → 200
              Deno.serve handler
                a
          await`,
      },
      "a node:http server's handler": {
        source: `import { createServer } from "node:http"; import { once } from "node:events";
          function start() { return createServer((_, response) => response.end(a())).listen(0, "127.0.0.1"); }
          export async function main() {
            const server = start();
            await once(server, "listening");
            await (await fetch("http://127.0.0.1:" + server.address().port)).text();
            server.close(); server.closeAllConnections();
          }`,
        runs: 2,
        trace: `
        await main
          start
          await
          await fetch GET http://localhost/ [effect]
            serve GET / → 200
              createServer handler in start
                a
                respond [effect]
          await`,
      },
      "work that an earlier recording left running stays out": {
        source: `export async function main() {
            globalThis.leak ??= [setInterval(a, 1), (async () => { for (let i = 0; i < 99; i++) await slowB(); })()];
            Deno.unrefTimer(globalThis.leak[0]);
          }
          export async function quiet() { await sleep(20); c(); }`,
        test: `(await (await import("tracelock")).record(app.main), () => app.quiet())`,
        runs: 2,
        trace: `
        await quiet
          await
          c`,
      },
    }),
  ));

Deno.test("how far the loser of a race gets is not drift", async () => {
  const racer =
    `function a() {} async function racer(name) { for (let i = 0; i < 3; i++) { await sleep(); if (i === 1) a(); name(); } }
    function one() {} function two() {} export { a };`;
  const results = await recordAll([
    {
      versions: [`${racer} export async function main() { await Promise.race([racer(one), racer(two)]); }`],
      runs: 20,
    },
    {
      versions: [
        `${racer} export async function main() { await Promise.race([sleep().then(one), sleep().then(() => two())]); }`,
      ],
      runs: 20,
    },
    {
      versions: [
        `${racer} export async function main() { sleep().then(() => one()).then(() => two()); await sleep(); }`,
      ],
      runs: 20,
    },
    {
      versions: [racer],
      test:
        "async () => { const run = async () => { await sleep(); app.a(); }; await Promise.race([run(), run(), sleep()]); }",
      runs: 20,
    },
  ]);
  for (const { texts, changes } of results) {
    assert.ok(
      new Set(texts).size > 1 && texts.some((text) => text.includes("unfinished")),
      "the race always went one way",
    );
    assert.deepEqual(changes, [], [...new Set(texts)].join("\n\n"));
  }
});
