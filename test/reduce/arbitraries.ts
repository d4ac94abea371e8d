import fc from "fast-check";
import { Folder } from "../../src/reduce/fold.ts";
import { call, wait } from "../../src/reduce/trace.ts";

export const SEEDED = { seed: 20261220, numRuns: 500 };

/** Pieces of the format's own syntax, and characters that editors change. */
const AWKWARD = [
  ...[
    "await",
    "await ",
    "return",
    "return ",
    "Promise.all",
    "later: ",
    "innermost: ",
    "nested: ",
    "3×",
    " throws ",
    "throws",
    " unfinished",
  ],
  ...[
    "branches",
    "options: ",
    "whole: ",
    "format: 1",
    "shared: ",
    "in the test",
    "ways: ",
    " = ",
    " [way 2]",
    " [first in a]",
    "test ",
    "# end",
    " [effect]",
    "[task]",
    " [spy]",
    " (a.ts)",
    "(",
    ")",
    ": ",
    " #1",
  ],
  ...[
    " ← ",
    " → ",
    "\\u{41}",
    "\\",
    "\n",
    "\r",
    " ",
    "\t",
    "\u00a0",
    "\u2028",
    "\x1b[31m",
    "\ufeff",
    "\ud800",
    "\"",
  ],
  ...["é", "e\u0301", "\u0301", "😀", "__proto__", "<<<<<<< ", "a", "b"],
];

export const awkwardText = fc.array(fc.constantFrom(...AWKWARD), { minLength: 1, maxLength: 3 }).map((
  parts,
) => parts.join(""));
export const plainText = fc.constantFrom("a", "b", "c");

export function fold(steps, counts = true) {
  const folder = new Folder(counts);
  for (const step of steps) folder.add(step);
  return folder.finish();
}

/** Folded steps with runs, groups and recursion in them. */
export function stepsOf(text, { unfinished = fc.boolean() } = {}) {
  const rarely = (arbitrary) => fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, arbitrary);
  const head = fc.record({
    kind: fc.constantFrom("function", "function", "function", "effect", "spy", "task"),
    name: text,
    file: text,
    awaited: rarely(fc.boolean()),
    returned: rarely(fc.boolean()),
    later: rarely(fc.boolean()),
    unfinished: rarely(unfinished),
    throws: rarely(text),
    args: rarely(text),
    result: rarely(text),
  }).map((head) => ({
    ...head,
    returned: head.returned && !head.awaited,
    name: head.kind === "task" ? "" : head.name,
    file: head.kind === "function" ? head.file : "",
  }));
  const nest = ([heads, levels, before, after, innermost]) => {
    let step = innermost;
    for (let level = 0; level < levels; level++) {
      for (const head of heads) step = call({ ...head, steps: fold([...before, step, ...after]) });
    }
    return step;
  };
  const leaves = fc.array(head.map(call), { maxLength: 2 });
  return fc.letrec((tie) => ({
    step: fc.oneof(
      { maxDepth: 3 },
      head.map(call),
      fc.constantFrom("", "Promise.all").map(wait),
      fc.tuple(head, tie("steps")).map(([head, steps]) => call({ ...head, steps })),
      fc.tuple(
        fc.array(head, { minLength: 1, maxLength: 2 }),
        fc.integer({ min: 1, max: 4 }),
        leaves,
        leaves,
        tie("step"),
      ).map(nest),
    ),
    steps: fc.array(fc.tuple(fc.array(tie("step"), { maxLength: 2 }), fc.integer({ min: 1, max: 3 })), {
      maxLength: 2,
    })
      .map((groups) => fold(groups.flatMap(([body, rounds]) => Array(rounds).fill(body).flat()))),
  })).steps;
}

export function traceOf(text) {
  const arm = fc.record({ name: text, file: text, label: text, mark: fc.constantFrom("0a1b2", "fffff") });
  const options = fc.oneof(fc.constant({}), fc.array(text).map((ignore) => ({ ignore, depth: 2 })));
  return fc.record({
    options,
    steps: stepsOf(text),
    arms: fc.array(arm.map((arm) => ({ ...arm })), { maxLength: 3 }),
  }).map((trace) => ({ ...trace }));
}
