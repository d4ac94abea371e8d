import assert from "node:assert/strict";
import { repeat } from "../../src/reduce/trace.ts";
import { toEntry } from "../../src/snapshot/codec.ts";
import { entryLines, isByFunction, isSameText } from "../../src/snapshot/entry.ts";
import { flow, fn, recorded, traceIn } from "./snapshot_text.ts";

const code = [{ name: "cell", file: "a.ts", mark: "a1b2c3" }, { name: "row", file: "a.ts", mark: "d4e5f6" }];
const rows = (count) =>
  flow(
    fn("parse"),
    ...Array.from({ length: count }, (_, index) => fn("row", repeat(index + 2, [fn("cell")]))),
  );

Deno.test("marks come back from a tree and from a long trace, and are no part of the flow", () => {
  for (const trace of [rows(1), rows(40)]) {
    const marked = { ...trace, code };
    assert.equal(isByFunction(toEntry(marked)), trace.steps.length > 2);
    assert.deepEqual(traceIn(recorded({ t: marked }), "t"), marked);
    assert.ok(isSameText(toEntry(marked), trace));
    assert.deepEqual(entryLines(marked), entryLines(trace));
  }
});

Deno.test("marks that no longer fit the calls are dropped, and damaged ones are refused", () => {
  const content = recorded({ t: { ...rows(1), code } });
  assert.match(content, /^ {2}code: a1b2c3 - d4e5f6$/m);
  assert.equal(traceIn(content.replace("  parse (a.ts)\n", ""), "t").code, undefined);
  assert.throws(() => traceIn(content.replace("a1b2c3", "a1b"), "t"), /line 7 is not a list of marks/);
});
