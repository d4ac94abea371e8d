import assert from "node:assert/strict";
import { recordAll } from "../record/flows.ts";
import { checkRule, IMPORTS, OTHERS } from "./programs.ts";

const PARTS = `async function authorize(fails) { await sleep(); if (fails) throw new Error(); }
  async function charge() {} async function other() { await sleep(); }`;
const rules = `[precedes("authorize", "charge")]`;
const early = (who = "main") => `\`${who}\` calls \`charge\` without waiting for \`authorize\` to finish`;
const FAILED = "`main` calls `charge` although `authorize` has not succeeded";

Deno.test("precedes holds by cause, and not by luck", (t) =>
  checkRule(
    t,
    { rules, parts: PARTS },
    {
      "in turn": ["await authorize(); await charge();"],
      "never checked": ["await charge();", "`main` calls `charge` with no `authorize` before it"],
      "the other way round": ["await charge(); await authorize();", early()],
      "a dropped await, with time to spare": ["authorize(); await sleep(12); await charge();", early()],
      "side by side": ["await Promise.all([authorize(), charge()]);", early()],
      joined: ["const ok = authorize(); await other(); await ok; await charge();"],
      gathered: ["await Promise.all([authorize(), other()]); await charge();"],
      raced: ["await Promise.race([authorize(), sleep(12)]); await charge();", early()],
      "left out of the gathering": [
        "authorize(); await Promise.all([sleep(12), other()]); await charge();",
        early(),
      ],
      "a check that threw": ["try { await authorize(true); } catch {} await charge();", FAILED],
      "a check that threw among others": [
        "await Promise.allSettled([authorize(true), other()]); await charge();",
        FAILED,
      ],
      "a check that returned a promise which was rejected": [
        "const verify = () => refuse(); await verify().catch(Boolean); await charge();",
        "`main` calls `charge` although `*verify` has not succeeded",
        { rules: `[precedes("*verify", "charge")]` },
      ],
      "through functions that return the promise": [
        "const inner = () => authorize(); const outer = async () => inner(); await outer(); await charge();",
      ],
      "a returned gathering": [
        "const both = () => Promise.all([other(), authorize()]); await both(); await charge();",
      ],
      "a chain": ["await authorize().then(other).then(() => charge());"],
      "two chains": ["await Promise.all([other().then(authorize), sleep(20).then(charge)]);", early()],
      "awaited by a callee": [
        "async function finish(ok) { await ok; await charge(); } export const main = () => finish(authorize());",
      ],
      "awaited by a sibling": [
        `let ok; function begin() { ok = authorize(); } async function finish() { await ok; await charge(); }
      export async function main() { begin(); await finish(); }`,
      ],
      "awaited by a callee, too late": [
        "async function finish(ok) { await sleep(12); await charge(); await ok; } export const main = () => finish(authorize());",
        early("finish"),
      ],
      "through a resolve": ["await new Promise((done) => authorize().then(done)); await charge();"],
      "through a resolve in an async callback": [
        "await new Promise((done) => setTimeout(async () => { await authorize(); done(); })); await charge();",
      ],
      "a resolve that comes too soon": [
        "await new Promise((done) => setTimeout(async () => { done(); await authorize(); })); await sleep(12); await charge();",
        early(),
      ],
      "in turn in a library": ["await inTurn(authorize, other, charge);"],
      "side by side in a library": [
        "await together(authorize, () => sleep(20).then(charge));",
        early("together callback"),
      ],
      "after a gathering in a library": ["await stages(authorize, other, charge);"],
      "one lane of a library's": ["await together(() => inTurn(authorize, charge), other);"],
      "a library that does not wait": ["await forget(authorize); await charge();", early()],
      "a library that waits": ["await timeout(authorize()); await charge();"],
      "thenables, gathered": ["await Promise.all([lazy(authorize), lazy(() => sleep(12))]); await charge();"],
      "the last holder of a lock": [
        "const ok = locked(authorize); await locked(other); await charge(); await ok;",
        early(),
      ],
      "a `next` that defers": ["await route(async (next) => { await authorize(); next(); }, charge);"],
      "a `next` that comes too soon": [
        "await route(async (next) => { await 0; next(); await authorize(); }, charge);",
        early(),
      ],
      "a gathering that another rejects early": [
        "await Promise.all([authorize(), sleep(12).then(refuse), sleep(30)]).catch(Boolean); await charge();",
        early(),
      ],
      "a returned race": [
        "const first = () => Promise.any([authorize(), sleep(12)]); await first(); await charge();",
        early(),
      ],
      "a timer that is set after the check": [
        "await authorize(); await new Promise((done) => setTimeout(() => done(charge())));",
      ],
      "a timer that is set before it": [
        "setTimeout(charge, 12); await authorize(); await sleep(20);",
        early(),
      ],
      "a generator that has yet to come to the check": [
        "async function* steps() { yield; await authorize(); } const all = steps(); await all.next(); const rest = all.next(); await sleep(12); await charge(); await rest;",
        early(),
      ],
      "a generator that has come past it": [
        "async function* steps() { yield; await authorize(); yield; } const all = steps(); await all.next(); await all.next(); await charge();",
      ],
      "a thenable": ["await lazy(authorize); await charge();"],
      "a synchronous check in a chain of timers": [
        "function check() {} export const main = () => chain(check, charge);",
        { rules: `[precedes("check", "charge")]` },
      ],
      "a listener that is added after the check": [
        `const target = new EventTarget(); await authorize();
      target.addEventListener("x", () => charge()); setTimeout(target.dispatchEvent.bind(target, new Event("x"))); await sleep(8);`,
      ],
      "the first round of a loop": [
        "for (let i = 0; i < 400; i++) { await charge(); if (i < 2) await authorize(); }",
        early(),
      ],
      "all that the snapshot leaves out": [
        "await charge(); await authorize();",
        early(),
        { options: `{ depth: 1, ignore: ["charge"], counts: "ignore" }` },
      ],
      "an exception": ["await charge();", {
        rules: `[precedes("authorize", "charge", { except: { main: "A gift" } })]`,
      }],
    },
  ));

