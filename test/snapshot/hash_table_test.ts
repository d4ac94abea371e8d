import fc from "fast-check";
import assert from "node:assert/strict";
import { HashTable } from "../../src/shared/hash_table.ts";

Deno.test("a hash table answers as a Map does, also for hashes that share their low bits", () => {
  const hash = fc.oneof(fc.nat(40), fc.nat(40).map((high) => high * 2 ** 40), fc.maxSafeNat());
  fc.assert(fc.property(fc.array(fc.tuple(hash, fc.nat(3)), { size: "large" }), (pairs) => {
    const [table, map] = [new HashTable(), new Map()];
    for (const [key, value] of pairs) {
      assert.equal(table.get(key), map.get(key));
      table.set(key, value);
      map.set(key, value);
    }
    for (const [key, value] of map) assert.equal(table.get(key), value);
  }));
});
