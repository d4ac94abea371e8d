import assert from "node:assert/strict";
import { checkOf } from "../compare/sources.ts";
import { tellAll } from "./edits.ts";

const PARTS = `function a() {} function b() {} function c() {}
  async function x() { await 0; } async function y() { await 0; }
  function price(item) { return item * 2; }\n`;

const edit = (before, after, expected, ...tests) => ({
  versions: [before, after].map((version) => typeof version === "string" ? PARTS + version : version),
  expected,
  ...tests.length > 0 && { tests },
});
const main = (body) => `export function main(n, items = [1, 2, 3]) { ${body} }`;
const asyncMain = (body) => `export async function main(n, items = [1, 2, 3]) { ${body} }`;
const EACH_WAY = ["lib.main(0)", "lib.main(5)", "lib.main(50)"];

const REFACTORS = {
  "extracted from many": edit(
    "export function f() { a(); b(); } export function g() { a(); b(); c(); } export function h() { c(); a(); b(); }",
    "function skip() { a(); b(); } export function f() { skip(); } export function g() { skip(); c(); } export function h() { c(); skip(); }",
    "`skip` was extracted from `f`, `g` and `h`",
    "lib.f()",
    "lib.g()",
    "lib.h()",
  ),
  "inlined into many": edit(
    "function skip() { a(); b(); } export function f() { skip(); skip(); } export function g() { skip(); c(); }",
    "export function f() { a(); b(); a(); b(); } export function g() { a(); b(); c(); }",
    "`skip` was inlined into `f` and `g`",
    "lib.f()",
    "lib.g()",
  ),
  "a check extracted with its throw": edit(
    main("if (n > 10) throw new RangeError(); a();"),
    "function check(limit) { if (limit > 10) throw new RangeError(); }" + main("check(n); a();"),
    "`check` was extracted from `main`",
    ...EACH_WAY,
  ),
  "a check inlined with its throw": edit(
    "function check(limit) { if (limit > 10) throw new RangeError(); }" + main("check(n); a();"),
    main("if (n > 10) throw new RangeError(); a();"),
    "`check` was inlined into `main`",
    ...EACH_WAY,
  ),
  "a lone throw extracted": edit(
    main("if (n > 10) throw new RangeError(); a();"),
    "function refuse() { throw new RangeError(); }" + main("if (n > 10) refuse(); a();"),
    "`refuse` was extracted from `main`",
    ...EACH_WAY,
  ),
  "twin calls extracted, with parameters of other names": edit(
    main("const from = 1, to = 2; price(from); price(to); a();"),
    "function both(z, y) { price(z); price(y); }" + main("const from = 1, to = 2; both(from, to); a();"),
    "`both` was extracted from `main`",
  ),
  "one of two twin calls extracted": edit(
    main("const id = price(n); const name = price(n); return [id, name];"),
    "const next = (k) => price(k);" + main("const id = price(n); const name = next(n); return [id, name];"),
    "`next` was extracted from `main`",
  ),
  "twin calls extracted, and their variables renamed": edit(
    main("const a1 = price(items.length); const a2 = price(items.size); return a1 + a2;"),
    "function sum(list) { const z = price(list.length); const y = price(list.size); return z + y; }"
      + main("return sum(items);"),
    "`sum` was extracted from `main`",
  ),
  "a condition extracted": edit(
    main("if (n !== 0 && n < 10) a(); b();"),
    "const isSmall = (k) => k !== 0 && k < 10;" + main("if (isSmall(n)) a(); b();"),
    "`isSmall` was extracted from `main`",
    ...EACH_WAY,
  ),
  "a getter-like helper inlined": edit(
    "function size(list) { return list.length; }" + main("a(); return size(items) + n;"),
    main("a(); return items.length + n;"),
    "`size` was inlined into `main`",
  ),
  "a helper that only makes a value, inlined in many places": edit(
    "const ok = (body) => ({ ok: true, body });"
      + main(
        "if (n > 9) return ok(price(1)); if (n > 1) return ok(2); a(); b(); return n ? ok(3) : ok(price(n));",
      ),
    main(
      "if (n > 9) return { ok: true, body: price(1) }; if (n > 1) return { ok: true, body: 2 }; a(); b(); return n ? { ok: true, body: 3 } : { ok: true, body: price(n) };",
    ),
    "`ok` was inlined into `main`",
    ...EACH_WAY,
  ),
  "a getter extracted": edit(
    "class Cart { size = 1; sum() { return price(this.size) + 1; } }" + main("new Cart().sum();"),
    "class Cart { size = 1; get net() { return price(this.size); } sum() { return this.net + 1; } }"
      + main("new Cart().sum();"),
    "`get Cart.net` was extracted from `Cart.sum`",
  ),
  "arms extracted as early returns": edit(
    main(
      "let kind; if (n > 10) kind = 'big'; else if (n > 0) kind = 'small'; else kind = 'none'; a(); return kind;",
    ),
    "function kindOf(k) { if (k > 10) return 'big'; if (k > 0) return 'small'; return 'none'; }"
      + main("const kind = kindOf(n); a(); return kind;"),
    "`kindOf` was extracted from `main`",
    ...EACH_WAY,
  ),
  "awaits extracted": edit(
    asyncMain("a(); await x(); await db.query(); await 0; b();"),
    "async function load() { await x(); await db.query(); await 0; }" + asyncMain("a(); await load(); b();"),
    "`load` was extracted from `main`",
  ),
  "a body that throws, extracted and returned": edit(
    asyncMain("await x(); throw new RangeError();"),
    "async function run() { await x(); throw new RangeError(); } export const main = () => run();",
    "`run` was extracted from `main`",
  ),
  "awaits inlined": edit(
    "async function load() { await x(); await db.query(); }" + asyncMain("a(); await load(); b();"),
    asyncMain("a(); await x(); await db.query(); b();"),
    "`load` was inlined into `main`",
  ),
  "a query extracted, and returned": edit(
    asyncMain("for (const item of items) await db.query(item);"),
    "const find = (id) => db.query(id);" + asyncMain("for (const item of items) await find(item);"),
    "`find` was extracted from `main`",
  ),
  "a Promise.all extracted": edit(
    asyncMain("await Promise.all([x(), db.query()]); a();"),
    "function both() { return Promise.all([x(), db.query()]); }" + asyncMain("await both(); a();"),
    "`both` was extracted from `main`",
  ),
  "a member of a Promise.all extracted": edit(
    asyncMain("await Promise.all([x(), db.query()]); a();"),
    "function find() { return db.query(); }" + asyncMain("await Promise.all([x(), find()]); a();"),
    "`find` was extracted from `main`",
  ),
  "extracted to another file, callback and all": edit(
    { "lib.ts": main("const out = items.map((item) => item + 1); return out.join();") },
    {
      "lib.ts": `import { bump } from "./bump.ts";` + main("return bump(items).join();"),
      "bump.ts": "export function bump(list) { return list.map((item) => item + 1); }",
    },
    "`bump` was extracted from `main`",
  ),
  "a copy replaced by the helper that was there": edit(
    "function pair() { a(); b(); }" + main("pair(); c(); a(); b();"),
    "function pair() { a(); b(); }" + main("pair(); c(); pair();"),
    "`pair` was extracted from `main`",
  ),
  "extracted from a long loop": edit(
    main("for (let i = 0; i < 3e5; i++) { a(); b(); c(); }"),
    "function pair() { a(); b(); }" + main("for (let i = 0; i < 3e5; i++) { pair(); c(); }"),
    "`pair` was extracted from `main`",
  ),
  "renamed, with recursion and a closure": edit(
    "function walk(k) { const again = () => walk(k - 1); if (k > 0) again(); }" + main("walk(n);"),
    "function visit(k) { const again = () => visit(k - 1); if (k > 0) again(); }" + main("visit(n);"),
    "`walk` was renamed to `visit`",
    ...EACH_WAY,
  ),
  "a class renamed": edit(
    "class Cart { constructor() { a(); } add() { b(); } total() { return price(1); } }"
      + main("const cart = new Cart(); cart.add(); cart.total();"),
    "class Bag { constructor() { a(); } add() { b(); } total() { return price(1); } }"
      + main("const cart = new Bag(); cart.add(); cart.total();"),
    "`Cart.add`, `Cart.total` and `new Cart` were renamed, from `Cart` to `Bag`",
  ),
  "a file moved": edit(
    {
      "lib.ts": `import { f, g } from "./old.ts";` + main("f(items); if (n) g(n);"),
      "old.ts":
        "export function f(list) { list.forEach((item) => { if (item > 1) g(item); }); } export function g(k) { if (k > 2) return 1; }",
    },
    {
      "lib.ts": `import { f, g } from "./new.ts";` + main("f(items); if (n) g(n);"),
      "new.ts":
        "export function f(list) { list.forEach((item) => { if (item > 1) g(item); }); } export function g(k) { if (k > 2) return 1; }",
    },
    /^`f` and `g` moved from e\d+\/old.ts to e\d+\/new.ts$/,
    ...EACH_WAY,
  ),
  "function to method": edit(
    "class Cart { size = 2; } function total(cart) { if (cart.size > 1) a(); return price(cart.size); }"
      + main("return total(new Cart());"),
    "class Cart { size = 2; total() { if (this.size > 1) a(); return price(this.size); } }"
      + main("return new Cart().total();"),
    "`total` became the method `Cart.total`",
  ),
  "function to method, with its state in every arm": edit(
    "class Cart { size = 2; } function shrink(cart) { if (cart.size > 1) cart.size--; }"
      + main("shrink(new Cart());"),
    "class Cart { size = 2; shrink() { if (this.size > 1) this.size--; } }" + main("new Cart().shrink();"),
    "`shrink` became the method `Cart.shrink`",
  ),
  "a method renamed in a condition and in its arm": edit(
    "const o = { big(k) { return k > 1; } };" + main("if (o.big(n)) return o.big(2);"),
    "const o = { large(k) { return k > 1; } };" + main("if (o.large(n)) return o.large(2);"),
    "`o.big` was renamed to `o.large`",
    ...EACH_WAY,
  ),
  "inlined into a condition and into its arm": edit(
    "const isBig = (k) => k > 1;" + main("if (isBig(n)) return isBig(items.length);"),
    main("if (n > 1) return items.length > 1;"),
    "`isBig` was inlined into `main`",
    ...EACH_WAY,
  ),
  "loop to forEach": edit(
    main("for (const item of items) { if (item > 1) a(); b(); }"),
    main("items.forEach((item) => { if (item > 1) a(); b(); });"),
    "`main` now has a callback in place of a loop",
  ),
  "counting loop to map": edit(
    main("const out = []; for (let i = 0; i < items.length; i++) out.push(price(items[i])); return out;"),
    main("return items.map((item) => price(item));"),
    "`main` now has a callback in place of a loop",
  ),
  "loop to filter and map": edit(
    main("const out = []; for (const item of items) if (item > 1) out.push(price(item)); return out;"),
    main("return items.filter((item) => item > 1).map((item) => price(item));"),
    "`main` now has a callback in place of a loop",
  ),
  "reduce to loop": edit(
    main("return items.reduce((sum, item) => sum + price(item), 0);"),
    main("let sum = 0; for (const item of items) sum += price(item); return sum;"),
    "`main` now has a loop in place of a callback",
  ),
  "some to loop": edit(
    main("return items.some((item) => price(item) > n);"),
    main("for (const item of items) if (price(item) > n) return true; return false;"),
    "`main` now has a loop in place of a callback",
    ...EACH_WAY,
  ),
  "else to early return": edit(
    main(
      "let kind; if (n > 10) { kind = 'big'; } else if (n > 0) { kind = 'small'; } else { kind = 'none'; } return kind;",
    ),
    main("if (n > 10) return 'big'; if (n > 0) return 'small'; return 'none';"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "early return to else": edit(
    main("if (n > 10) { a(); return; } b();"),
    main("if (n > 10) { a(); } else { b(); }"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "nested ifs to guards": edit(
    main("if (n > 0 && items.length) { a(); if (n !== 5) { b(); } }"),
    main("if (n <= 0 || !items.length) return; a(); if (n === 5) return; b();"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "an else that throws to a guard": edit(
    main("if (n > 1) { a(); } else { throw new Error(); } b();"),
    main("if (n <= 1) throw new Error(); a(); b();"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "nested ifs to one": edit(
    main("if (n > 1) { if (n < 10) a(); } b();"),
    main("if (n > 1 && n < 10) a(); b();"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "one if to nested ones": edit(
    main("if (n > 1 && n < 10) a(); b();"),
    main("if (n > 1) { if (n < 10) a(); } b();"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "checks extracted into an assertion": edit(
    main("if (n > 10) throw new RangeError('big'); if (n < 1) throw new RangeError('small'); a();"),
    "function refuse(isBad, why) { if (isBad) throw new RangeError(why); }"
      + main("refuse(n > 10, 'big'); refuse(n < 1, 'small'); a();"),
    "`refuse` was extracted from `main`",
    ...EACH_WAY,
  ),
  "extracted, and imported under another name": edit(
    { "lib.ts": main("items.sort(); items.pop();") },
    {
      "lib.ts": `import { tidy as clean } from "./tidy.ts";` + main("clean(items);"),
      "tidy.ts": "export function tidy(list) { list.sort(); list.pop(); }",
    },
    "`tidy` was extracted from `main`",
  ),
  "an async wrapper inlined": edit(
    "async function find(id) { return await db.query(id); }" + asyncMain("await find(n); a();"),
    asyncMain("await db.query(n); a();"),
    "`find` was inlined into `main`",
  ),
  "functions to a class, with its constructor": edit(
    "function total(list) { return price(list.length); } function show(list) { return total(list) + 1; }"
      + main("show(items);"),
    "class Cart { constructor(list) { this.list = list; } total() { return price(this.list.length); } show() { return this.total() + 1; } }"
      + main("new Cart(items).show();"),
    "`show` and `total` became methods of `Cart`",
  ),
  "a callback given a name": edit(
    main("return items.filter((item) => item > 1).length;"),
    "function isBig(item) { return item > 1; }" + main("return items.filter(isBig).length;"),
    "`isBig` was extracted from `main`",
  ),
  "a callback that only hands on": edit(
    main("return items.map((item) => price(item));"),
    main("return items.map(price);"),
    "`main` has its loops in another form",
  ),
  "if to ?:": edit(
    main("let k; if (n > 1) k = price(1); else k = 0; return k;"),
    main("return n > 1 ? price(1) : 0;"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
  "switch to if": edit(
    main("switch (n) { case 0: a(); break; case 5: b(); break; default: c(); }"),
    main("if (n === 0) a(); else if (n === 5) b(); else c();"),
    "`main` has its branches in another form",
    ...EACH_WAY,
  ),
};

/** Under `compare` these are `flow`, as the list now comes to the methods by way of an object. */
const OTHER_OPERANDS = ["functions to a class, with its constructor"];

const CHECK = "function check(k) { if (k > 100) throw new RangeError(); }";

/** Each has the impact of its worst change, and that change's sentence. */
const CHANGES = {
  "a check deleted with its call": edit(
    CHECK + main("check(n); a();"),
    main("a();"),
    "flow: `main` no longer calls `check`",
  ),
  "a check deleted, beside one much like it": edit(
    CHECK + main("check(n); if (n > 200) throw new RangeError(); a();"),
    main("if (n > 200) throw new RangeError(); a();"),
    "flow: `main` no longer calls `check`",
  ),
  "a stub deleted with its call": edit(
    "function authorize() {}" + main("authorize(); a();"),
    main("a();"),
    "flow: `main` no longer calls `authorize`",
  ),
  "a check that only reads, replaced by a constant": edit(
    "const isAllowed = (user) => user.length;" + main("const ok = isAllowed(items); if (ok) a();"),
    main("const ok = true; if (ok) a();"),
    "flow: `main` no longer calls `isAllowed`",
  ),
  "another condition with another body": edit(
    "const [ON, OFF] = [1, 1];" + main("if (ON) return 'admin';"),
    "const [ON, OFF] = [1, 1];" + main("if (OFF) return 'guest';"),
    /^flow: /,
  ),
  "half of a condition lost as ifs are merged": edit(
    main("if (n > 1) { if (n < 100) a(); }"),
    main("if (n > 1) a();"),
    /^flow: /,
    ...EACH_WAY,
  ),
  "a constructor that does more than keep its parameters": edit(
    "function total(list) { return price(list.length); }" + main("total(items);"),
    "class Cart { constructor(list) { this.list = list.sort(); } total() { return price(this.list.length); } }"
      + main("new Cart(items).total();"),
    "flow: `main` now calls `new Cart`",
  ),
  "a new check": edit(main("a();"), CHECK + main("check(n); a();"), "flow: `main` now calls `check`"),
  "a call lost in an extraction": edit(
    main("a(); b(); c();"),
    "function f() { a(); }" + main("f(); c();"),
    "flow: `main` no longer calls `b`",
  ),
  "calls swapped in an extraction": edit(
    main("a(); b(); c();"),
    "function f() { b(); a(); }" + main("f(); c();"),
    "flow: `main` now calls `b` before `a`",
  ),
  "a built-in lost in an extraction": edit(
    main("a(); items.sort(); c();"),
    "function f() { a(); }" + main("f(); c();"),
    "flow: `main` now calls `f`, which takes over some of its calls",
  ),
  "built-ins swapped in an extraction": edit(
    main("items.sort(); items.reverse();"),
    "function f(list) { list.reverse(); list.sort(); }" + main("f(items);"),
    "flow: `main` now calls `f`",
  ),
  "a condition flipped in an extraction": edit(
    main("for (const item of items) if (item > 1) n++; a();"),
    "function f(list, k) { for (const item of list) if (!(item > 1)) k++; }" + main("f(items, n); a();"),
    "flow: `main` now calls `f`",
  ),
  "a built-in lost in a closure that is extracted": edit(
    main("a(); items.sort((p, q) => Math.abs(p) - q);"),
    "function f(list) { list.sort((p, q) => p - q); }" + main("a(); f(items);"),
    /^flow: /,
  ),
  "other data, in arms that look alike": edit(
    "function f(p, q) { if (p) items.pop(); if (q) items.sort(); } const items = [];" + main("f(1, 0);"),
    "function f(p, q) { if (p) items.pop(); if (q) items.sort(); } const items = [];" + main("f(0, 1);"),
    /^flow: /,
  ),
  "one more arm, which looks like the other": edit(
    "function f(p, q) { if (p) items.pop(); if (q) items.sort(); } const items = [];" + main("f(1, 0);"),
    "function f(p, q) { if (p) items.pop(); if (q) items.sort(); } const items = [];" + main("f(1, 1);"),
    "flow: `f` now enters `if (q) then`",
  ),
  "one more arm that looks like the other, beside an extraction": edit(
    "function f(p, q) { if (p) items.pop(); if (q) items.sort(); a(); } const items = [];" + main("f(1, 0);"),
    "function g() { a(); } function f(p, q) { if (p) items.pop(); if (q) items.sort(); g(); } const items = [];"
      + main("f(1, 1);"),
    "flow: `f` now enters `if (q) then`",
  ),
  "a limit changed in an extraction": edit(
    main("if (n > 10) items.length = 0; a();"),
    "function f(k, list) { if (k > 100) list.length = 0; }" + main("f(n, items); a();"),
    "flow: `main` no longer enters `if (n > 10) then`",
    ...EACH_WAY,
  ),
  "an await lost in an extraction": edit(
    asyncMain("await x(); await y(); await 0;"),
    "async function f() { x(); await y(); }" + asyncMain("await f(); await 0;"),
    "behaviour: `main` no longer awaits `x`",
  ),
  "an await lost in an extraction, on a way that the test does not take": edit(
    asyncMain("await x(); if (n) await y(); a();"),
    "async function f(k) { await x(); if (k) y(); a(); }" + asyncMain("await f(n);"),
    /^flow: /,
  ),
  "an extraction that is not awaited": edit(
    asyncMain("await db.query(); await y(); await y();"),
    "async function f() { await db.query(); }" + asyncMain("f(); await y(); await y();"),
    "behaviour: `main` no longer awaits `db.query`",
  ),
  "a promise that an extraction does not return": edit(
    asyncMain("await db.query(); await y();"),
    "function f() { db.query(); }" + asyncMain("await f(); await y();"),
    "behaviour: `main` no longer awaits `db.query`",
  ),
  ...Object.fromEntries(
    Object.entries({
      constants: ["price(1);", "price(2);"],
      properties: ["price(items.length);", "price(items.size);"],
      variables: ["price(n);", "price(items);"],
      receivers: ["items.toString();", "[n].toString();"],
      results: ["const id = price(1);", "const name = price(1);"],
      "inner arguments": ["price(String(n) + 1);", "price(String(items) + 1);"],
      items: ["items.forEach((k) => price(k));", "[4, 5, 6].forEach((k) => price(k));"],
    }).map(([what, [first, second]]) => [
      `twins that differ in their ${what}, swapped in an extraction`,
      edit(
        main(`${first} ${second} a();`),
        `function both(items, n) { ${second} ${first} }` + main("both(items, n); a();"),
        /^flow: /,
      ),
    ]),
  ),
  "twins swapped by the order of a new helper's arguments": edit(
    main("price(n); price(items); a();"),
    "function both(n, items) { price(n); price(items); }" + main("both(items, n); a();"),
    /^flow: /,
  ),
  "twins swapped as they are inlined": edit(
    "function both() { price(1); price(2); }" + main("both(); a();"),
    main("price(2); price(1); a();"),
    /^flow: /,
  ),
  "twins swapped in a renamed function": edit(
    "function pay(from, to) { price(from); price(to); }" + main("pay(1, 2);"),
    "function send(from, to) { price(to); price(from); }" + main("send(1, 2);"),
    /^flow: /,
  ),
  "a swap in a closure within a closure that was extracted": edit(
    asyncMain("await new Promise((done) => { x().then(() => { items.pop(); done(); }); });"),
    "const wait = (items) => new Promise((done) => { x().then(() => { done(); items.pop(); }); });"
      + asyncMain("await wait(items);"),
    /^flow: /,
  ),
  "a call dropped in an extracted closure that no test calls": edit(
    main("a(); return () => { b(); c(); };"),
    "function later() { a(); return () => { c(); }; }" + main("return later();"),
    /^flow: /,
  ),
  "a swap in an extracted closure that another function calls": edit(
    "function run(job) { job(); }" + main("a(); run(() => { items.pop(); items.sort(); });"),
    "function run(job) { job(); } function work(items) { a(); run(() => { items.sort(); items.pop(); }); }"
      + main("work(items);"),
    /^flow: /,
  ),
  "a loop that now runs side by side": edit(
    asyncMain("for (const item of items) await db.query(item);"),
    asyncMain("items.forEach(async (item) => { await db.query(item); }); await y();"),
    /^behaviour: /,
  ),
  "fewer rounds of a callback": edit(
    main("items.map((k) => k + 1);"),
    main("[1].map((k) => k + 1);"),
    "flow: `main` now calls `map callback` once, not 3 times",
  ),
  "a guard turned round": edit(
    main("if (n > 1) return 1; return 2;"),
    main("if (n <= 1) return 1; return 2;"),
    /^flow: /,
    ...EACH_WAY,
  ),
  "a guard with half of De Morgan": edit(
    main("if (n > 1 && items) items.pop();"),
    main("if (n > 1 && !items) return; items.pop();"),
    /^flow: /,
    ...EACH_WAY,
  ),
  "an else that is dropped": edit(
    main("if (n > 1) items.pop(); else items.sort();"),
    main("if (n > 1) items.pop(); items.sort();"),
    /^flow: .* else`$/,
    ...EACH_WAY,
  ),
  "other data in the same code": edit(
    "function f(k) { if (k > 1) k++; else k--; }" + main("f(2); f(2);"),
    "function f(k) { if (k > 1) k++; else k--; }" + main("f(2); f(0);"),
    "flow: `f` now enters `if (k > 1) else`",
  ),
  "another function in the place of one": edit(
    "function strict(s) { return /^a$/.test(s); }" + main("strict(n);"),
    "function lax(s) { return s !== null; }" + main("lax(n);"),
    "flow: `main` no longer calls `strict`",
  ),
  "a namesake from another file": edit(
    { "lib.ts": `import { check } from "./strict.ts";` + main("check(n);"), "strict.ts": `export ${CHECK}` },
    {
      "lib.ts": `import { check } from "./lax.ts";` + main("check(n);"),
      "lax.ts": "export function check(k) { return k; }",
    },
    /^flow: /,
  ),
  "a function dropped with the query under it": edit(
    "async function audit() { await db.query(); }" + asyncMain("await audit(); await x();"),
    asyncMain("await x();"),
    "behaviour: `main` no longer calls `audit`",
  ),
  "a query that only changes hands": edit(
    "async function f() { await x(); await db.query(); }" + asyncMain("await f();"),
    "async function f() { await x(); }" + asyncMain("await f(); await db.query();"),
    "flow: `db.query` is now called by `main`, not by `f`",
  ),
  "a query that changes hands and is left floating": edit(
    "async function f() { await x(); await db.query(); }" + asyncMain("await f(); await y();"),
    "async function f() { await x(); }" + asyncMain("await f(); db.query(); await y();"),
    /^behaviour: /,
  ),
};

const SERIES = edit(
  "function old() { a(); b(); } function gone(k) { if (k > 10) c(); } function rare() { price(1); }"
    + main("old(); gone(n); if (n === 0) rare(); for (const item of items) price(item);"),
  {
    "lib.ts": `import { fresh } from "./moved.ts"; function c() {} function price(item) { return item * 2; }
      function priceAll(list) { list.forEach((item) => price(item)); }`
      + main("fresh(); if (n > 10) c(); if (n === 0) price(1); priceAll(items);"),
    "moved.ts":
      "function a() {} function b() {} function second() { b(); } export function fresh() { a(); second(); }",
  },
  undefined,
  ...EACH_WAY,
);

const MIXED = edit(
  "export function f() { a(); b(); } export function g() { c(); }" + main("f(); g();"),
  "function pair() { a(); b(); } export function f() { pair(); } export function g() {}" + main("f(); g();"),
  undefined,
  "lib.main()",
  "lib.f()",
);

const told = await tellAll({ ...REFACTORS, ...CHANGES, SERIES, MIXED });
const headlines = (name) => told[name].causes.map(({ impact, summary }) => `${impact}: ${summary}`);
const assertText = (text, expected) =>
  typeof expected === "string" ? assert.equal(text, expected) : assert.match(text, expected);

for (const [name, { expected }] of Object.entries(REFACTORS)) {
  Deno.test(`one refactor, which passes: ${name}`, () => {
    assert.deepEqual(told[name].causes.map(({ impact }) => impact), ["refactor"], headlines(name).join("\n"));
    assertText(told[name].causes[0].summary, expected);
    assert.deepEqual(told[name].statuses.filter((status) => !["matched", "tolerated"].includes(status)), []);
  });
}

for (const [name, { expected }] of Object.entries(CHANGES)) {
  Deno.test(`no refactor: ${name}`, () => {
    assertText(headlines(name)[0], expected);
    assert.ok(told[name].statuses.includes("drifted"));
  });
}

Deno.test("a series of refactors with no update between them still passes", () => {
  assert.deepEqual(
    told.SERIES.statuses,
    ["tolerated", "tolerated", "tolerated"],
    headlines("SERIES").join("\n"),
  );
});

Deno.test("a refactor and a change are two causes, and only the tests of the change fail", () => {
  assert.deepEqual(headlines("MIXED"), [
    "flow: `g` no longer calls `c`",
    "refactor: `pair` was extracted from `f`",
  ]);
  assert.deepEqual(told.MIXED.statuses, ["drifted", "tolerated"]);
});

Deno.test("with both sources at hand, the refactors are still refactors", () => {
  const refuted = Object.keys(REFACTORS).flatMap((name) => {
    const { sources, changes } = told[name];
    const check = checkOf(...sources, changes);
    const refutation = changes.map((change) => check.refutationOf(change)).find((one) => one);
    return refutation ? [[name, refutation.summary]] : [];
  });
  assert.deepEqual(refuted.map(([name]) => name), OTHER_OPERANDS, refuted.join("\n"));
});
