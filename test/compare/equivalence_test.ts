import assert from "node:assert/strict";
import { differenceIn } from "./sources.ts";

const main = (body, helpers = "") => `${helpers}\nexport function main(n, items) { ${body} }`;
const asyncMain = (body, helpers = "") => `${helpers}\nexport async function main(n, items) { ${body} }`;

const SAME = {
  "an extraction with other names in another order": [
    main("a(n, items);"),
    main("f(items, n);", "function f(list, k) { a(k, list); }"),
  ],
  "a guard that tells its caller": [
    main("audit(); if (!allowed(n)) return; wipe();"),
    main(
      "if (!guard(n)) return; wipe();",
      "function guard(u) { audit(); if (!allowed(u)) return false; return true; }",
    ),
  ],
  "variables that are handed back": [
    main("let p = a(), q = 1; if (n) q += p; b(p, q);"),
    main(
      "const { p, q } = f(n); b(p, q);",
      "function f(n) { let p = a(), q = 1; if (n) q += p; return { p, q }; }",
    ),
  ],
  "a constant that is given a name": [main("a(900);"), main("a(LIMIT);", "const LIMIT = 900;")],
  "a default that supplies the old argument": [
    main("a(n, 5);"),
    main("f(n);", "function f(k, size = 5) { a(k, size); }"),
  ],
  "a part of a message as an argument": [
    main("throw new Error(`no user ${n}`);"),
    main("fail('user', n);", "function fail(what, id) { throw new Error(`no ${what} ${id}`); }"),
  ],
  "a property that is read a little earlier": [
    main("a(); b(n.id);"),
    main("f(n.id);", "function f(id) { a(); b(id); }"),
  ],
  "nested conditions as guards": [
    main("if (n > 0 && items.length) { a(); if (n !== 5) b(); }"),
    main("if (n <= 0 || !items.length) return; a(); if (n === 5) return; b();"),
  ],
  "a switch as ifs": [
    main("switch (n) { case 0: case 1: a(); break; case 5: b(); default: c(); } d();"),
    main("if (n === 0 || n === 1) a(); else { if (n === 5) b(); c(); } d();"),
  ],
  "a loop as forEach": [
    main("for (const item of items) { if (!item) continue; a(item); }"),
    main("items.forEach((one) => { if (one) a(one); });"),
  ],
  "a counting loop as map": [
    main("const out = []; for (let i = 0; i < items.length; i++) out.push(a(items[i])); return out;"),
    main("return items.map((item) => a(item));"),
  ],
  "a loop as filter and map": [
    main("const out = []; for (const item of items) if (item > n) out.push(a(item)); return out;"),
    main("return items.filter(isBig).map(a); function isBig(k) { return k > n; }"),
  ],
  "a loop as reduce": [
    main("let sum = 0; for (const item of items) sum += a(item); return sum;"),
    main("return items.reduce((total, item) => total + a(item), 0);"),
  ],
  "a loop as find": [
    main("for (const item of items) if (a(item)) return item;"),
    main("return items.find((item) => a(item));"),
  ],
  "a loop with two counters, extracted": [
    main("let p = 0, q = 0; while (a()) { p += 1; q += p; } return q;"),
    main("return f();", "function f() { let y = 0, x = 0; while (a()) { x += 1; y += x; } return y; }"),
  ],
  "an await that stays in its try": [
    asyncMain("try { a(); return await save(n); } catch { return 0; }"),
    asyncMain(
      "try { return await f(n); } catch { return 0; }",
      "async function f(k) { a(); return save(k); }",
    ),
  ],
  "an async helper that returns no promise": [
    asyncMain("const user = parse(await load(n)); a(user);"),
    asyncMain("a(await f(n));", "async function f(id) { return parse(await load(id)); }"),
  ],
  "a closure that shares a counter": [
    main("let count = 0; on(() => count++); a(count);"),
    main("f();", "function f() { let seen = 0; on(() => seen++); a(seen); }"),
  ],
  "a constant that an earlier closure uses": [
    main("const timer = start(() => stop(timer)); a(); b(timer);"),
    main("const timer = start(() => stop(timer)); f(timer);", "function f(id) { a(); b(id); }"),
  ],
  "a part of a generator": [
    "export function* main(n) { yield 1; yield n; }",
    "function* f(k) { yield k; } export function* main(n) { yield 1; yield* f(n); }",
  ],
  "a helper in another file, under another name": [
    { "lib.ts": `import { pay } from "pay"; ${main("pay(n, 3);")}` },
    {
      "lib.ts": `import { charge as bill } from "./lib/index.js"; ${main("bill(n);")}`,
      "lib/index.ts": `export * from "./charge.ts";`,
      "lib/charge.ts":
        `import { pay } from "pay"; const TRIES = 3; export function charge(k: number) { pay(k, TRIES); }`,
    },
  ],
  "a helper in CommonJS": [
    { "lib.js": "function main(n) { a(n, 3); }" },
    {
      "lib.js": `const { f } = require("./f"); function main(n) { f(n); }`,
      "f.js": "function f(k) { a(k, 3); } module.exports = { f };",
    },
  ],
  JSX: [
    { "lib.tsx": main("return <Row id={n + 1}>text</Row>;") },
    { "lib.tsx": main("return row(n + 1);", "const row = (id: number) => <Row id={id}>\n  text\n</Row>;") },
  ],
};

