import assert from "node:assert/strict";
import { tellAll } from "./edits.ts";

const program = (body) =>
  `const find = () => db.query(); let rounds = 0; export async function main(left = 2) { ${body} }`;

/** Each starts from one `await find()`. */
const EDITS = {
  "a loop": ["for (const id of [1, 2, 3]) await find();", true],
  "a callback": ["await Promise.all([1, 2, 3].map(() => find()));", true],
  "a function that is passed by name": ["await Promise.all([1, 2, 3].map(find));", true],
  "a recursion": ["await find(); if (left) await main(left - 1);", true],
  "written out": ["await find(); await find(); await find();", false],
  "written out beside a loop": [
    "await find(); await find(); await find(); for (const id of [1]) String(id);",
    false,
  ],
  "written out, with no helper": ["await db.query(); await db.query(); await db.query();", false],
  "an interval": [
    `await new Promise((done) => {
      const timer = setInterval(() => { find(); if (++rounds === 3) done(clearInterval(timer)); }, 1);
    });`,
    false,
  ],
  "a loop in a round of a poll": [
    `const isDone = () => ++rounds > 3;
    while (!isDone()) { for (const id of [1, 2, 3]) await find(); await new Promise((done) => setTimeout(done, 1)); }`,
    true,
  ],
};

Deno.test("a diff calls it an N+1 only where a loop or a recursion repeats the query", async (t) => {
  const told = await tellAll(Object.fromEntries(
    Object.entries(EDITS).map(([name, [body]]) => [name, { versions: ["await find();", body].map(program) }]),
  ));
  for (const [name, [, isNPlusOne]] of Object.entries(EDITS)) {
    await t.step(name, () => {
      const sentences = told[name].causes.flatMap(({ sentences }) => sentences);
      assert.ok(sentences.length > 0);
      assert.equal(
        sentences.some((sentence) => sentence.includes("an N+1")),
        isNPlusOne,
        sentences.join("\n"),
      );
    });
  }
});
