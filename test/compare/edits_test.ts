import assert from "node:assert/strict";
import { editsIn } from "./sources.ts";

const CASES = {
  "comments, types and formatting are no edit": [
    `import { a } from "a"; const o = { k: 1, "j": 2 }; class C { constructor(db) { this.db = db; } m(x) { if (x) a(x); } }`,
    `import type { T } from "t";
     import { a, type U } from 'a'
     interface I { n: number }
     // A comment.
     const o: I = { "k": 0x1, j: 2, } as const;
     class C<V> implements I {
       size?: number;
       constructor(private db: T) {}
       m(x: string): void;
       m<W>(this: C<V>, x?: W) { if ((x)) { a<W>(x!); } }
     }`,
    [],
  ],
  "other local names are a refactor": [
    "function f(a) { return () => a; }",
    "function f(b) { return () => b; }",
    [],
  ],
  "a function, and not the one around it": [
    "function f() { return [1].map((k) => k + 1); } function g() {}",
    "function f() { return [1].map((k) => k + 2); } function g() {}",
    ["changed map callback"],
  ],
  "functions that come and go, but not their closures": [
    "export function f() { return () => 1; }",
    "export class C { m() { return () => 2; } }",
    ["removed f", "added C.m"],
  ],
  "a constant": ["const N = 1; export const f = () => N;", "const N = 2; export const f = () => N;", [
    "changed lib.ts",
  ]],
  "a module's state under another name": [
    "const seen = new Set(); export const f = () => seen.add(1);",
    "const known = new Set(); export const f = () => known.add(1);",
    [],
  ],
  "a renamed function that is imported through an import map": [
    {
      "pay.ts": "export function pay() { a(); }",
      "lib.ts": `import { pay } from "@/pay"; export const f = () => pay();`,
    },
    {
      "pay.ts": "export function bill() { a(); }",
      "lib.ts": `import { bill } from "@/pay"; export const f = () => bill();`,
    },
    [],
  ],
  "a field": ["class C { n = 1; }", "class C { n = 2; }", ["changed lib.ts"]],
  "the order of statements": ["use(a); use(b);", "use(b); use(a);", ["changed lib.ts"]],
  "an import from another package": [`import { h } from "a";`, `import { h } from "b";`, ["changed lib.ts"]],
  "an import for its effects": [`import "a";`, "", ["changed lib.ts"]],
  "an export that is withdrawn": ["export function f() {}", "function f() {}", ["changed lib.ts"]],
  "a route's handler": [
    `app.get("/a", (c) => c.text("a"));`,
    `app.get("/a", (c) => c.text("b"));`,
    ["changed GET /a handler"],
  ],
  "code that moves to another file with its state": [
    { "lib.ts": "const seen = new Set(); function note(k) { seen.add(k); } export const f = () => note(1);" },
    {
      "lib.ts": `import { note } from "./notes.ts"; export const f = () => note(1);`,
      "notes.ts": "const seen = new Set(); export function note(k) { seen.add(k); }",
    },
    [],
  ],
  "a function that becomes a method": [
    "class Cart {} function total(rate, cart) { return cart.size * rate; } export const f = (c) => total(2, c);",
    "class Cart { total(rate) { return this.size * rate; } } export const f = (c) => c.total(2);",
    [],
  ],
  "a file that cannot be parsed": ["function f() {}", "function f( {}", ["changed lib.ts"]],
};

for (const [name, [before, after, expected]] of Object.entries(CASES)) {
  Deno.test(`edits: ${name}`, () => assert.deepEqual(editsIn(before, after), expected));
}