Deno.test("precedes wants the check in the same request", (t) => {
  const serving = (
    handler,
    client,
  ) => `let pending; async function handle({ url }) { const isLogin = url.endsWith("in"); ${handler} return new Response(); }
    export async function main() {
      await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handle);
      const send = async (path) => (await fetch("http://127.0.0.1:" + server.addr.port + path)).text();
      ${client}
    }`;
  const both = `await send("/in"); await send("/pay");`;
  const ELSEWHERE = "`handle` calls `charge` with no `authorize` before it in that request";
  return checkRule(
    t,
    { rules, parts: PARTS, runs: 1 },
    {
      "the same": [
        serving("await authorize(); await charge();", `await Promise.all([send("/a"), send("/b")]);`),
      ],
      "an earlier one": [serving("await (isLogin ? authorize() : charge());", both), ELSEWHERE],
      "the client's": [serving("await charge();", `await authorize(); await send("/pay");`), ELSEWHERE],
      "the promise of another": [
        serving("await (pending ??= authorize()); if (!isLogin) await charge();", both),
        ELSEWHERE,
      ],
    },
  );
});

/** A program as an expression that gives a promise, from steps that are put together at random. */
function randomProgram(random, depth) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  if (depth === 0) return pick(["authorize()", "authorize()", "charge()", "other()"]);
  const [a, b] = [randomProgram(random, depth - 1), randomProgram(random, Math.floor(random() * depth))];
  return pick([
    `(async () => { await ${a}; await ${b}; })()`,
    `(async () => { await ${a}; return ${b}; })()`,
    `(async () => { keep(${a}); await nap(); await ${b}; })()`,
    `(async () => { const early = ${a}; await ${b}; await early; })()`,
    `(async (given) => { await given; await ${b}; })(${a})`,
    `(async (given) => { await ${b}; await given; })(${a})`,
    `${a}.then(() => ${b})`,
    `Promise.all([${a}, ${b}])`,
    `Promise.race([keep(${a}), keep(${b})])`,
    `new Promise((done) => ${a}.then(() => { keep(${b}); done(); }))`,
    `inTurn(() => ${a}, () => ${b})`,
    `together(() => ${a}, () => ${b})`,
    `stages(() => ${a}, other, () => ${b})`,
    `timeout(${a}).then(() => lazy(() => ${b}))`,
  ]);
}

Deno.test("where precedes holds, no schedule breaks the order", async () => {
  let seed = Number(Deno.env.get("PRECEDES_SEED") ?? 1);
  const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const [PROGRAMS, SCHEDULES] = [Number(Deno.env.get("PRECEDES_PROGRAMS") ?? 30), 8];
  const programs = Array.from({ length: PROGRAMS * 3 }, () => randomProgram(random, 2))
    .filter((program) => program.includes("charge") && program.includes("authorize")).slice(0, PROGRAMS);
  // The program itself sees whether the order held, and says so by a call.
  const parts = `let isAuthorized = false; const kept = [];
    const nap = () => sleep(Math.random() < 0.6 ? 0 : 6);
    const keep = (promise) => (kept.push(promise), promise);
    async function authorize() { await nap(); isAuthorized = true; }
    async function charge() { if (!isAuthorized) broken(); }
    async function other() { await nap(); }
    function broken() {}`;
  const results = await recordAll(
    programs.map((program) => ({
      versions: [
        `${IMPORTS}${parts} export async function main() { await ${program}; while (kept.length) await kept.pop(); }`,
      ],
      rules,
      runs: SCHEDULES,
    })),
    OTHERS,
  );
  const tally = { held: 0, broken: 0, lucky: 0 };
  for (const [index, { violations, texts }] of results.entries()) {
    const holds = violations.map((found) => found.length === 0);
    const breaks = texts.map((text) => /\bbroken\b/.test(text));
    assert.equal(new Set(holds).size, 1, `The verdict depends on the schedule: ${programs[index]}`);
    assert.ok(!holds[0] || !breaks.includes(true), `A schedule breaks the order: ${programs[index]}`);
    tally[holds[0] ? "held" : breaks.includes(true) ? "broken" : "lucky"]++;
    if (Deno.env.get("PRECEDES_SEED") && !holds[0] && !breaks.includes(true)) console.log(programs[index]);
  }
  assert.ok(tally.held >= PROGRAMS / 6 && tally.broken >= PROGRAMS / 6, JSON.stringify(tally));
  if (Deno.env.get("PRECEDES_SEED")) console.log(tally);
});
