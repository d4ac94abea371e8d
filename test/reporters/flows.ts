// Traces and reports for the tests of the diagrams and of the reports that hold them.

import { groupByCause } from "../../src/diff/causes.ts";
import { compare } from "../../src/harness/life/drift.ts";
import { call, repeat, wait } from "../../src/reduce/trace.ts";

/** Names that are syntax in HTML, Markdown or Mermaid. */
export const MARKUP_NAMES = [
  "</script><script>document.title='broken'</script>",
  "<img src=x onerror=\"document.title='broken'\">",
  "<!--<script>",
  "</details><h1>big</h1>",
  "a<br>b &amp; &#60;",
  "`tick` and ``two``",
  "``` fence",
  "x` **bold** `y",
  "[link](#here) ![image](x) www.example.com",
  "@someone #123 :smile: $x$ $$y$$",
  "a | b \\ ~~c~~ _d_",
  "end",
  "a; Note over p0: b",
  "%%{init: {'theme':'dark'}}%%",
  "wrap: a",
  "style:a#b;",
  "#59; ﬂ°°60¶ß",
  "p@{ \"type\": \"queue\" }",
  "__proto__",
  "+a->>-b 日本語 🙂",
];

export function fn(name, file, ...steps) {
  return call({ name, file, steps });
}

export function traceOf(...steps) {
  return { options: {}, steps, arms: [] };
}

const reserve = call({
  name: "reserve",
  file: "src/stock.ts",
  awaited: true,
  steps: [fn("lock", "src/stock.ts")],
});
const request = call({ kind: "effect", name: "fetch POST https://pay.example/charges", awaited: true });
const charge = call({ name: "charge", file: "src/pay.ts", awaited: true, steps: [request, wait()] });
const total = fn("Cart.total", "src/cart.ts", repeat(3, [fn("priceOf", "src/cart.ts")]));

export const RESERVE_FIRST = traceOf(fn("checkout", "src/checkout.ts", total, reserve, charge));
export const CHARGE_FIRST = traceOf(fn("checkout", "src/checkout.ts", total, charge, reserve));

/** `leaf` under 50,000 callers. */
export function deep(leaf) {
  let step = fn(leaf, "deep.ts");
  for (let level = 0; level < 50_000; level++) step = fn("descend", "deep.ts", step);
  return traceOf(step);
}

/** Unfolds to 2³⁰ calls of `leaf`. */
export function bushy(leaf) {
  let step = fn("twig", "bushy.ts", fn(leaf, "bushy.ts"));
  for (let level = 0; level < 30; level++) {
    step = fn(`split${level}`, "bushy.ts", step, fn("rest", "bushy.ts"), step);
  }
  return traceOf(step);
}

/** 20,000 different calls, with `leaf` near their end. */
export function wide(leaf) {
  const steps = Array.from(
    { length: 20_000 },
    (_, index) => fn(index === 19_000 ? leaf : `step${index}`, "wide.ts"),
  );
  return traceOf(call({ name: "run", file: "wide.ts", steps }));
}

export function verdict(name, status, fields = {}) {
  return { file: "shop_test.ts", name, status, changes: [], diff: [], durationMs: 1, ...fields };
}

/** Every function is on line 2 of its file. */
export function drifted(name, before, after, fields = {}) {
  return verdict(name, "drifted", {
    before,
    after,
    ...compare(before, after, { lineOf: () => 2 }),
    ...fields,
  });
}

/** A test in which `text` is every name, value and file. */
export function driftedWith(text) {
  const added = call({ name: text, file: text, args: text, throws: text });
  return drifted(text, traceOf(fn(text, text)), traceOf(fn(text, text, added)), { file: text });
}

export function runOf(tests, fields = {}) {
  const causes = groupByCause(tests);
  const ok = tests.every(({ status }) => status === "matched");
  const acceptCommand = causes.length > 0 ? "tracelock accept" : undefined;
  const lists = { obsolete: [], removed: [], unchecked: [], problems: [] };
  return {
    root: "/home/someone/shop",
    ok,
    tests,
    causes,
    command: "tracelock",
    acceptCommand,
    ...lists,
    ...fields,
  };
}

/** A run with one of everything that is not a cause. */
export function troubledRun() {
  return runOf([
    verdict("is new", "missing", { after: RESERVE_FIRST }),
    verdict("has a twin", "error", { message: "Two tests have this name." }),
    verdict("asserts", "failed", { message: "\x1b[31mExpected 1\x1b[39m\n  but got 2" }),
    verdict("is unseen", "untraced", { message: "Add --allow-sys." }),
  ], {
    problems: [{ file: "merge_test.ts", message: "Line 4 is a merge conflict marker." }],
    obsolete: [{ file: "shop_test.ts", name: "was deleted" }],
    removed: [{ file: "shop_test.ts", name: "was pruned" }],
    unchecked: [{ file: "shop_test.ts", name: "lost its wrapper" }],
  });
}

/** All that a reporter writes. */
export function written(reporter, report, readSource = () => undefined) {
  let text = "";
  reporter.onRun(report, { write: (more) => text += more, colors: false, readSource });
  return text;
}
