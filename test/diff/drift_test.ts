// Each row of "what is drift", in both directions, on real code.

import assert from "node:assert/strict";
import { recordAll } from "../record/flows.ts";

const PARTS = `function a() {} function b() {} function c() {}
  async function x() { await sleep(); } async function y() { await sleep(); }
  function find(id) { return db.query(id); }`;

const edit = (before, after, sentences, options = "{}") => ({
  versions: [before, after].map((source) =>
    PARTS + (source.includes("main") ? source : `export async function main() { ${source} }`)
  ),
  options,
  sentences,
});

const DRIFT = {
  "a call added": edit("a();", "a(); b();", ["`main` now calls `b`"]),
  "a call removed": edit("a(); b();", "b();", ["`main` no longer calls `a`"]),
  "two calls swapped": edit("a(); b(); c();", "a(); c(); b();", ["`main` now calls `c` before `b`"]),
  "a call moved to the end": edit("a(); b(); c();", "b(); c(); a();", ["`main` now calls `b` before `a`"]),
  "calls swapped in a long loop": edit(
    "for (let i = 0; i < 5e5; i++) { a(); b(); }",
    "for (let i = 0; i < 5e5; i++) { b(); a(); }",
    ["`main` now calls `b` before `a`"],
  ),
  "a call moved to another caller": edit(
    "function f() { a(); } export function main() { f(); }",
    "function f() {} export function main() { f(); a(); }",
    ["`a` is now called by `main`, not by `f`"],
  ),
  "another number of rounds": edit("[1, 2, 3].forEach(a);", "[1].forEach(a);", [
    "`main` now calls `a` once, not 3 times",
  ]),
  "a throw, told where it starts": edit(
    "function f() {} function g() { f(); } export function main() { try { g(); } catch {} }",
    "function f() { throw new RangeError(); } function g() { f(); } export function main() { try { g(); } catch {} }",
    ["`f` now throws `RangeError`", "`main` now enters `catch`"],
  ),
  "another class of error": edit(
    "function f() { throw new TypeError(); } export function main() { try { f(); } catch {} }",
    "function f() { throw new RangeError(); } export function main() { try { f(); } catch {} }",
    ["`f` now throws `RangeError`, not `TypeError`"],
  ),
  "no throw any more": edit(
    "async function f() { throw new TypeError(); } export async function main() { await Promise.allSettled([f()]); }",
    "async function f() {} export async function main() { await Promise.allSettled([f()]); }",
    ["`f` no longer throws `TypeError`"],
  ),
  "a dropped await": edit("await x(); await sleep(20);", "x(); await sleep(20);", [
    "`main` no longer awaits `x`",
  ]),
  "a dropped await that leaves the call unfinished": edit("await x();", "x();", [
    "`main` no longer awaits `x`",
  ]),
  "a dropped await of a library": edit("a(); await sleep(); b();", "a(); sleep(); b();", [
    "`main` now awaits in other places between its calls",
  ]),
  "a dropped await in a loop over a fake": edit(
    "for (const i of [1, 2]) await sleep();",
    "for (const i of [1, 2]) sleep();",
    [
      "`main` now awaits in other places between its calls",
    ],
  ),
  "a promise that is no longer returned": edit("return x();", "x();", [
    "`main` no longer returns the promise of `x`",
  ]),
  "the same in a callback that is gathered": edit(
    "await Promise.all([1, 2].map(() => x()));",
    "await Promise.all([1, 2].map(() => { x(); }));",
    [
      "`map callback` no longer returns the promise of `x`",
    ],
  ),
  "a deleted guard, whose place a look-alike takes": edit(
    "if (a) return null; if (b) return null;",
    "if (b) return null;",
    [
      "`main` now enters `if (b) then`",
      "`main` no longer enters `if (a) then`",
    ],
  ),
  "two guards swapped": edit(
    "if (a) return db.deny; if (b) return db.allow;",
    "if (b) return db.allow; if (a) return db.deny;",
    [
      "`main` now enters `if (b) then`",
      "`main` no longer enters `if (a) then`",
    ],
  ),
  "sequential made concurrent": edit("await x(); await y();", "await Promise.all([x(), y()]);", [
    "`main` now runs `x` concurrently with other calls",
    "`main` now runs `y` concurrently with other calls",
  ]),
  "concurrent made sequential": edit("await Promise.all([x(), x()]);", "await x(); await x();", [
    "`main` now runs `x` in sequence, not concurrently",
  ]),
  "a call put off": edit("a(); await sleep(5);", "setTimeout(a); await sleep(5);", [
    "`main` now leaves `a` to run later",
  ]),
  "two links of a chain swapped": edit("await sleep().then(a).then(b);", "await sleep().then(b).then(a);", [
    "`main` now calls `b` before `a`",
  ]),
  "another arm with the same calls": edit("if (a) b(); else b();", "if (!a) b(); else b();", [
    "`main` now enters `if (!a) else`",
    "`main` no longer enters `if (a) then`",
  ]),
  "a flipped condition that lets the next guard in": edit(
    "if (a) return null; if (b) return null;",
    "if (!a) return null; if (b) return null;",
    ["`main` now enters `if (b) then`", "`main` no longer enters `if (a) then`"],
  ),
  "another file read": edit(`Deno.readFileSync("deno.json");`, `Deno.readFileSync("library.js");`, [
    "`main` no longer calls `Deno.readFileSync deno.json`",
    "`main` now calls `Deno.readFileSync library.js`",
  ]),
  "a rename, told once": edit(
    "function f(n) { if (n) a(); } function g() { f(1); } export function main() { f(1); g(); }",
    "function h(n) { if (n) a(); } function g() { h(1); } export function main() { h(1); g(); }",
    ["`f` was renamed to `h`"],
  ),
  "a move to another file, told once": edit(
    "function moved() {} export function main() { moved(); a(); moved(); }",
    `import { moved } from "./other.js"; export function main() { moved(); a(); moved(); }`,
    ["`moved` moved from app.js to other.js"],
  ),
  "one query made one for each item": edit(
    "db.query();",
    "[1, 2, 3].forEach(() => {}); for (const id of [1, 2, 3]) db.query(id);",
    [
      "`main` now calls `db.query` 3 times, not once: an N+1",
    ],
    `{ spy: { db }, ignore: ["forEach callback"] }`,
  ),
  "the same in a callback": edit("db.query(); [1, 2, 3].map(() => {});", "[1, 2, 3].map(() => db.query());", [
    "`main` no longer calls `db.query`",
    "`map callback` now calls `db.query`: an N+1, as it runs 3 times",
  ], "{ spy: { db } }"),
  "the same behind a helper": edit("find();", "[1, 2, 3].forEach(find);", [
    "`main` now calls `find` 3 times, not once: an N+1, as `db.query` runs 3 times",
  ], "{ spy: { db } }"),
  "another argument and result": edit(
    "function f(n) { return n * 2; } export function main() { f(1); }",
    "function f(n) { return n * 2; } export function main() { f(2); }",
    ["`f` is now called with `2`, not `1`", "`f` now returns `4`, not `2`"],
    "{ values: true }",
  ),
};

