import fc from "fast-check";
import assert from "node:assert/strict";
import { renderByFunction } from "../../src/snapshot/by_function.ts";
import { toTrace } from "../../src/snapshot/codec.ts";
import { isSameText } from "../../src/snapshot/entry.ts";
import { renderOptions, renderTree } from "../../src/snapshot/render.ts";
import { compareArms } from "../../src/snapshot/unfold.ts";
import { awkwardText, plainText, SEEDED, traceOf as anyTraceOf } from "../reduce/arbitraries.ts";
import { entriesIn, recorded, traceIn, updated } from "./snapshot_text.ts";

const FORMS = {
  "as a tree": (trace) => ({ lines: renderTree(trace, Infinity) }),
  "by function": (trace) => ({ lines: [...renderOptions(trace), ...renderByFunction(trace)] }),
};

/** With its arms as a recording has them: sorted, and each once. */
const traceOf = (text) =>
  anyTraceOf(text).map((trace) => ({
    ...trace,
    arms: trace.arms.toSorted(compareArms).filter((arm, index, all) =>
      !index || compareArms(arm, all[index - 1])
    ),
  }));

for (const [kind, text] of [["plain", plainText], ["awkward", awkwardText]]) {
  for (const [form, entryOf] of Object.entries(FORMS)) {
    Deno.test(`a trace with ${kind} names comes back when written ${form}`, () => {
      fc.assert(
        fc.property(text, traceOf(text), (name, trace) => {
          const [[readName, entry]] = entriesIn(recorded({ [name]: entryOf(trace) }));
          assert.equal(readName, name);
          assert.deepEqual(toTrace(entry, "x.trace", 1e9), trace);
          assert.ok(isSameText(entry, trace));
        }),
        SEEDED,
      );
    });
  }

  Deno.test(`entries with ${kind} names come back after any series of updates`, () => {
    const update = fc.array(fc.tuple(fc.nat(4), fc.nat(3), fc.constantFrom(...Object.values(FORMS))));
    const names = fc.array(text, { minLength: 5, maxLength: 5 });
    const traces = fc.array(traceOf(text), { maxLength: 3 });
    fc.assert(
      fc.property(names, traces, fc.array(update, { maxLength: 4 }), (names, traces, updates) => {
        const expected = new Map();
        let content;
        for (const update of updates) {
          for (const [test, trace] of update) expected.set(names[test], traces[trace]);
          const revisions = update.map((
            [test, trace, form],
          ) => [names[test], traces[trace] && form(traces[trace])]);
          content = updated(content, Object.fromEntries(revisions));
          for (const [name, trace] of expected) {
            assert.deepEqual(entriesIn(content).has(name) ? traceIn(content, name) : undefined, trace);
          }
        }
      }),
      { ...SEEDED, numRuns: 200 },
    );
  });
}

Deno.test("a recursion that would unfold to an absurd size is refused", () => {
  const lines = ["99999999999× nested: f (a.ts)", "  innermost: f"];
  assert.throws(
    () => toTrace({ lines, lineNumbers: [4, 5] }, "x.trace", 1e6),
    /line 4 nests calls deeper than any real trace/,
  );
});
