import assert from "node:assert/strict";
import { instrument } from "../../src/instrument/instrument.ts";
import { config, expectCode, Project } from "../e2e/project.ts";

const TERMS = 5000;
const chain = (length) => (term, separator = "") =>
  Array.from({ length }, (_, i) => term(TERMS - length + i)).join(separator);
const terms = chain(TERMS);
/** V8 itself cannot compile much more than 4,000 calls or `else if`s in a chain. */
const links = chain(3500);

/** Each is the body of an async function of `n`, which calls `leaf` and returns `TERMS`. */
const BODIES = {
  sum: `if (n) return leaf() + ${terms(() => "1", " + ")};`,
  condition: `if (${terms((i) => `n > ${i}`, " && ")}) return n + leaf();`,
  members: `leaf(); if (self${terms(() => ".self")}) return n;`,
  methods: `leaf(); return self${links(() => ".next()")} && n;`,
  calls: `leaf(); return again${links(() => "()")} && n;`,
  thens: `return await Promise.resolve(leaf() + 1500)${links(() => ".then(increment)")};`,
  elseIf: `${links((i) => `if (n === ${i + 1}) return ${i + 1} + leaf();`, " else ")}`,
  conditional: `return ${terms((i) => `n === ${i + 1} ? ${i + 1} + leaf() : `)} 0;`,
  guards: terms((i) => `if (n === ${i + 1}) return ${i + 1} + leaf();`),
  cases: `switch (n) { ${terms((i) => `case ${i + 1}: return ${i + 1} + leaf();`)} }`,
};

Deno.test("chains of 5,000 terms are traced, compared and covered", async () => {
  const names = Object.keys(BODIES);
  using project = new Project({
    "tracelock.config.ts": config("{ all: true }"),
    "test/parts.js":
      `export const self = { get self() { return self; }, next: () => self }, again = () => again;
      export const increment = (n) => n + 1;`,
    "leaf.js": "export function leaf() { return 0; }",
    "long.js": `import { leaf } from "./leaf.js"; import { again, increment, self } from "./test/parts.js";
      ${names.map((name) => `export async function ${name}(n) { ${BODIES[name]} }`).join("\n")}`,
    "a_test.js": `import assert from "node:assert/strict"; import * as long from "./long.js";
      for (const name of ${
        JSON.stringify(names)
      }) Deno.test(name, async () => assert.equal(await long[name](${TERMS}), ${TERMS}));`,
  });
  const cli = new URL("../../cli.ts", import.meta.url).href;
  expectCode(
    await project.deno(["run", "-A", cli, "test", "-u", "--coverage", "--no-check"]),
    0,
    "Coverage: 100% of lines",
  );
  const snapshot = project.read("__traces__/a_test.js.trace");
  for (const name of names) {
    assert.match(snapshot, new RegExp(`^test ${name}\n +await ${name} \\(long.js\\)\n +leaf`, "m"));
  }
  assert.match(snapshot, /condition: if \(n > 0 && n > 1 && n > 2 && .*…\) then/);
  assert.match(snapshot, /elseIf: if \(n === 5000\) then/);
  assert.match(snapshot, /conditional: \(n === 5000\) \? then/);

  project.write({ "leaf.js": "export function leaf() { return zero(); } function zero() { return 0; }" });
  expectCode(await project.test(["--filter", "/^(?:sum|elseIf)$/"]), 1, "`zero`", "2 failed");
});

Deno.test("a function at the far end of a chain is named", () => {
  const namesIn = (source) =>
    instrument({ url: "file:///a.js", role: "traced", source }).sites.map(({ name }) => name);
  assert.deepEqual(namesIn(`app.basePath("/v1")${terms(() => ".use(a)")}.get("/last", () => {});`), [
    "GET /v1/last handler",
  ]);
  assert.deepEqual(namesIn(`${terms((i) => `if (n === ${i});`, " else ")} else run(() => {});`), [
    "run callback",
  ]);
  assert.deepEqual(namesIn(`retry${terms(() => "(1)")}(() => {});`), ["retry callback"]);
  assert.deepEqual(
    namesIn(`var __name = 0; const first = __name(() => {}, "first")${terms(() => " || a")};`),
    ["first"],
  );
});
