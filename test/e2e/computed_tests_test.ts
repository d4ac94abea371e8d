import assert from "node:assert/strict";
import { mayDeclare } from "../../src/harness/life/computed_tests.ts";

Deno.test("a file may declare a test elsewhere if it computes names, or leaves that to other code", () => {
  const cases = [
    ["for (const s of all) Deno.test(`saves to ${s}`, () => {});", true],
    ["all.forEach((s) => it('saves to ' + s, () => {}));", true],
    ["Deno.test({ name, fn() {} });", true],
    ["Deno.test({ ...definition });", true],
    ["Deno.test.each(rows)('saves to %s', () => {});", true],
    ["if (hasDb) storeTests();", true],
    ["describe('all', () => { storeTests(); });", true],
    ["if (hasDb) await import('./pg.ts');", true],
    ["Deno.test('x', traced(() => {}, { name: title }));", true],
    ["not JavaScript", true],
    ["for (const s of all) Deno.test(`reads ${s}`, () => { work(); });", false],
    ["Deno.test.each(rows)('reads %s', () => {});", false],
    [
      "const db = open(); Deno.test.beforeEach(reset); Deno.test('x', async (t) => { await steps(t); });",
      false,
    ],
  ];
  for (const [source, expected] of cases) {
    assert.equal(mayDeclare(source)("saves to pg", false), expected, source);
  }

  const steps = (body) => mayDeclare(`Deno.test("x", async (t) => { ${body} });`)("saves to pg", true);
  assert.deepEqual(
    ["await steps(t);", "await t.step(name, () => {});", "await t.step('reads', () => work(1));"].map(steps),
    [true, true, false],
  );
});
