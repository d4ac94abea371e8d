// Timing is played by numbers in the source, so that no case depends on the machine's speed.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { expectCode, Project } from "../e2e/project.ts";
import { checkFlows, recordAll } from "./flows.ts";

const FILES = {
  "vendor/clock.js": `
    /** True so many times, and then false. */
    export const times = (left) => () => left-- > 0;
    /** Gives each value in turn, and then the last one. */
    export const inTurn = (...values) => () => values.length > 1 ? values.shift() : values[0];
    /** So many of its promises resolve. \`stalled\` does once one has not. */
    export function gate(left) {
      const { promise: stalled, resolve } = Promise.withResolvers();
      return { stalled, pass: () => left-- > 0 ? Promise.resolve() : (resolve(), new Promise(() => {})) };
    }
    export const later = (work) => new Promise((done) => setTimeout(() => done(work())));`,
  "util.js": `export const breathe = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    export async function rest(ms) { await breathe(ms); }`,
};

const PARTS = `import { gate, inTurn, later, times } from "./vendor/clock.js";
  import { rest } from "./util.js";
  import { setInterval as every, setTimeout as nap } from "node:timers/promises";
  function pure() {} function other() {}
  const read = () => db.query("read"), write = () => db.send("write");`;
const OPTIONS = "{ spy: { db } }";

/** `N` stands for how far a run gets. */
const REPEATING = {
  "an interval": `await new Promise((done) => {
    const more = times(N), timer = setInterval(() => { read(); if (!more()) done(clearInterval(timer)); }, 1); });`,
  "a timeout that sets itself again": `const more = times(N + 1);
    await new Promise((done) => { const tick = () => { read(); more() ? setTimeout(tick, 1) : done(); }; tick(); });`,
  "the same through a method and an await": `const more = times(N);
    await new Promise((done) => ({
      arm() { setTimeout(() => this.tick(), 1); },
      async tick() { await read(); more() ? this.arm() : done(); },
    }).arm());`,
  "a loop that sleeps": "const more = times(N + 1); while (more()) { await read(); await sleep(1); }",
  "one that ends in the middle":
    "const more = times(N); for (;;) { read(); if (!more()) break; await sleep(1); }",
  "one with a label":
    "const more = times(N); outer: do { read(); await sleep(1); continue outer; } while (more());",
  "one with an effect in its condition": "const more = times(N); while ((read(), more())) await sleep(1);",
  "one with a time limit":
    "const more = times(N); for (let i = 0; i < 50; i++) { read(); if (!more()) break; await sleep(1); }",
  "a sleep of any name, from another module":
    "const more = times(N + 1); while (more()) { read(); await rest(1); }",
  "a renamed import": "const more = times(N + 1); while (more()) { read(); await nap(1); }",
  "a sleep that is kept, and not always taken":
    "const more = times(N + 1), isTired = times(N); while (more()) { read(); if (isTired()) { const p = rest(1); await p; } }",
  "a library's callback, and one that is left for later": `const more = times(N + 1);
    while (more()) { await later(read); Promise.resolve().then(pure); await sleep(1); }`,
  "an interval that is iterated": `const more = times(N), setInterval = every;
    for await (const _ of setInterval(1)) { read(); if (!more()) break; }`,
};

const program = (body) => `${PARTS} export async function main() { ${body} }`;
const after = (source, progress) => source.replace(/\bN\b/g, `${progress}`);

