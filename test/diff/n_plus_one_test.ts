import assert from "node:assert/strict";
import { tellAll } from "./edits.ts";

const program = (body) =>
  `const find = () => db.query(); let rounds = 0; export async function main(left = 2) { ${body} }`;

const poll = (work) => `const isDone = () => ++rounds > 3;
  while (true) { ${work} if (isDone()) break; await new Promise((done) => setTimeout(done, 1)); }`;
const interval = (work) => `await new Promise((done) => {
    const timer = setInterval(() => { ${work} if (++rounds === 3) done(clearInterval(timer)); }, 1);
  });`;

/** The body after the edit, whether that is an N+1, and the body before if it is not one `await find()`. */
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
  "an interval": [interval("find();"), false],
  "a poll": [poll("await find();"), false],
  "a query in a poll": [poll("await find();"), false, poll("")],
  "written out in a poll": [poll("await find(); await find();"), false, poll("await find();")],
  "a loop in a round of a poll": [
    poll("for (const id of [1, 2, 3]) await find();"),
    true,
    poll("await find();"),
  ],
  "a loop in a round of an interval": [
    interval("for (const id of [1, 2, 3]) find();"),
    true,
    interval("find();"),
  ],
};

Deno.test("a diff calls it an N+1 only where a loop or a recursion repeats the query", async (t) => {
  const told = await tellAll(Object.fromEntries(
    Object.entries(EDITS).map((
      [name, [body, , before = "await find();"]],
    ) => [name, { versions: [before, body].map(program) }]),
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
