import fc from "fast-check";
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { call, repeat, wait } from "../../src/reduce/trace.ts";
import { digest } from "../../src/shared/hash.ts";
import { toEntry, toTrace } from "../../src/snapshot/codec.ts";
import { isSameText, traceDigest } from "../../src/snapshot/entry.ts";
import { parseFile, renderFile } from "../../src/snapshot/file_format.ts";
import { parseTrace } from "../../src/snapshot/parse.ts";
import { renderTrace } from "../../src/snapshot/render.ts";
import { packWhole, unpackWhole } from "../../src/snapshot/whole.ts";
import { awkwardText, plainText, SEEDED, traceOf } from "../reduce/arbitraries.ts";

const encode = (text) => new TextEncoder().encode(text);

for (const [kind, text] of [["plain", plainText], ["awkward", awkwardText]]) {
  Deno.test(`a trace with ${kind} names comes back from its file`, () => {
    fc.assert(
      fc.property(text, traceOf(text), (name, trace) => {
        const file = renderFile(new Map([[name, { lines: renderTrace(trace, Infinity) }]]));
        const [[readName, entry]] = parseFile(encode(file), "x.trace");
        assert.equal(readName, name);
        assert.deepEqual(parseTrace(entry.lines), trace);
      }),
      SEEDED,
    );
  });

  Deno.test(`a trace with ${kind} names comes back from its gzip file`, () => {
    fc.assert(
      fc.property(
        traceOf(text),
        ({ steps, arms }) => assert.deepEqual(unpackWhole(packWhole({ steps, arms }), 1e9), { steps, arms }),
      ),
      { ...SEEDED, numRuns: 200 },
    );
  });
}

const longTrace = (last) => ({
  options: { depth: 9 },
  arms: [],
  steps: [
    call({
      name: "main",
      file: "a.ts",
      steps: [...Array(300).keys(), last].map((i) => call({ name: `f${i}`, file: "a.ts" })),
    }),
  ],
});

Deno.test("a long trace is an outline and a gzip file, and a deep change shows in both", () => {
  const entry = toEntry(longTrace("x"));
  assert.ok(entry.lines.length < 50);
  assert.deepEqual(toTrace(entry, "x.trace", 1e9), longTrace("x"));
  assert.deepEqual(toEntry(longTrace("x")), entry);
  assert.ok(isSameText(entry, longTrace("x")));
  assert.ok(!isSameText(entry, longTrace("y")));
  assert.ok(!isSameText(entry, { ...longTrace("x"), options: {} }));
  assert.notEqual(toEntry(longTrace("y")).lines.at(-1), entry.lines.at(-1));
});

Deno.test("a trace 40,000 deep that no fold shortens is stored and read back", () => {
  let step = call({ name: "end", file: "a.ts" });
  for (let i = 0; i < 40_000; i++) step = call({ name: `f${i}`, file: "a.ts", steps: [step] });
  const trace = { options: {}, arms: [], steps: [step] };
  assert.equal(toTrace(toEntry(trace), "x.trace", 1e9).steps[0].hash, step.hash);
});

Deno.test("files that would unpack to an absurd size are refused", () => {
  const gzip = new Uint8Array(gzipSync(new Uint8Array(50e6)));
  const entry = { lines: [`whole: trace ${"0".repeat(14)} in gzip ${digest(gzip)}`], gzip };
  assert.throws(
    () => toTrace(entry, "x.trace", 1e6),
    /unpacks to more than 1000000 bytes.*limits: \{ bytes \}/,
  );
  const lines = ["99999999999× nested: f (a.ts)", "  innermost: f"];
  assert.throws(
    () => toTrace({ lines, firstLine: 4 }, "x.trace", 1e6),
    /line 4 nests calls deeper than any real trace/,
  );
});

Deno.test("digests are part of the format, and never change", () => {
  const steps = [
    repeat(3, [call({ name: "é", file: "a.ts", awaited: true, throws: "E", args: "1" })]),
    wait("Promise.all"),
  ];
  assert.deepEqual(
    [
      digest("tracelock"),
      digest(encode("tracelock")),
      traceDigest({ steps, arms: [{ name: "f", file: "a.ts", label: "catch", mark: "1" }] }),
    ],
    ["16a33bb00a2bd5", "166284f2c8f21d", "064b96c2c14a03"],
  );
});
