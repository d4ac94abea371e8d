import assert from "node:assert/strict";
import { align } from "../../reporters/flow/align.ts";
import { clipAround, clipMiddle, differenceOf } from "../../reporters/flow/text.ts";
import { call } from "../../src/reduce/trace.ts";

Deno.test("a reworded effect stands beside what it was, and no other does", () => {
  const paired = (...sides) =>
    align(...sides.map((names) => names.map((name) => call({ kind: "effect", name }))))
      .map(({ before, after }) => [before?.name, after?.name]);
  const [a, b, c] = ["a", "b", "c"].map((table) => `postgres SELECT * FROM ${table}`);
  assert.deepEqual(paired([a], [b]), [[a, b]]);
  assert.deepEqual(paired([a, b], [b, c]), [[a, undefined], [b, b], [undefined, c]]);
  for (const [was, now] of [
    [a, "postgres DELETE FROM a"],
    ["fetch GET https://a.test/", "fetch GET https://b.test/"],
  ]) {
    assert.deepEqual(paired([was], [now]), [[was, undefined], [undefined, now]]);
  }
});

Deno.test("a shortened text keeps whole words, and the word that has changed", () => {
  const words = Array.from({ length: 40 }, (_, index) => `word${index}`);
  const text = words.join(" ");
  assert.equal(clipMiddle(text, 40), "word0 word1 word2 word3 … word38 word39");
  for (const index of words.keys()) {
    const [start, own] = differenceOf(text, words.with(index, "other").join(" "));
    assert.equal(own, words[index]);
    const label = clipAround(text, start.length, 64);
    assert.ok(label.length <= 64 && label.split(" ").includes(own), label);
    assert.ok(label.split(" ").every((word) => word === "…" || words.includes(word)), label);
  }
  for (let at = 0; at < 200; at++) assert.ok(clipAround("🙂".repeat(100), at, 64).isWellFormed());
});