Deno.test("rounds are not counted, and what they do is checked", async (t) => {
  const sources = Object.values(REPEATING).map(program);
  const edited = (source, to) => [after(source, 1), after(source, 3).replace(`db.query("read")`, to)];
  const results = await recordAll(
    sources.flatMap((source) => [
      [0, 1, 4].map((progress) => after(source, progress)),
      edited(source, "0"),
      edited(source, `db.send("read")`),
      edited(source, `(pure(), db.query("read"))`),
    ]).map((versions) => ({ versions, options: OPTIONS })),
    FILES,
  );
  for (const name of Object.keys(REPEATING)) {
    const [unedited, dropped, changed, harmless] = results.splice(0, 4);
    await t.step(name, () => {
      assert.deepEqual(unedited.changes, [], unedited.texts.join("\n\n"));
      assert.match(dropped.changes.join(), /no longer calls `(?:db.query`|read` at intervals)$/);
      assert.deepEqual([dropped.impacts, changed.impacts[0]], [["behaviour"], "behaviour"]);
      assert.deepEqual(harmless.impacts, ["flow"], harmless.changes.join("\n"));
    });
  }
});

Deno.test("how rounds read", (t) =>
  checkFlows(t, {
    "a poll has each kind of round once, less its sleep": {
      source: program(`const next = inTurn(0, 0, 1, 0, 1, 2);
        for (;;) { const found = next(); pure(); if (found === 2) return other(); if (found) other(); await rest(1); }`),
      options: "{ branches: false }",
      trace: `
        await main
          [timed rounds]
            [one round]
              pure
            [one round]
              pure
              other
            [last round]
              pure
              other`,
    },
    "timers that have not gone off": {
      source: program(`clearInterval(setInterval(pure, 9e5)); clearTimeout(setTimeout(pure, 9e5));
        setTimeout(other, 9e5).unref();`),
      trace: `
        await main
          later: [timed rounds]
          later: [pending timer] unfinished`,
    },
  }, FILES));

const WORKER = `const { pass, stalled } = gate(N);
  const work = async () => { await pass(); read(); await pass(); /*inside*/ write(); await pass(); if (db) other(); };`;

/** Each is run with little time, and then with more. */
const BACKGROUND = {
  "an async function":
    `${WORKER} work().then(() => gate(0).pass()); await Promise.race([stalled, sleep(0)]);`,
  "a timer's callback": `${WORKER} setTimeout(() => work()); await sleep(1);`,
  "a timeout that has not gone off":
    "setTimeout(() => { /*inside*/ write(); }, [9e5][N] ?? 0).unref(); await sleep(1);",
  "an interval that has not gone off":
    "const timer = setInterval(() => { /*inside*/ write(); }, [9e5][N] ?? 1); await sleep(2); clearInterval(timer);",
  "a worker in the midst of a round": `${WORKER}
    (async () => { while (db) { await work(); await sleep(0); } })(); await stalled;`,
  "a library's promise that is handed on": `const { pass } = gate(N);
    const save = () => later(() => {}).then(pass).then(db.query.bind(db));
    (async () => { await save(); /*inside*/ write(); })(); await sleep(5); await sleep(5);`,
};

Deno.test("background work that got further changes nothing, and makes no change worse", async (t) => {
  const cases = Object.values(BACKGROUND).map(program).flatMap((source) =>
    [[0, 7], [7, 0], [1, 2], [7, 4]].flatMap(([was, now]) => [
      [after(source, was), after(source, now)],
      [after(source, was), after(source, now).replace("main() {", "main() { pure();")],
      [after(source, was), after(source, now).replace("/*inside*/", "pure();")],
    ])
  );
  const results = await recordAll(cases.map((versions) => ({ versions, options: OPTIONS })), FILES);
  for (const name of Object.keys(BACKGROUND)) {
    const own = results.splice(0, 12);
    await t.step(name, () => {
      for (const [index, { changes, impacts, texts }] of own.entries()) {
        const message = [...changes, ...texts].join("\n\n");
        // The last pair of runs both get as far as the edit inside.
        const isSeen = index % 3 === 1 || index === 11;
        if (isSeen || index % 3 === 0) assert.deepEqual(impacts, isSeen ? ["flow"] : [], message);
        else assert.ok(!impacts.includes("behaviour"), message);
      }
    });
  }
});

Deno.test("the same holds for a trace of effects", async (t) => {
  const edited = (body, from, to) => [
    after(program(body), from),
    after(program(body), to).replace(`db.query("read")`, "0"),
  ];
  const cases = [
    ...Object.entries(REPEATING).flatMap(([name, body]) => [
      { name, versions: [1, 0, 4].map((progress) => after(program(body), progress)), impacts: [] },
      { name: `${name}, with its query dropped`, versions: edited(body, 1, 3), impacts: ["behaviour"] },
    ]),
    ...Object.entries(BACKGROUND).map(([name, body]) => ({
      name,
      versions: [7, 0, 1, 2].map((progress) => after(program(body), progress)),
      impacts: [],
    })),
  ];
  const options = `{ spy: { db }, scope: "effects" }`;
  const results = await recordAll(cases.map(({ versions }) => ({ versions, options })), FILES);
  for (const [index, { name, impacts }] of cases.entries()) {
    const { texts, impacts: found } = results[index];
    await t.step(name, () => assert.deepEqual([...new Set(found)], impacts, texts.join("\n\n")));
  }
});

Deno.test("edits to loops and timers that must drift", async (t) => {
  const failing =
    "const fails = times(9); const send = async () => { read(); if (fails()) throw new Error(); };";
  const worker = `const jobs = inTurn(0, 1, 0), more = times(3);
    while (more()) { if (jobs()) { write(); other(); } else other(); await sleep(1); }`;
  const edits = {
    "a retry's limit": [
      `${failing} for (let i = 0; i < 3; i++) { try { return await send(); } catch { await sleep(1); } }`,
      ["i < 3", "i < 4"],
      "`main` now calls `main.send` 4 times, not 3 times",
    ],
    "that of a retry that backs off": [
      "for (let i = 0; i < 3; i++) { if (!read()) break; await sleep(i); }",
      ["i < 3", "i < 4"],
      "`main` now calls `read` 4 times, not 3 times",
    ],
    "that of a retry by timeout": [
      "await new Promise((done) => { const go = (n) => { read(); n < 2 ? setTimeout(() => go(n + 1)) : done(); }; go(0); });",
      ["n < 2", "n < 1"],
      "`main.go` no longer calls `setTimeout callback`, in some of its calls",
    ],
    "the size of throttled batches": [
      "const ids = [1, 2, 3, 4]; while (ids.length > 0) { read(ids.splice(0, 2)); await sleep(1); }",
      ["0, 2", "0, 1"],
      "`main` now calls `read` 4 times, not twice",
    ],
    "the rounds of a loop over a slow fake": [
      "const save = async (item) => { await sleep(1); }, more = times(2); while (more()) await save(1);",
      ["times(2)", "times(3)"],
      "`main` now calls `main.save` 3 times, not twice",
    ],
    "an interval made a timeout": [
      "let timer; await new Promise((done) => { const beat = () => done(read()); timer = setInterval(beat, 1); }); clearTimeout(timer);",
      ["setInterval", "setTimeout"],
      "`Promise callback` no longer calls `main.beat` at intervals",
    ],
    "a call that only a round with a job makes": [worker, ["write();", ""], "`main` no longer calls `write`"],
    "one that only an idle round makes": [worker, ["else other();", ""], "`main` no longer calls `other`"],
    "an await in a round": [
      "const save = async () => write(), more = times(2); while (more()) { await save(); await sleep(1); }",
      ["await save", "save"],
      "`main` no longer awaits `main.save`",
    ],
    "the last call of the only round, before a long sleep": [
      "(async () => { while (db) { read(); write(); await nap(9e5, 0, { ref: false }); } })();",
      ["write();", ""],
      "`main closure` no longer calls `write`",
    ],
    "what follows a poll's success": [
      "const more = times(1); for (;;) { read(); if (!more()) { write(); break; } await sleep(1); }",
      ["write();", ""],
      "`main` no longer calls `write`",
    ],
    "a callback beside a time limit that is pending": [
      "setTimeout(other, 9e5).unref(); setTimeout(write); await sleep(1);",
      ["setTimeout(write);", ""],
      "`main` no longer calls `write`",
    ],
  };
  const results = await recordAll(
    Object.values(edits).map(([body, [from, to]]) => ({
      versions: [body, body.replace(from, to)].map(program),
      options: OPTIONS,
    })),
    FILES,
  );
  for (const [index, [name, [, , sentence]]] of Object.entries(edits).entries()) {
    const { changes, texts } = results[index];
    await t.step(name, () => assert.ok(changes.includes(sentence), [...changes, ...texts].join("\n\n")));
  }
});

Deno.test("a released entry keeps its counts, and still drifts by them", async () => {
  using project = new Project({ "tracelock.config.ts": null });
  cpSync(new URL("../fixtures/released/timing", import.meta.url), project.root, { recursive: true });
  expectCode(await project.test(), 0, "An update would check more");
  project.edit("jobs_test.js", "after(3)", "after(4)");
  expectCode(await project.test(), 1, "`polls` now calls `check` 4 times, not 3 times");
});
