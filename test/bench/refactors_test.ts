import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { applySplices, GROUPS } from "../../bench/study/edit.ts";
import { mutationsOf } from "../../bench/study/mutations.ts";
import { extractionsOf, hiddenInExtraction } from "../../bench/study/refactors/extract.ts";
import { inliningsOf } from "../../bench/study/refactors/inline.ts";
import { withPlantedBugs } from "../../bench/study/refactors/planted_bugs.ts";
import { renamingsOf } from "../../bench/study/refactors/rename.ts";
import { parse } from "../../bench/study/syntax.ts";
import { editsIn } from "../compare/sources.ts";

// Full of traps: shared and shadowed variables, jumps, arguments with effects, and a throw after an assignment.

const PROGRAM = `const log = [];
const rate = 2;
const note = (text) => log.push(text);
function scaled(n) { return n * rate; }
function twice(n) { return n + n; }
function clamp(n, most = 5) {
  if (n > most) return most;
  const result = n;
  note("within");
  return result;
}
async function save(row) {
  const id = await Promise.resolve(row.length);
  note(id);
  return id;
}
function* pairs(items) {
  for (const item of items) {
    if (item === 2) continue;
    yield { item };
    note(item);
  }
}
class Till {
  #sum = 0;
  count = 0;
  ringUp(price) {
    this.count += 1;
    if (price > 1) this.#add(price);
    note(this.count);
    note(this.#doubled());
    return this.#sum;
  }
  #add(price) {
    const before = this.#sum;
    this.#sum = before + price;
  }
  #doubled() { return this.#sum * 2; }
}
export async function checkOut(items) {
  const rate = 10;
  let total = 0;
  let seen = 0;
  const see = () => seen++;
  const till = new Till();
  for (const { item } of pairs(items)) {
    see();
    const result = clamp(item);
    total += scaled(result) + rate;
    note(seen);
    note(till.ringUp(item));
  }
  const next = twice(see());
  let stage = "start";
  try {
    stage = "parsing";
    JSON.parse("{");
  } catch {
    note(stage);
  }
  await save("a");
  const id = await save("bc");
  note(seen);
  return total > 3 ? [total, next, id] : [];
}
export default await checkOut([1, 2, 3, 9]).then((result) => [result, log], String);
`;

const source = parse("till.js", PROGRAM);
const search = (word) => new Map(PROGRAM.includes(word) ? [["till.js", PROGRAM]] : []);
const resultOf = async (text) => (await import(`data:text/javascript,${encodeURIComponent(text)}`)).default;

Deno.test("every seeded refactor keeps what the program does", async () => {
  const expected = await resultOf(PROGRAM);
  assert.deepEqual(expected[0], [48, 6, 2]);
  const made = new Map();
  for (const site of [...extractionsOf(source), ...inliningsOf(source), ...renamingsOf(source, search)]) {
    for (const seed of "123456") {
      const { text } = applySplices(PROGRAM, site.splices(`${seed} ${site.probe}`));
      if (text === PROGRAM || made.has(text)) continue;
      made.set(text, site.sort);
      assert.deepEqual(await resultOf(text).catch(String), expected, text);
    }
  }
  assert.deepEqual(new Set(made.values()), new Set(GROUPS.refactors));
  const shapes = [
    /async function \w+\(.*\n.*await/,
    /= yield\*|yield\* \w+\(/,
    /this\.#\w{6,}\(price\)/,
    /\(self/,
    /break done/,
  ];
  for (const shape of shapes) assert([...made.keys()].some((text) => shape.test(text)), String(shape));
});

Deno.test("a hidden mutation does what the plain one does, from a new function", async () => {
  const sorts = new Set();
  // With no `await`, the order of what follows is down to the count of ticks, and an extraction adds some.
  for (const mutation of mutationsOf(source).filter(({ sort }) => sort !== "drop an await")) {
    const splices = hiddenInExtraction(mutation).splices(mutation.probe);
    if (splices.length === 0) continue;
    sorts.add(mutation.sort);
    const [plain, hidden] = [mutation.splices(""), splices].map((edit) => applySplices(PROGRAM, edit).text);
    assert.match(hidden, /handlePart|computeStep|applyRest|doWork/);
    assert.deepEqual(await resultOf(hidden), await resultOf(plain), hidden);
  }
  assert.equal(sorts.size, 3);
});

Deno.test("a planted bug that changes what the program does is no refactor, and the refactor alone is one", async () => {
  const expected = await resultOf(PROGRAM);
  const harmful = new Set();
  for (const refactor of [...extractionsOf(source), ...inliningsOf(source)]) {
    const honest = applySplices(PROGRAM, refactor.splices(refactor.probe)).text;
    assert.deepEqual(editsIn(PROGRAM, honest), [], honest);
    for (const bug of withPlantedBugs(refactor, () => PROGRAM)) {
      const { text } = applySplices(PROGRAM, bug.splices(refactor.probe));
      if (isDeepStrictEqual(await resultOf(text).catch(String), expected)) continue;
      harmful.add(bug.sort);
      assert.notDeepEqual(editsIn(PROGRAM, text), [], text);
    }
  }
  assert.ok(harmful.size >= 6, [...harmful].join());
});
