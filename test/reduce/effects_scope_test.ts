import assert from "node:assert/strict";
import { checkFlows, dedent, recordAll, tidy } from "../record/flows.ts";
import { IMPORTS, OTHERS } from "../rules/programs.ts";

const PARTS =
  `${IMPORTS} import { DatabaseSync } from "node:sqlite"; const sql = new DatabaseSync(":memory:");`;
const EFFECTS = `{ scope: "effects" }`;
const [A, B, C] = ["a", "b", "c"].map((name) => `Deno.readFile("vendor/${name}.txt")`);
const FILES = { ...OTHERS, "vendor/a.txt": "", "vendor/b.txt": "", "vendor/c.txt": "" };
const line = (name) => `Deno.readFile vendor/${name}.txt [effect]`;
const main = (body, helpers = "") => `${PARTS}${helpers} export async function main() { ${body} }`;

/** Each has a trace, the ways of writing it that must give it, and edits that must not. */
const CASES = {
  "in turn": {
    trace: `await main\n  await ${line("a")}\n  await ${line("b")}`,
    same: [
      main(`await ${A}; await ${B};`),
      main(`await ${A}; return ${B};`),
      main(
        "await first(); log(); await second();",
        `async function first() { await ${A}; } const second = () => ${B}; function log() {}`,
      ),
      main(
        "await both();",
        `async function both() { await sleep(); await ${A}; await pure(); return await ${B}; } async function pure() {}`,
      ),
      main(`const reading = ${A}; log(); await reading; await ${B};`, "function log() {}"),
      main(`await finish(${A});`, `async function finish(reading) { await reading; await ${B}; }`),
      main(
        `const { reading } = begin(); await reading; await ${B};`,
        `function begin() { return { reading: ${A} }; }`,
      ),
      main(`await inTurn(() => ${A}, async function second() { await ${B}; });`),
      main(`await new Promise((done) => ${A}.then(done)); await lazy(() => ${B});`),
      main(
        "for await (const _ of steps());",
        `async function* steps() { yield await ${A}; yield await ${B}; }`,
      ),
      `${PARTS} export const main = () => ${A}.then(() => ${B});`,
    ],
    other: [
      main(`${A}; await ${B};`),
      main(`await ${B}; await ${A};`),
      main(`await Promise.all([${A}, ${B}]);`),
      main(`await ${A}; ${B};`),
    ],
  },
  "side by side": {
    trace: `await main\n  3× joined: ${line("a")}\n  await (joined)\n  await ${line("b")}`,
    same: [
      main(`const all = []; for (let i = 0; i < 3; i++) all.push(${A}); await Promise.all(all); await ${B};`),
      main(`await Promise.all([1, 2, 3].map(async () => { await ${A}; })); await ${B};`),
      main(`await all(); await ${B};`, `const all = () => Promise.all([1, 2, 3].map(() => ${A}));`),
      main(
        `await gather([${A}, ${A}, ${A}]); await ${B};`,
        "async function gather(all) { await Promise.all(all); }",
      ),
      main(`const [x, y, z] = [${A}, ${A}, ${A}]; await x; await y; await z; await ${B};`),
    ],
    other: [
      main(`for (let i = 0; i < 3; i++) await ${A}; await ${B};`),
      main(`await Promise.all([1, 2, 3, 4].map(() => ${A})); await ${B};`),
    ],
  },
  "two steps beside a third": {
    trace: `await main\n  joined: [task]\n    await ${line("a")}\n    await ${line("b")}\n  joined: ${
      line("c")
    }\n  await (joined)`,
    same: [
      main(`await Promise.all([both(), ${C}]);`, `async function both() { await ${A}; await ${B}; }`),
      main(`return Promise.all([${A}.then(() => ${B}), (async () => await ${C})()]);`),
    ],
    other: [
      main(`both(); await ${C}; await sleep(20);`, `async function both() { await ${A}; await ${B}; }`),
    ],
  },
  "a transaction": {
    trace:
      "await main\n  sqlite transaction [effect]\n    2× sqlite SELECT ? [effect]\n    sqlite COMMIT [effect]",
    same: [
      main(`sql.exec("begin"); sql.exec("select 1"); sql.exec("select 2"); sql.exec("commit");`),
      main(
        `await open(); [2].forEach(select); end();`,
        `async function open() { sql.exec("begin"); select(); } const select = () => sql.exec("select 1"); const end = () => sql.exec("commit");`,
      ),
    ],
    other: [main(`sql.exec("begin"); sql.exec("select 1"); sql.exec("commit"); sql.exec("select 2");`)],
  },
  "a rejection": {
    test: "() => app.main().catch(() => {})",
    trace: "await main throws RangeError",
    same: [
      main("await refuse();"),
      main("return refuse();"),
      `${PARTS} export const main = () => (async () => { await refuse(); })();`,
    ],
    other: [main("await refuse().catch(Boolean);")],
  },
  "what a library calls for the test": {
    test:
      `async () => { const { notify, inTurn } = await import("./vendor/others.js"); notify(app.guard); await inTurn(app.guard); }`,
    trace: "2× sqlite SELECT ? [effect]",
    same: ["check", "verify"].map((name) =>
      `${PARTS} function ${name}() { sql.exec("select 1"); } export { ${name} as guard };`
    ),
    other: [],
  },
  "a function that is kept": {
    options: `{ scope: "effects", keep: ["auth*"] }`,
    trace: `await main\n  await authorize\n    await ${line("a")}\n  await ${line("b")}`,
    same: [
      main(`await authorize(); await ${B};`, `async function authorize() { await ${A}; }`),
      main(
        `await guard(); await ${B};`,
        `const guard = () => authorize(); const authorize = () => read(); const read = () => ${A};`,
      ),
    ],
    other: [main(`await ${A}; await ${B};`)],
  },
};

Deno.test("no refactor changes a trace of effects, and each change of behaviour does", async (t) => {
  const cases = Object.entries(CASES);
  const results = await recordAll(
    cases.map(([, { same, other, trace: _, ...rest }]) => ({
      versions: [...same, ...other],
      options: EFFECTS,
      runs: 2,
      ...rest,
    })),
    FILES,
  );
  for (const [index, [name, { trace, same, other }]] of cases.entries()) {
    await t.step(name, () => {
      const texts = results[index].texts.map(tidy);
      for (const [at, source] of [...same, ...other].entries()) {
        const [plain, withRules] = texts.slice(2 * at);
        assert.equal(withRules, plain);
        assert.equal(plain === dedent(trace), at < same.length, `${source.replace(PARTS, "")}\n${plain}`);
      }
    });
  }
});

Deno.test("what is left out leaves its callees in place, and `keep` holds under any scope or depth", (t) => {
  const source =
    `function leaf() {} function authorize() { leaf(); } function middle() { authorize(); leaf(); }
    async function slow() { await sleep(); } const wrap = () => slow(); const both = () => Promise.all([slow(), slow()]);
    export async function main() { middle(); }`;
  return checkFlows(t, {
    depth: { source, options: `{ depth: 1, keep: ["authorize"] }`, trace: "await main\n  authorize" },
    modules: { source, options: `{ scope: "modules", keep: [/^auth/] }`, trace: "await main\n  authorize" },
    "ignored functions between a call and its await": {
      source: source.replace(
        "{ middle(); }",
        "{ const going = wrap(); middle(); await going; await both(); }",
      ),
      options: `{ ignore: ["wrap", "both", "middle", "authorize", "leaf"] }`,
      trace: "await main\n  await slow\n    await\n  2× joined: slow\n    await\n  await (joined)",
    },
  });
});
