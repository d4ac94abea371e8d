import { checkFlows } from "./flows.ts";

const LEAVES = "function a() {} function b() {} function c() {}";

Deno.test("synchronous calls", (t) =>
  checkFlows(t, {
    "runs, groups and recursion fold": {
      source: `${LEAVES}
        function down(n) { a(); n && down(n - 1); b(); }
        export function main() { for (let i = 0; i < 1e5; i++) { a(); a(); b(); } c(); down(3000); }`,
      trace: `
        await main
          100000×
            2× a
            b
          c
          3000× nested: down
            a
            innermost: down
              a
              b
            b`,
    },
    "whatever is thrown has a short name, and no trap or getter runs": {
      source: `
        class Custom extends Error { get name() { throw 1; } }
        const trap = new Proxy({}, new Proxy({}, { get() { throw new Error("trapped"); } }));
        function raise(value) { throw value; }
        export function main() {
          for (const value of [new Custom(), "text", null, undefined, Object.create(null), trap]) try { raise(value); } catch {}
        }`,
      options: "{ branches: false }",
      trace: `
        await main
          raise throws Custom
          raise throws string
          raise throws null
          raise throws undefined
          raise throws Object
          raise throws Proxy`,
    },
    "a stack overflow is one line, and what follows it is traced": {
      source: `${LEAVES} function forever() { a(); forever(); }
        export function main() { try { forever(); } catch (error) { error instanceof RangeError && b(); } c(); }`,
      options: "{ branches: false }",
      runs: 3,
      trace: `
        await main
          forever throws RangeError
          b
          c`,
    },
    "a default parameter's call comes before the function": {
      source: `${LEAVES} function f(x = a()) { b(); } export function main() { f(); }`,
      trace: `
        await main
          a
          f
            b`,
    },
    "runaway async recursion is one line, and leaves no promise unhandled": {
      source:
        "async function again() { await again(); } export async function main() { await again().catch(Boolean); }",
      trace: `
        await main
          await again throws RangeError`,
    },
    "a generator interleaves with its consumer": {
      source: `${LEAVES} function* items() { a(); yield; a(); yield; c(); }
        export function main() { for (const _ of items()) b(); items().next(); }`,
      trace: `
        await main
          items
            a
          b
          resumed: items
            a
          b
          resumed: items
            c
          items
            a`,
    },
    "arms are listed once, by function and condition": {
      source: `
        function pick(x) { switch (x) { case 1: case 2: return; default: return x > 3 ? 1 : 0; } }
        export function main() {
          [1, 1, 3].forEach((x) => { if (x > 5) return; else if (x === 1) pick(x); else pick(x); });
          if (!pick) return;
          try { null.x; } catch {}
        }`,
      options: "{ ignore: [/callback/] }",
      trace: `
        await main
          3× pick
        branches
          app.js
            main: catch
            pick: (x > 3) ? else
            pick: switch (x) case 2
            pick: switch (x) default`,
    },
    "what a module does while it loads is in no trace": {
      source: `import { createRequire } from "node:module";
        export async function main() { (await import("./lazy.js")).use(); createRequire(import.meta.url)("./lazy.cjs").use(); }`,
      runs: 2,
      trace: `
        await main
          await
          use (lazy.js)
          use (lazy.cjs)`,
    },
  }, {
    "lazy.js": "function init() {} init(); await null; init(); export function use() {}",
    "lazy.cjs": "function init() {} init(); exports.use = () => {};",
  }));

Deno.test("noise control", (t) => {
  const source = `${LEAVES} import { far } from "./other.js";
    function log() { if (a) a(); [1].map(() => b()); }
    async function save() { await sleep(); far(c); }
    export async function main() { log(); for (let i = 0; i < 3 + Math.random() * 9 * !!globalThis.vary; i++) { a(); b(); } await save(); }`;
  return checkFlows(
    t,
    {
      "ignore lifts the callees, and takes the callbacks and arms along": {
        source,
        options: `{ ignore: ["lo*", /^save$/] }`,
        trace: `
        await main
          4×
            a
            b
          far (other.js)
            near
              c`,
      },
      "depth cuts calls, awaits and arms alike": {
        source,
        options: "{ depth: 1 }",
        trace: "await main",
      },
      "scope keeps the calls that cross a file": {
        source,
        options: `{ scope: "modules" }`,
        trace: `
        await main
          far (other.js)
            c`,
      },
      "counts can be ignored": {
        source,
        test: "async () => { globalThis.vary = true; await app.main(); globalThis.vary = false; }",
        options: `{ counts: "ignore", depth: 2, branches: false }`,
        runs: 4,
        trace: `
        await main
          log
          a
          b
          await save`,
      },
      "a test can narrow the files": {
        source,
        options: `{ include: ["other.js"] }`,
        trace: "far (other.js)\n  near",
      },
    },
    { "other.js": "function near(f) { f(); } export function far(f) { near(f); }" },
  );
});
