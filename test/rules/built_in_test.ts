import { checkRule } from "./programs.ts";

const PARTS = `import { readFile } from "node:fs"; const get = (path = "a") => fetch("data:," + path);
  async function save() { await get(); }`;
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
      "through a library": ["await together(save, save, save);", repeats(3)],
      recursion: [
        "export async function main(left = 3) { await get(); if (left) await main(left - 1); }",
        `\`main\` calls itself, and runs ${GET} 4 times: an N+1`,
      ],
      "below the threshold": ["await save(); await save();"],
      "another threshold": ["await save(); await save();", repeats(2), {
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
