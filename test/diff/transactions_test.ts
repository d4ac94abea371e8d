import assert from "node:assert/strict";
import { recordAll } from "../record/flows.ts";

const PAY = `begin(); db.exec("delete from t"); db.exec("commit");`;
const program = (pay) =>
  `import { DatabaseSync } from "node:sqlite";
  const db = new DatabaseSync(":memory:"); db.exec("create table t (a)");
  function remove() { db.exec("delete from t"); }
  export function main() { ${pay.replace("begin()", `db.exec("begin")`)} }`.replaceAll(/\bdb\b/g, "store");

Deno.test("what is said of a transaction is true", async (t) => {
  const edits = {
    "a statement that has left it": [`begin(); db.exec("commit"); db.exec("delete from t");`, [
      "`main` now runs `sqlite DELETE FROM t` outside its transaction",
    ]],
    "a statement that has moved within it": [PAY.replace(`db.exec("delete from t")`, "remove()"), [
      "`main` now calls `remove`, which takes over some of its calls",
    ]],
    "a COMMIT that is gone": [PAY.replace(`db.exec("commit");`, ""), [
      "`sqlite transaction` no longer calls `sqlite COMMIT`",
    ]],
  };
  const results = await recordAll(
    Object.values(edits).map(([pay]) => ({ versions: [PAY, pay].map(program) })),
  );
  for (const [index, [name, [, sentences]]] of Object.entries(edits).entries()) {
    await t.step(name, () => assert.deepEqual(results[index].changes, sentences));
  }
});

Deno.test("one more statement in a function that the test calls three times is no N+1", async () => {
  const [{ changes }] = await recordAll([{
    versions: ["", "remove();"].map(program),
    test: "() => { app.main(); app.main(); app.main(); }",
  }]);
  assert.deepEqual(changes, ["`main` now calls `remove`"]);
});
