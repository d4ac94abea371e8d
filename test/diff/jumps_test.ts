// Edits that keep a function's operations and its trace, and yet change where control or a value goes.

import assert from "node:assert/strict";
import { tellAll } from "./edits.ts";

const PARTS = `function a() {} function b() {} function c() {} async function x() { await 0; }
  function isBad(k) { return k > 100; } function price(k) { return k * 2; }\n`;
const main = (body, helpers = "") =>
  `${PARTS}${helpers}\nexport function main(n = 1, items = [1, 2]) { ${body} }`;
const asyncMain = (body, helpers) => main(body, helpers).replace("export", "export async");

/** Each has the code before, a refactor of it, and the same refactor with a slip. */
const EDITS = {
  "a return that moves into a helper": [
    main("a(); if (isBad(n)) return; b();"),
    main("guard(n);", "function guard(k) { a(); if (isBad(k)) return; b(); }"),
    main("guard(n); b();", "function guard(k) { a(); if (isBad(k)) return; }"),
  ],
  "a return that moves into a helper with the next statement": [
    main("if (isBad(n)) return; a(); b();"),
    main("guard(n);", "function guard(k) { if (isBad(k)) return; a(); b(); }"),
    main("guard(n); b();", "function guard(k) { if (isBad(k)) return; a(); }"),
  ],
  "a return that moves out of a helper": [
    main("note(n); b();", "function note(k) { if (isBad(k)) return; a(); }"),
    main("done: { if (isBad(n)) break done; a(); } b();"),
    main("if (isBad(n)) return; a(); b();"),
  ],
  "a return that moves into a helper's loop": [
    main("for (const k of items) { if (isBad(k)) return; a(); } b();"),
    main("all(items);", "function all(list) { for (const k of list) { if (isBad(k)) return; a(); } b(); }"),
    main("all(items); b();", "function all(list) { for (const k of list) { if (isBad(k)) return; a(); } }"),
  ],
  "a continue that moves into a helper": [
    main("for (const k of items) { if (isBad(k)) continue; a(); b(); }"),
    main("for (const k of items) one(k);", "function one(k) { if (isBad(k)) return; a(); b(); }"),
    main("for (const k of items) { one(k); b(); }", "function one(k) { if (isBad(k)) return; a(); }"),
  ],
  "a break that moves into a helper": [
    main("for (const k of items) { if (isBad(k)) break; a(); } b();"),
    main("all(items); b();", "function all(list) { for (const k of list) { if (isBad(k)) return; a(); } }"),
    main("for (const k of items) one(k); b();", "function one(k) { if (isBad(k)) return; a(); }"),
  ],
  "a break that moves into a callback": [
    main("for (const k of items) { if (isBad(k)) break; a(); }"),
    undefined,
    main("items.forEach((k) => { if (isBad(k)) return; a(); });"),
  ],
  "a return that moves out of a callback": [
    main("items.forEach((k) => { if (isBad(k)) return; a(); }); b();"),
    main("for (const k of items) { if (isBad(k)) continue; a(); } b();"),
    main("for (const k of items) { if (isBad(k)) return; a(); } b();"),
  ],
  "a break that becomes a continue in a renamed function": [
    main("all(items);", "function all(list) { for (const k of list) { if (isBad(k)) break; a(); } }"),
    main("each(items);", "function each(list) { for (const k of list) { if (isBad(k)) break; a(); } }"),
    main("each(items);", "function each(list) { for (const k of list) { if (isBad(k)) continue; a(); } }"),
  ],
  "a value from a try": [
    main("let k; try { k = price(n); } catch { k = 0; } finally { a(); } b(k); return k;"),
    main(
      "const k = safe(n); b(k); return k;",
      "function safe(n) { try { return price(n); } catch { return 0; } finally { a(); } }",
    ),
    main(
      "const k = safe(n); b(k); return k;",
      "function safe(n) { try { price(n); } catch { return 0; } finally { a(); } }",
    ),
  ],
  "an await that leaves a try": [
    asyncMain("try { a(); return await x(); } catch { return 0; }"),
    asyncMain(
      "try { return await run(); } catch { return 0; }",
      "async function run() { a(); return await x(); }",
    ),
    asyncMain("try { return run(); } catch { return 0; }", "async function run() { a(); return await x(); }"),
  ],
  "an await that enters a try": [
    asyncMain("try { return run(); } catch { return 0; }", "async function run() { a(); return await x(); }"),
    undefined,
    asyncMain("try { a(); return await x(); } catch { return 0; }"),
  ],
  "an await that moves into a callback, where no test goes": [
    asyncMain("for (const k of items) if (isBad(k)) await x(); a();"),
    undefined,
    asyncMain("items.forEach(async (k) => { if (isBad(k)) await x(); }); a();"),
  ],
  "a result that the caller drops": [
    main("a(); return price(n);"),
    main("return total(n);", "function total(k) { a(); return price(k); }"),
    main("total(n);", "function total(k) { a(); return price(k); }"),
  ],
  "a result that the helper keeps": [
    main("a(); return n + 1;"),
    main("return total(n);", "function total(k) { a(); return k + 1; }"),
    main("return total(n);", "function total(k) { a(); const sum = k + 1; }"),
  ],
  "a result that the helper keeps from a variable": [
    main("a(); const sum = n + 1; b(sum);"),
    main("const sum = total(n); b(sum);", "function total(k) { a(); return k + 1; }"),
    main("const sum = total(n); b(sum);", "function total(k) { a(); const sum = k + 1; }"),
  ],
  "a result that is lost as a helper is inlined": [
    main("b(); return total(n);", "function total(k) { a(); return price(k); }"),
    main("b(); a(); return price(n);"),
    main("b(); a(); price(n);"),
  ],
  "a throw that stood for a return": [
    main(
      "for (const k of items) { if (isBad(k)) return fail(); a(); } if (n) return fail(); return b();",
      "function fail() { throw new Error(); }",
    ),
    main(
      "for (const k of items) { if (isBad(k)) throw new Error(); a(); } if (n) throw new Error(); return b();",
    ),
    main("for (const k of items) { if (isBad(k)) throw new Error(); a(); } if (n) throw new Error(); b();"),
  ],
  "an assignment to a parameter": [
    main("a(); n += 1; b(n);"),
    main("n = bump(n); b(n);", "function bump(k) { a(); k += 1; return k; }"),
    main("bump(n); b(n);", "function bump(k) { a(); k += 1; }"),
  ],
  "an assignment in a loop": [
    main("let sum = 0; for (const k of items) { b(sum); sum += price(k); }"),
    main(
      "let sum = 0; for (const k of items) sum = add(sum, k);",
      "function add(s, k) { b(s); s += price(k); return s; }",
    ),
    main("let sum = 0; for (const k of items) add(sum, k);", "function add(s, k) { b(s); s += price(k); }"),
  ],
  "a callback for another method": [
    main("return items.toSorted((p, q) => price(p) - q);"),
    undefined,
    main("return items.sort((p, q) => price(p) - q);"),
  ],
  "a search by another method": [
    main("return items.some((k) => isBad(k));"),
    main("return items.some(isBad);"),
    main("return items.findIndex((k) => isBad(k));"),
  ],
};

