import { checkRule } from "./programs.ts";

const PARTS = `import { readFile } from "node:fs"; const get = (path = "a") => fetch("data:," + path);
  async function save() { await get(); }`;
const ROUNDS = "let rounds = 0; const isLast = () => ++rounds > 5;";
const GET = "`fetch GET data:`";

Deno.test("noFloatingEffects finds what nothing waits for", (t) => {
  const floats = (who, what) =>
    `\`${who}\` calls \`${what}\` and nothing waits for it, although it runs ${GET}`;
  const OWN = `\`main\` runs ${GET} and nothing waits for it`;
  return checkRule(
    t,
    { rules: "[noFloatingEffects()]", parts: PARTS, runs: 2 },
    {
      "awaited, returned and gathered": ["await save(); await Promise.all([get(), save()]); return get();"],
      "an effect": [`fetch("data:,"); await sleep(5);`, OWN],
      "with only a catch": [`fetch("data:,").catch(() => {}); await sleep(5);`, OWN],
      "a function that awaits one": ["save(); await sleep(5);", floats("main", "save")],
      "a function that returns one": ["get(); await sleep(5);", floats("main", "get")],
      "a function with none": ["(async () => { await sleep(); })(); await sleep(8);"],
      forEach: [
        "[1, 2].forEach(async () => { await get(); }); await sleep(5);",
        floats("main", "forEach callback"),
      ],
      "a dropped chain": ["sleep().then(() => get()); await sleep(15);", floats("main", "then callback")],
      "a dropped call of a library": ["inTurn(save); await sleep(15);", floats("main", "save")],
      "awaited by a callee": ["const finish = async (saving) => { await saving; }; await finish(save());"],
      "awaited by a sibling": [
        `let saving; const begin = () => { saving = fetch("data:,").then(Boolean); }; const end = async () => { await saving; };
      begin(); await end();`,
      ],
      "fetched ahead and awaited later": [
        `let cached; const load = () => cached ??= fetch("data:,"); load(); await sleep(); await load();`,
      ],
      "the loser of a race": ["await Promise.race([save(), sleep(0)]); await sleep(5);"],
      "through a resolve": ["await new Promise((done) => { save().then(() => done()); });"],
      "through the resolve of an async executor": [
        "await new Promise(async (done) => { await save(); done(); });",
      ],
      "in generators, streams and disposers": [
        `async function* pages() { yield await get(); yield get(); }
      for await (const _ of pages()); await Array.fromAsync(pages()); await Array.fromAsync(ReadableStream.from(pages()));
      await new Response(new ReadableStream({ async pull(to) { await save(); to.close(); } })).text();
      await using _ = { [Symbol.asyncDispose]: save };`,
      ],
      "kept in a list, and awaited at the end": [
        `const queue = { jobs: [], add(job) { this.jobs.push(job().catch(Boolean)); }, drain() { return Promise.allSettled(this.jobs); } };
      queue.add(save); queue.add(get); await queue.drain();`,
      ],
      "a chain that grows": [
        "let last = Promise.resolve(); const add = () => { last = last.then(save); }; add(); add(); await last;",
      ],
      "a dropped gathering": ["Promise.all([save()]); await sleep(5);", floats("main", "save")],
      "a dropped promise of the caller's own making": [
        "async function later() { await new Promise((done) => save().then(done)); } later(); await sleep(15);",
        floats("main", "main.later"),
      ],
      "with a callback": [
        `await new Promise((done) => readFile("app.js", done)); readFile("app.js", () => {}); await sleep(5);`,
      ],
      "in a timer, which nothing could wait for": [
        "setTimeout(async () => { await save(); }); await sleep(8);",
      ],
      "dropped in a timer": [
        "setTimeout(() => { save(); }); await sleep(8);",
        floats("setTimeout callback", "save"),
      ],
      "in a listener": ["notify(save); await sleep(5);"],
      "kept, and never awaited": ["const saving = [save()]; await sleep(5);", floats("main", "save")],
      "started by a function that is over before it": [
        `async function start(done) { save().then(done); } await new Promise((done) => { start(done); });`,
      ],
      "a library's stream, returned and read": [
        `const rows = () => feed(() => fetch("data:,")); const all = rows(); await new Response(all).text();`,
      ],
      "a library's stream, kept and read": [
        "const rows = feed(save); await sleep(5); for await (const _ of rows);",
      ],
      "a library's stream, read where it is made": ["String(1); for await (const _ of feed(save));"],
      "a library's stream, piped": [
        "await new Promise((close) => { feed(save).pipeTo(new WritableStream({ close })); });",
      ],
      "a stream that a function of the project's fills": [
        `async function fill(writer) { await get(); await writer.close(); }
        function rows() { const { readable, writable } = new TransformStream(); fill(writable.getWriter()); return readable; }
        await new Response(rows()).text();`,
      ],
      "a stream that is dropped": [
        "function rows() { return feed(save); } rows(); await sleep(15);",
        floats("main.rows", "save"),
      ],
      "dropped beside a stream": [
        "function rows() { get(); return feed(save); } await new Response(rows()).text();",
        floats("main.rows", "get"),
      ],
      "where the snapshot has no effects": [`fetch("data:,"); await sleep(5);`, OWN, {
        options: "{ effects: false }",
      }],
      "an exception": ["save(); await sleep(5);", {
        rules: `[noFloatingEffects({ except: { "fetch *": "Metrics" } })]`,
      }],
    },
  );
});