const DIFFERENT = {
  "another variable": [
    main("const hash = digest(n); save(items, hash);"),
    main(
      "f(items, n);",
      "function f(user, password) { const hash = digest(password); save(user, password); }",
    ),
    "`n` stands in place of `digest(n)`, in `save(user, password)`",
  ],
  "another constant": [
    main("if (n > 10) a();"),
    main("f(n);", "function f(k) { if (k > 100) a(); }"),
    "`100` stands in place of `10`, in `k > 100`",
  ],
  "another constant behind the old name": [
    main("a(LIMIT);", "const LIMIT = 900;"),
    main("f();", "const LIMIT = 90; function f() { a(LIMIT); }"),
    "`90` stands in place of `900`, in `a(LIMIT)`",
  ],
  "another property": [
    main("a(n.net);"),
    main("f(n);", "function f(order) { a(order.gross); }"),
    "`order.gross` stands in place of `n.net`",
  ],
  "another default": [
    main("const { size = 5 } = n; a(size);"),
    main("f(n);", "function f({ size = 50 }) { a(size); }"),
    /a\(size\)/,
  ],
  "another built-in": [
    main("a(Math.min(n, 1));"),
    main("a(f(n));", "const f = (k) => Math.max(k, 1);"),
    /Math\.max/,
  ],
  "swapped arguments": [
    main("a(n, items);"),
    main("f(n, items);", "function f(items, n) { a(n, items); }"),
    /a\(n, items\)/,
  ],
  "two lists swapped": [
    main("const p = [], q = []; p.push(1); return [p, q];"),
    main("const p = [], q = []; f(q); return [p, q];", "function f(list) { list.push(1); }"),
    /push/,
  ],
  "a lost return": [
    main("audit(); if (!allowed(n)) return; wipe();"),
    main("guard(n); wipe();", "function guard(u) { audit(); if (!allowed(u)) return; }"),
    "`wipe()` runs under other conditions, or at another point",
  ],
  "a break that becomes a continue": [
    main("for (const u of items) { if (!allowed(u)) break; wipe(); }"),
    main("items.forEach((u) => { if (!allowed(u)) return; wipe(); });"),
    /other conditions/,
  ],
  "an await that leaves its try": [
    asyncMain("try { a(); return await save(n); } catch { return 0; }"),
    asyncMain(
      "try { return f(n); } catch { return 0; }",
      "async function f(k) { a(); return await save(k); }",
    ),
    /at another point/,
  ],
  "a call that leaves its finally": [
    main("try { a(); } finally { b(); }"),
    main("f(); b();", "function f() { try { a(); } finally {} }"),
    /b\(\)/,
  ],
  "a resource that is released earlier": [
    main("using file = open(); a(); b();"),
    main("f(); b();", "function f() { using file = open(); a(); }"),
    /b\(\)/,
  ],
  "a lost result": [
    main("return a(n);"),
    main("f(n);", "function f(k) { return a(k); }"),
    "it returns nothing in place of `a(n)`",
  ],
  "an assignment to a copy": [
    main("n -= 1; a(n);"),
    main("f(n); a(n);", "function f(k) { k -= 1; }"),
    /n -= 1/,
  ],
  "a stale copy in a closure": [
    main("on(() => a(n)); n = 2;"),
    main("f(n); n = 2;", "function f(k) { on(() => a(k)); }"),
    /./,
  ],
  "a property that is read before it changes": [
    main("save(n); a(n.id);"),
    main("f(n, n.id);", "function f(user, id) { save(user); a(id); }"),
    /n\.id/,
  ],
  "a property that is read before its check": [
    main("if (n) a(n.id);"),
    main("f(n, n.id);", "function f(user, id) { if (user) a(id); }"),
    "`n` is used where it may not be there",
  ],
  "a condition that is now a promise": [
    main("if (allowed(n)) a();"),
    main("if (f(n)) a();", "async function f(k) { return allowed(k); }"),
    /a\(\)/,
  ],
  "`??` as `||`": [main("a(n ?? 1);"), main("a(f(n));", "const f = (k) => k || 1;"), /a\(/],
  "a difference from the second round on": [
    main("let last = 0; for (const item of items) { a(last); last = last * 2 + item; }"),
    main("let last = 0; for (const item of items) { a(last); last = 0 * 2 + item; }"),
    /./,
  ],
  "a list that is made once in place of each round": [
    main("for (const item of items) a([]);"),
    main("const list = []; for (const item of items) a(list);"),
    /./,
  ],
  "a copy of a module's state": [
    { "lib.ts": `const cache = new Map(); ${main("cache.set(n, 1);")}` },
    {
      "lib.ts": `import { f } from "./f.ts"; const cache = new Map(); ${main("f(n);")}`,
      "f.ts": "const cache = new Map(); export function f(k) { cache.set(k, 1); }",
    },
    /cache\.set/,
  ],
  "a namesake from another package": [
    { "lib.ts": `import { hash } from "bcrypt"; ${main("hash(n);")}` },
    {
      "lib.ts": `import { f } from "./f.ts"; ${main("f(n);")}`,
      "f.ts": `import { hash } from "md5"; export function f(k) { hash(k); }`,
    },
    /hash\(k\)/,
  ],
};

for (const [name, [before, after]] of Object.entries(SAME)) {
  Deno.test(`the same code: ${name}`, () => {
    assert.equal(differenceIn(before, after), undefined);
    assert.equal(differenceIn(after, before), undefined);
  });
}

for (const [name, [before, after, expected]] of Object.entries(DIFFERENT)) {
  Deno.test(`other code: ${name}`, () => {
    const difference = differenceIn(before, after);
    if (typeof expected === "string") assert.equal(difference, expected);
    else assert.match(difference ?? "", expected);
    // To put a check back is no harm.
    if (!name.endsWith("before its check")) assert.notEqual(differenceIn(after, before), undefined);
  });
}
