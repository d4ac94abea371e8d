import fc from "fast-check";
import assert from "node:assert/strict";
import { changeDiagram, sequenceDiagram } from "../../reporters/mermaid.ts";
import { call, repeat, wait } from "../../src/reduce/trace.ts";
import { browserTest } from "./chromium.ts";
import { bushy, CHARGE_FIRST, deep, fn, MARKUP_NAMES, RESERVE_FIRST, traceOf, wide } from "./flows.ts";
import { mermaidIn } from "./mermaid_page.ts";

const task = (name) => call({ kind: "task", steps: [fn(name, "a.ts")] });
const EVERY_STEP = traceOf(fn(
  "main",
  "a.ts",
  repeat(2, [
    call({ kind: "effect", name: "Deno.readTextFile a.json" }),
    call({ kind: "spy", name: "db.save" }),
  ]),
  task("left"),
  task("right"),
  wait("Promise.all"),
  call({ name: "parse", file: "b.ts", throws: "SyntaxError" }),
  call({ name: "add", file: "b.ts", args: "1, 2", result: "3" }),
  call({ name: "tick", file: "a.ts", later: true, unfinished: true }),
));

Deno.test("draws files and effects as lifelines, and repeats as loops", () => {
  assert.equal(
    sequenceDiagram(RESERVE_FIRST),
    `sequenceDiagram
  participant p0 as test
  participant p1 as src/checkout.ts
  participant p2 as src/cart.ts
  participant p3 as src/stock.ts
  participant p4 as src/pay.ts
  participant p5 as pay.example
  p0->>p1: checkout
  activate p1
  p1->>p2: Cart.total
  activate p2
  loop 3 times
    p2->>p2: priceOf
  end
  deactivate p2
  p1->>p3: await reserve
  activate p3
  p3->>p3: lock
  deactivate p3
  p1->>p4: await charge
  activate p4
  p4->>p5: await fetch POST https://pay.example/charges
  deactivate p4
  deactivate p1
`,
  );
});

Deno.test("a change of count, awaiting or outcome keeps the call and marks the part", () => {
  const query = call({ kind: "effect", name: "sqlite SELECT ?" });
  const save = { name: "save", file: "a.ts" };
  const diagram = changeDiagram(
    traceOf(query, call({ ...save, awaited: true }), fn("parse", "a.ts")),
    traceOf(repeat(20, [query]), call(save), call({ name: "parse", file: "a.ts", throws: "TypeError" })),
  );
  const lines = diagram.split("\n").map((line) => line.trim()).filter((line) => /^(?:p\d|loop)/.test(line));
  assert.deepEqual(lines, [
    "loop + 20 times, not once",
    "p0->>p1: sqlite SELECT ?",
    "p0->>p2: − await save",
    "p0->>p2: + save",
    "p0->>p2: parse",
    "p2--xp0: + throws TypeError",
  ]);
});

Deno.test("a change that recurs is drawn once, and another change is still drawn", () => {
  const flow = (...added) => {
    const helper = (first) => fn("helper", "a.ts", fn(first, "a.ts"), ...added.slice(0, 1));
    return traceOf(
      fn("one", "a.ts", helper("x")),
      fn("two", "a.ts", helper("y")),
      fn("three", "a.ts", ...added.slice(1)),
    );
  };
  const padding = Array.from({ length: 20 }, (_, index) => fn(`pad${index}`, "a.ts"));
  const diagram = changeDiagram(flow(), flow(fn("log", "a.ts", ...padding), fn("save", "a.ts")));
  assert.deepEqual(diagram.match(/(?<=: ).*/g), ["one", "helper", "x", "+ log …", "three", "+ save"]);
});

Deno.test("a long block of new calls does not make the calls after it look changed", () => {
  const calls = (name) => Array.from({ length: 300 }, (_, index) => fn(name + index, "a.ts"));
  const diagram = changeDiagram(traceOf(...calls("old")), traceOf(...calls("new"), ...calls("old")));
  assert.match(diagram, /\+ new0\n/);
  assert.doesNotMatch(diagram, /− old/);
});