Deno.test("noNPlusOne finds a request for each item", (t) => {
  const repeats = (times) => `\`main\` runs ${GET} once for each of ${times} items: an N+1`;
  return checkRule(
    t,
    { rules: "[noNPlusOne()]", parts: PARTS, runs: 1 },
    {
      "a loop": [`for (const id of [1, 2, 3]) await fetch("data:," + id);`, repeats(3)],
      "a long loop, through helpers": ["for (let id = 0; id < 300; id++) await save();", repeats(300)],
      "side by side": [
        "await Promise.all([1, 2, 3, 4].map(async (id) => id > 2 ? await save() : get()));",
        repeats(4),
      ],
      "through a library": ["await together(...Array(3).fill(save));", repeats(3)],
      "by name": ["await Promise.all([1, 2, 3].filter(Boolean).map(save));", repeats(3)],
      "query builders": [
        `await Promise.all([1, 2, 3].map(() => lazy(fetch.bind(null, "data:,"))));`,
        repeats(3),
      ],
      "in a condition": [`for (const id of [1, 2, 3]) if (await get() && id === 1) String(id);`, repeats(3)],
      "in a generator": [
        "async function* all() { for (const id of [1, 2, 3]) yield await get(); } for await (const one of all()) String(one);",
        repeats(3),
      ],
      "with a pause after each item": [
        "for (const id of [1, 2, 3]) { await save(); await sleep(1); }",
        repeats(3),
      ],
      "written out": [`await get(); await get(); await get(); for (const id of [1, 2, 3]) String(id);`],
      "written out, and sent directly": [
        `await fetch("data:,1"); await fetch("data:,2"); await fetch("data:,3");`,
      ],
      "written out in one statement": [
        "const all = { a: await get(), b: await get(), c: await get(), d: [1].map(String) };",
      ],
      "written out in a list": ["await Promise.all([save(), save(), save()]);"],
      "written out as query builders": [
        `const [a, b, c] = [1, 2, 3].map(() => lazy(fetch.bind(null, "data:,"))); await Promise.all([a, b, c]);`,
      ],
      "written out in conditions": [
        "if (!await get()) return; if (!await get()) return; if (!await get()) return;",
      ],
      "written out in a loop of one round": [
        "for (const id of [1]) { await get(); await get(); await get(); }",
      ],
      "a library's own steps": [`const ask = fetch.bind(null, "data:,"); await inTurn(ask, ask, ask);`],
      "a listener": [
        `const events = new EventTarget(); const heard = []; events.addEventListener("job", () => heard.push(get()));
        await inTurn(...Array(3).fill(events.dispatchEvent.bind(events, new Event("job")))); await Promise.all(heard);`,
      ],
      "an interval": [
        `${ROUNDS} await new Promise((done) => { const timer = setInterval(() => { get(); if (isLast()) done(clearInterval(timer)); }, 1); });`,
      ],
      "a timeout that sets itself again": [
        `${ROUNDS} await new Promise((done) => { async function tick() { await get(); isLast() ? done() : setTimeout(tick, 1); } tick(); });`,
      ],
      "a poll": [`${ROUNDS} while (!isLast()) { await get(); await sleep(1); }`],
      "a poll that calls itself": [
        `${ROUNDS} async function poll() { await get(); if (isLast()) return; await sleep(1); await poll(); } await poll();`,
      ],
      "a recursion over items, with a pause": [
        "export async function main(ids = [1, 2, 3]) { await get(); await sleep(1); if (ids[1]) await main(ids.slice(1)); }",
        `\`main\` calls itself, and runs ${GET} 3 times: an N+1`,
      ],
      "a loop that starts polls": [
        `async function work() { ${ROUNDS} while (!isLast()) { await get(); await sleep(1); } } await Promise.all([1, 2, 3].map(work));`,
      ],
      "a short loop in each round of a poll": [
        `${ROUNDS} while (!isLast()) { for (const id of [1, 2]) await get(); await sleep(1); }`,
      ],
      "a loop in a round of a poll": [
        `${ROUNDS} while (!isLast()) { for (const id of [1, 2, 3]) await get(); await sleep(1); }`,
        repeats(3),
      ],
      "a loop in a round of an interval": [
        `await new Promise((done) => { const timer = setInterval(async () => {
          clearInterval(timer); for (const id of [1, 2, 3]) await get(); done(); }, 1); });`,
        repeats(3).replace("main", "setInterval callback"),
      ],
      "a function that is named": [
        "for (const id of [1, 2, 3]) await save();",
        repeats(3).replace(GET, "`save`"),
        {
          rules: `[noNPlusOne({ of: "save" })]`,
        },
      ],
      "a function that is named, and written out": ["await save(); await save(); await save();", {
        rules: `[noNPlusOne({ of: "save" })]`,
      }],
      recursion: [
        "export async function main(left = 3) { await get(); if (left) await main(left - 1); }",
        `\`main\` calls itself, and runs ${GET} 4 times: an N+1`,
      ],
      "below the threshold": ["for (const id of [1, 2]) await save();"],
      "another threshold": ["for (const id of [1, 2]) await save();", repeats(2), {
        rules: "[noNPlusOne({ threshold: 2 })]",
      }],
      "from three places": ["const again = () => get(); await save(); await get(); await again();"],
      "a loop that asks once": ["for (const id of [1, 2, 3]) await (async () => id === 1 && await get())();"],
      "attempts that fail": [
        "const attempt = async () => { await get(); throw new Error(); }; for (let i = 0; i < 3; i++) await attempt().catch(Boolean);",
      ],
      files: [`for (let i = 0; i < 3; i++) await Deno.readFile("app.js");`],
      "the test's own loop": ["export { save };", {
        test: "async () => { for (let i = 0; i < 5; i++) await app.save(); }",
      }],
      "the test's own loop, in a callback": [
        "export const within = (work) => work(); export { save };",
        { test: "() => app.within(() => Promise.all([1, 2, 3].map(() => app.save())))" },
      ],
      "counts that the snapshot ignores": [
        "for (const id of [1, 2, 3]) await save();",
        repeats(3),
        { options: `{ counts: "ignore", scope: "effects" }` },
      ],
    },
  );
});

