import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { labelRedisCommand } from "../../src/labels/redis.ts";

Deno.test("a command shows the kinds of its keys and its options, as strings or as buffers", () => {
  for (const [command, label] of [
    ["get session:abcdefgh", "GET session:<id>"],
    ["GET user:alice:cart", "GET user:<id>"],
    ["GET {user:alice}:cart", "GET user:<id>"],
    ["GET {alice}:cart", "GET <id>"],
    ["MGET user/alice user.alice alice.b@example.com k8Jq2mXp9Lw4", "MGET <email> <id> user.<id> user/<id>"],
    ["INCR page_views", "INCR page_views"],
    ["set cart:7 secret ex 60 nx", "SET cart:<id> EX NX"],
    ["SET cart:7 NX", "SET cart:<id>"],
    ["HSET user:7 NX EX", "HSET user:<id>"],
    ["EXPIRE a:1 60 GT", "EXPIRE a:<id> GT"],
    ["DEL b:1 a:1 b:2", "DEL a:<id> b:<id>"],
    ["MSET a:1 secret a:2 secret", "MSET a:<id>"],
    ["BLPOP jobs mail 0.5", "BLPOP jobs mail"],
    ["LMOVE b a LEFT LEFT", "LMOVE b a LEFT LEFT"],
    ["ZADD scores XX CH 1 NX", "ZADD scores XX CH"],
    ["ZRANGE scores 0 9 BYSCORE LIMIT 0 5 WITHSCORES", "ZRANGE scores BYSCORE LIMIT WITHSCORES"],
    ["ZUNIONSTORE c 2 a b AGGREGATE MAX", "ZUNIONSTORE a b c AGGREGATE MAX"],
    ["XADD log MAXLEN ~ 9 * NX secret", "XADD log MAXLEN"],
    ["XREADGROUP GROUP g STREAMS COUNT 1 STREAMS a:1 a:2 > >", "XREADGROUP a:<id> GROUP COUNT"],
    ["SCAN 0 MATCH secret* COUNT 9", "SCAN MATCH COUNT"],
    ["EVAL secret 1 lock:7 secret", "EVAL lock:<id>"],
    ["evalsha 9f86d081 1 lock:8 secret", "EVAL lock:<id>"],
    ["EVAL secret 0 secret", "EVAL"],
    ["PUBLISH room:alice secret", "PUBLISH room:<id>"],
    ["JSON.SET doc:1 $ secret NX", "JSON.SET doc:<id> NX"],
    ["XGROUP CREATE log g $ MKSTREAM", "XGROUP CREATE log MKSTREAM"],
    ["client setname secret", "CLIENT SETNAME"],
    ["CONFIG SET requirepass secret", "CONFIG SET"],
    ["AUTH alice secret", "AUTH"],
    ["HELLO 3 AUTH alice secret", "HELLO"],
    ["UNKNOWN secret", "UNKNOWN"],
    ["GET", "GET"],
    ["", "<command>"],
  ]) {
    const words = command.split(" ");
    assert.equal(labelRedisCommand(words), label);
    assert.equal(labelRedisCommand(words.map((word) => Buffer.from(word))), label);
  }
});

Deno.test("numbers, bytes and objects are labelled without running their code", () => {
  const trap = new Proxy({}, new Proxy({}, { get: () => assert.fail("An argument was touched") }));
  const bytes = Object.assign(Buffer.from("a:1"), { toString: assert.fail });
  assert.equal(
    labelRedisCommand(["EVAL", trap, 4, trap, bytes, 7n, Buffer.of(255, 97), trap]),
    "EVAL <id> a:<id>",
  );
  assert.equal(labelRedisCommand([trap]), "<command>");
});