browserTest("Mermaid draws our diagrams", async (t, browser) => {
  const draw = await mermaidIn(browser);

  await t.step("with every kind of step", async () => {
    assert.deepEqual(await draw(sequenceDiagram(EVERY_STEP)), {
      parties: ["a.ts", "b.ts", "db", "files", "test"],
      messages: [
        "main",
        "Deno.readTextFile a.json",
        "db.save",
        "left",
        "right",
        "parse",
        "throws SyntaxError",
        "add ← 1, 2",
        "3",
        "later: tick",
      ],
      blocks: ["loop", "par"],
      notes: ["await Promise.all", "unfinished"],
    });
    assert.deepEqual((await draw(sequenceDiagram(traceOf()))).notes, ["no calls"]);
  });

  await t.step("of a change", async () => {
    const { messages } = await draw(changeDiagram(RESERVE_FIRST, CHARGE_FIRST));
    assert.deepEqual(messages.filter((text) => /reserve|charge$/.test(text)), [
      "− await reserve",
      "await charge",
      "+ await reserve",
    ]);
  });

  await t.step("with names that stay text", async () => {
    const steps = MARKUP_NAMES.map((name) => call({ name, file: name, result: name }));
    const { parties, messages } = await draw(sequenceDiagram(traceOf(...steps)));
    assert.deepEqual(parties, [...MARKUP_NAMES, "test"].sort());
    assert.deepEqual(messages, MARKUP_NAMES.flatMap((name) => [name, name]));
    const broken = await draw(sequenceDiagram(traceOf(fn("a\nend\r\x1b", "a.ts"))));
    assert.deepEqual(broken.messages, ["a\\u{a}end\\u{d}\\u{1b}"]);
  });

  await t.step("with names of random punctuation", async () => {
    const unit = fc.constantFrom(
      ..."!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~x1",
      "wrap",
      "style",
      "br",
      "end",
      "as",
    );
    const names = fc.sample(fc.string({ unit, minLength: 1, maxLength: 8 }), { seed: 4, numRuns: 90 });
    const { parties, messages } = await draw(
      sequenceDiagram(traceOf(...names.map((name) => fn(name, name)))),
    );
    assert.deepEqual(messages, names);
    assert.deepEqual(parties, [...new Set([...names, "test"])].sort());
  });

  await t.step("of random changes", async () => {
    const { steps } = fc.letrec((tie) => ({
      steps: fc.array(tie("step"), { maxLength: 3 }),
      step: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(wait(), wait("Promise.all"), fn("leaf", "a.ts")),
        fc.tuple(fc.integer({ min: 2, max: 3 }), tie("step"), tie("steps")).map(([count, first, rest]) =>
          repeat(count, [first, ...rest])
        ),
        fc.record({
          kind: fc.constantFrom("function", "task"),
          name: fc.constant("f"),
          file: fc.constantFrom("a.ts", "b.ts"),
          throws: fc.constantFrom(undefined, "Error"),
          steps: tie("steps"),
        }).map(call),
      ),
    }));
    const isDrawn = async (before, after) =>
      (await draw(changeDiagram(traceOf(...before), traceOf(...after)))).parties.includes("test");
    await fc.assert(fc.asyncProperty(steps, steps, isDrawn), { seed: 4, numRuns: 20 });
  });

  for (const shape of [deep, bushy, wide]) {
    await t.step(
      `of a ${shape.name} trace, which say what they leave out and still reach the change`,
      async () => {
        const [before, after] = [shape("old"), shape("new")];
        const whole = await draw(sequenceDiagram(after));
        assert.ok(whole.messages.length <= 200);
        assert.match([...whole.messages, ...whole.notes].join(), /…/);
        const { messages } = await draw(changeDiagram(before, after));
        assert.deepEqual(messages.filter((text) => /^[−+]/.test(text)), ["− old", "+ new"]);
      },
    );
  }

  await t.step("within its limit on text, when every character needs an escape", async () => {
    const steps = Array.from({ length: 100 }, (_, index) => fn(index + "ﬂ".repeat(500), "a.ts"));
    const { messages, notes } = await draw(sequenceDiagram(traceOf(...steps)));
    assert.match(messages[0], /^0ﬂ+…ﬂ+$/);
    assert.deepEqual(notes, ["… and more"]);
  });
});