Deno.test("never and atMost", (t) =>
  checkRule(
    t,
    { parts: PARTS, runs: 1 },
    {
      never: ["await save();", `\`get\` runs ${GET}`, { rules: `[never("fetch *"), never(/^Deno/)]` }],
      "never within": [
        "await get(); await save();",
        `\`get\` runs ${GET} within \`save\``,
        { rules: `[never("fetch *", { within: "save" }), never("save", { within: "get" })]` },
      ],
      "at most, in the test": [
        "await save(); await save(); await get();",
        "The test makes 3 calls of `fetch *`, and may make 2",
        { rules: `[atMost(3, "fetch *"), atMost(2, "fetch *")]` },
      ],
      "at most, in each call": [
        "const page = async (size) => { while (size--) await get(); }; await page(2); await page(2); await page(3);",
        "`main.page` makes 3 calls of `fetch *`, and may make 2",
        { rules: `[atMost(3, "fetch *", { within: "*page" }), atMost(2, "fetch *", { within: "*page" })]` },
      ],
      "30 million calls": [
        "function a() {} function b() { a(); } export function main() { for (let i = 0; i < 1e7; i++) { a(); b(); } }",
        "The test makes 20000000 calls of `a`, and may make 5",
        { rules: `[atMost(5, "a"), precedes("a", "b"), noNPlusOne(), noFloatingEffects()]`, options: "{}" },
      ],
      "calls 3,000 deep": [
        "export const main = (left = 3000) => left ? main(left - 1) : get();",
        `\`get\` runs ${GET} within \`main\``,
        {
          rules:
            `[never("fetch *", { within: "main" }), precedes("get", "save"), noNPlusOne(), noFloatingEffects()]`,
        },
      ],
    },
  ));