const HARMLESS = {
  "formatting, comments and line ends": edit(
    "if (a) b(); c();",
    "/* hi */ if (\r\n a\r\n) {\r\n b() // yes\r\n}\r\n c()",
    [],
  ),
  "renamed locals, also in a condition": edit(
    "const ok = 1, run = (f) => f(); const o = { m() {} }; o.m(); if (ok) a(ok); run((n) => n ? 1 : 2);",
    "const fine = 1, run = (g) => g(); const p = { m() {} }; p.m(); if (fine) a(fine); run((k) => k ? 1 : 2);",
    [],
  ),
  "a reworded condition": edit(
    "const n = 1; if (n > 0) { if (n) a(); }",
    "const n = 1; if (!(n <= 0)) { if (n !== 0) a(); }",
    [],
  ),
  "an edited arm": edit("if (a) return 1;", "if (a) return 2;", []),
  "new guards that are never entered": edit(
    "if (!a) return; else if (b) return; ",
    "if (!c) return; if (!a) return; else if (!b) return; else if (b) return;",
    [],
  ),
  "a new case": edit(
    "switch (1) { case 1: case 2: a(); }",
    "switch (1) { case 0: b(); break; case 1: case 3: case 2: a(); }",
    [],
  ),
  "reordered declarations, and new code": edit(
    "function f() {} function g() {} export function main() { [1].map(() => f()); g(); }",
    "export function main() { [].map(() => c()); [1].map(() => f()); g(); } function unused() {} function g() {} function f() {}",
    [],
  ),
  "a promise kept in a variable first": edit("await x();", "const promise = x(); await promise;", []),
  "the same for a wrapper, and for Promise.all": edit(
    "const wrap = () => x(); await wrap(); await Promise.all([x(), y()]);",
    "const wrap = () => x(); const one = wrap(); await one; const all = Promise.all([x(), y()]); await all;",
    [],
  ),
  "an else after a return, removed": edit(
    "if (!a) { return; } else { b(); }",
    "if (!a) { return; } b();",
    [],
  ),
  "reordered handlers": edit(
    "const on = { a() {}, b() {} }; await Promise.all([afterSleep(on.a), afterSleep(on.b)]);",
    "const on = { b() {}, a() {} }; await Promise.all([afterSleep(on.a), afterSleep(on.b)]);",
    [],
  ),
  "which task finishes first": edit(
    "async function f(ms, g) { await sleep(ms); g(); } export async function main() { await Promise.all([f(1, a), f(9, b)]); }",
    "async function f(ms, g) { await sleep(ms); g(); } export async function main() { await Promise.all([f(9, a), f(1, b)]); }",
    [],
  ),
  "a refactor inside a file, with scope: modules": edit(
    `import { moved } from "./other.js"; export async function main() { if (a) await moved(); }`,
    `import { moved } from "./other.js"; async function part() { if (a) await moved(); } export async function main() { await part(); }`,
    [],
    `{ scope: "modules" }`,
  ),
};

for (const [title, cases] of [["drift", DRIFT], ["not drift", HARMLESS]]) {
  Deno.test(title, async (t) => {
    const results = await recordAll(Object.values(cases), { "other.js": "export function moved() {}" });
    for (const [index, [name, { sentences }]] of Object.entries(cases).entries()) {
      await t.step(
        name,
        () => assert.deepEqual(results[index].changes, sentences, results[index].texts.join("\n\n")),
      );
    }
  });
}