/** What today's code alone gives away, with no more than the marks of the first revision. */
const SEEN_IN_OLD_ENTRIES = [
  "a return that moves into a helper",
  "a return that moves into a helper with the next statement",
  "a return that moves out of a helper",
  "a continue that moves into a helper",
  "an await that leaves a try",
  "an await that enters a try",
  "an await that moves into a callback, where no test goes",
  "a callback for another method",
  "a search by another method",
];

const edits = Object.fromEntries(
  Object.entries(EDITS).flatMap(([name, [before, honest, slipped]]) => [
    ...honest ? [[`honest: ${name}`, { versions: [before, honest] }]] : [],
    [name, { versions: [before, slipped] }],
  ]),
);
const withOldMarks = (text) => text.replace(/^ *code: .*$/gm, (line) => line.replace(/\.\w{3}/g, ""));
const [told, toldOfOld] = await Promise.all([tellAll(edits), tellAll(edits, withOldMarks)]);
const impactsOf = ({ causes }) => causes.map(({ impact, summary }) => `${impact}: ${summary}`).join("\n");

for (const [name, [, honest]] of Object.entries(EDITS)) {
  Deno.test(`no refactor: ${name}`, () => {
    assert.deepEqual(told[name].statuses, ["drifted"], impactsOf(told[name]));
    assert.deepEqual(toldOfOld[name].statuses, [
      SEEN_IN_OLD_ENTRIES.includes(name) ? "drifted" : "tolerated",
    ]);
    for (const result of honest ? [told[`honest: ${name}`], toldOfOld[`honest: ${name}`]] : []) {
      assert.deepEqual(result.statuses, ["tolerated"], impactsOf(result));
    }
  });
}
