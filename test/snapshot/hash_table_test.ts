import fc from "fast-check";
import assert from "node:assert/strict";
import { HashTable } from "../../src/shared/hash_table.ts";

Deno.test("a hash table numbers hashes as they come, also those that share their low bits", () => {
  const hash = fc.oneof(fc.nat(40), fc.nat(40).map((high) => high * 2 ** 40), fc.maxSafeNat());
  fc.assert(fc.property(fc.array(hash, { size: "large" }), (hashes) => {
    const table = new HashTable();
    const distinct = [...new Set(hashes)];
    for (const hash of [...hashes, ...hashes]) assert.equal(table.numberOf(hash), distinct.indexOf(hash) + 1);
  }));
});
