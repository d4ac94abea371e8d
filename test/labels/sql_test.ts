import fc from "fast-check";
import assert from "node:assert/strict";
import { labelSql, transactionEdge } from "../../src/labels/sql.ts";

const DIALECTS = ["postgres", "mysql", "sqlite"];

/** Each line is `statement ⇒ label`, or a statement that is its own label. */
function expectLabels(dialects, table) {
  const lines = table.trim().split("\n").map((line) => line.trim().replaceAll("´", "`").split(" ⇒ "));
  for (const dialect of dialects) {
    assert.deepEqual(lines.map(([sql]) => labelSql(sql, dialect)), lines.map((line) => line.at(-1)), dialect);
  }
}

Deno.test("literals, comments, case and layout do not matter", () =>
  expectLabels(
    DIALECTS,
    String.raw`
    update stock set n=n-1 where sku='it''s'; ⇒ UPDATE stock SET n = n - ? WHERE sku = ?
    select COUNT ( * )from t /* a; 'b */ where a>-1.5e-3 -- c ⇒ SELECT count(*) FROM t WHERE a > ?
    SELECT -1, +.5, 0xFF, x'0a', -n, (a)-1, -? ⇒ SELECT ?, ?, ?, ?, -n, (a) - ?, -?
    SELECT true, a IS TRUE, a is not false, NOT false, a = NULL ⇒ SELECT ?, a IS TRUE, a IS NOT FALSE, NOT ?, a = NULL
    SELECT :name, ? ⇒ SELECT ?, ?
    SELECT coalesce(?, ?), coalesce(?, ?, ?), left(a, ?)
    SELECT t.*, t.end, key, user FROM t LEFT JOIN u ON lower(a) = b
    SELECT a FROM t GROUP BY 1, 2 ORDER BY 2 DESC, a + 1 LIMIT 5, 6 ⇒ SELECT a FROM t GROUP BY 1, 2 ORDER BY 2 DESC, a + ? LIMIT ?, ?
    create table t(id INTEGER primary key,password text) ⇒ CREATE TABLE t (id integer PRIMARY KEY, password text)
    CREATE UNIQUE INDEX i ON t (a)
    ;begin;;commit; ⇒ BEGIN; COMMIT
    SELECT 'open ⇒ SELECT ?
    SELECT "open, 'secret' ⇒ SELECT ?
    SELECT a) + f((b /* open ⇒ SELECT a ) + f((b`,
  ));

Deno.test("the length of a list does not matter", () =>
  expectLabels(
    DIALECTS,
    `
    SELECT a IN (1), a IN (1, -2, 'x', NULL), a IN () ⇒ SELECT a IN (?), a IN (?), a IN (?)
    SELECT (a, b) IN ((1, 2), (3, 4)) ⇒ SELECT (a, b) IN ((?, ?))
    SELECT a IN (b, c), a IN (SELECT b, b, b FROM t)
    insert into orders(owner,total) values(1,2) ⇒ INSERT INTO orders (owner, total) VALUES (?)
    INSERT INTO t VALUES (default, 1), (2, NULL) RETURNING a, b ⇒ INSERT INTO t VALUES (?) RETURNING a, b
    INSERT INTO t VALUES (1, now()) ⇒ INSERT INTO t VALUES (?, now())
    INSERT INTO t VALUES (NULL, DEFAULT), (1, now()), (2, NOW()) ⇒ INSERT INTO t VALUES (?, now())
    INSERT INTO t VALUES (g()), (f()), (g()) ⇒ INSERT INTO t VALUES (f() | g())
    INSERT INTO t VALUES (CAST(1 AS int)), (CAST(NULL AS int)) ⇒ INSERT INTO t VALUES (CAST(? AS int))
    INSERT INTO t DEFAULT VALUES`,
  ));

Deno.test("generated names do not matter", () =>
  expectLabels(
    DIALECTS,
    `
    savepoint sp1; release savepoint sp1; release s2 ⇒ SAVEPOINT ?; RELEASE SAVEPOINT ?; RELEASE ?
    rollback to savepoint "a-1"; rollback to end ⇒ ROLLBACK TO SAVEPOINT ?; ROLLBACK TO ?
    SELECT t1.utf8 FROM test_9f86d081.orders_1766286761 ⇒ SELECT t1.utf8 FROM test_<id>.orders_<id>
    DROP SCHEMA t_6f1c2b9e_0d4a_4c1e_9b7a_2f3e4d5c6b7a ⇒ DROP SCHEMA t_<id>
    SELECT cstmr_nbr, address_line_2, t0_r1, sha256_hash FROM oauth2_tokens`,
  ));

Deno.test("Postgres", () =>
  expectLabels(
    ["postgres"],
    String.raw`
    select "id" from "orders" where "orders"."id" = $1 ⇒ SELECT id FROM orders WHERE orders.id = ?
    SELECT "userId", "a""b", "end", U&"x", Plain ⇒ SELECT "userId", "a""b", end, x, plain
    SELECT E'a\'b', 'c\', N'd', B'1', U&'e', $$f'$$, $t$ $$ $t$, a$b, @name ⇒ SELECT ?, ?, ?, ?, ?, ?, ?, a$b, ?
    SELECT /* a /* b */ 'c */ 1 # 2, $x$ open ⇒ SELECT ? # ?, ?
    SELECT $1 :: int[], a@>$2, a<@b, a?|$3, a?&$4, a->>'k', a[1:n] ⇒ SELECT ?::int[], a @> ?, a <@ b, a ?| ?, a ?& ?, a ->> ?, a[?:n]
    SELECT a = any(array[1, 2]), ARRAY[[1, 2], [3, 4]] ⇒ SELECT a = ANY(?), ARRAY[[?]]
    SELECT (-1)::int, 1::int, array['a']::text[], '{}'::text[], abs(1)::int ⇒ SELECT ?::int, ?::int, ?::text[], ?::text[], abs(?)::int
    DO $$ begin insert into t (a) values ('secret'); end $$ ⇒ DO $$ BEGIN INSERT INTO t (a) VALUES (?); END $$
    CREATE FUNCTION f() AS $x$ delete from t where a = $$secret$$ $x$ LANGUAGE sql ⇒ CREATE FUNCTION f() AS $$ DELETE FROM t WHERE a = ? $$ language sql
    CREATE FUNCTION f() AS $$ key = "secret" $$ LANGUAGE plperl ⇒ CREATE FUNCTION f() AS ? language plperl
    SELECT a IN ($1::uuid, $2::uuid) ⇒ SELECT a IN (?::uuid)
    SELECT * FROM (VALUES ($1::int, $2), (NULL::int, $3), ($4, $5)) AS v(a, b) ⇒ SELECT * FROM (VALUES (?::int, ?)) AS v (a, b)
    select a from t for update skip locked ⇒ SELECT a FROM t FOR UPDATE SKIP LOCKED
    begin isolation level read committed ⇒ BEGIN ISOLATION LEVEL READ COMMITTED
    SET search_path TO "test_6f1c2b9e-0d4a-4c1e-9b7a-2f3e4d5c6b7a" ⇒ SET search_path TO test_<id>
    create user ann password 'hunter2' superuser ⇒ CREATE USER ann PASSWORD ? superuser
    ALTER ROLE ann WITH PASSWORD "hunter2" login ⇒ ALTER ROLE ann WITH PASSWORD ? login
    ALTER ROLE ann PASSWORD 2-hunter ⇒ ALTER ROLE ann PASSWORD ?
    ALTER ROLE ann PASSWORD NULL
    SET LOCAL app.tenant = hunter2 ⇒ SET LOCAL app.tenant = ?`,
  ));

Deno.test("MySQL", () =>
  expectLabels(
    ["mysql"],
    String.raw`
    select ´id´, ´a´´B´ from Orders where a = "x\"y" # 'c ⇒ SELECT id, ´a´´B´ FROM Orders WHERE a = ?
    SELECT 'a\'b', _utf8mb4'c', n'd', 1--2, 1e3, 2fa ⇒ SELECT ?, ?, ?, ? - ?, ?, 2fa
    SELECT ?? FROM ?? WHERE @a := @@session.b
    SELECT /* a /* b */ 1 /*!50000 FOR UPDATE */ ⇒ SELECT ? FOR UPDATE
    insert into t (a) value (1), (2) ⇒ INSERT INTO t (a) VALUES (?)
    INSERT INTO t VALUES ROW(1, 2), ROW(3, 4) ⇒ INSERT INTO t VALUES (?)
    INSERT INTO t VALUES (?) ON DUPLICATE KEY UPDATE a = VALUES(a), b = b + VALUES(b)
    CREATE USER 'ann'@'%' IDENTIFIED BY ´hunter2´ ⇒ CREATE USER ?@? IDENTIFIED BY ?
    CHANGE MASTER TO MASTER_PASSWORD = hunter2, b = 1 ⇒ change master TO master_password = ?, b = ?
    SET PASSWORD FOR ann = hunter2 ⇒ SET PASSWORD FOR ann = ?`,
  ));

Deno.test("SQLite", () =>
  expectLabels(
    ["sqlite"],
    String.raw`
    select [owner's], [id], ´a´ from u where pw='hunter2\' ⇒ SELECT [owner's], id, a FROM u WHERE pw = ?
    SELECT ?1, @a, $b ⇒ SELECT ?, ?, ?
    PRAGMA key="hunter2"; pragma main.rekey = hunter-2; PRAGMA hexkey(hunter2) ⇒ PRAGMA key = ?; PRAGMA main.rekey = ?; PRAGMA hexkey(?)
    PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON ⇒ PRAGMA journal_mode = wal; PRAGMA foreign_keys = ON
    ATTACH "a.db" AS a KEY hunter2 ⇒ ATTACH ? AS a KEY ?
    SELECT "a", max("b") FROM "t" WHERE "c" = "hunter2" AND "d" = "t"."e" ⇒ SELECT a, max(b) FROM t WHERE c = ? AND d = t.e
    UPDATE "t" SET "n" = "n" - 1, "pw" = lower("hunter2"), "m" = 1 ⇒ UPDATE t SET n = n - ?, pw = lower(?), m = ?
    INSERT INTO "t" ("a", "b") VALUES ("x", "y"), ("z", 1) RETURNING "c", "d" ⇒ INSERT INTO t (a, b) VALUES (?) RETURNING c, d
    SELECT instr(a, "x") FROM t WHERE a IN ("y", "z") OR a BETWEEN "v" AND "w" ⇒ SELECT instr(a, ?) FROM t WHERE a IN (?) OR a BETWEEN ? AND ?
    SELECT a FROM t WHERE a IN (SELECT "b" FROM "u" ORDER BY "c", "d") ⇒ SELECT a FROM t WHERE a IN (SELECT b FROM u ORDER BY c, d)
    SELECT CASE WHEN "a" THEN "x" END, CASE "b" WHEN "y" THEN 1 END FROM t ⇒ SELECT CASE WHEN a THEN ? END, CASE b WHEN ? THEN ? END FROM t
    SELECT "hunter2" AS "a" ⇒ SELECT ? AS a`,
  ));

Deno.test("no string shows, whatever is in it", () => {
  const text = fc.string({ unit: fc.constantFrom(..."a'\"`\\$;-/*#[]\n ") });
  fc.assert(fc.property(text, fc.constantFrom(...DIALECTS), (value, dialect) => {
    const escaped = (dialect === "mysql" ? value.replaceAll("\\", "\\\\") : value).replaceAll("'", "''");
    assert.equal(labelSql(`SELECT '${escaped}' FROM t`, dialect), "SELECT ? FROM t");
  }));
});

Deno.test("any sequence of tokens has a label on one line, which white space does not change", () => {
  const words =
    `( ) [ ] , ; . - = 1 'a' "b" a VALUES ROW IN ARRAY SELECT SET PRAGMA key GRANT PASSWORD SAVEPOINT`;
  const tokens = fc.array(fc.constantFrom(...words.split(" ")), { size: "medium" });
  fc.assert(
    fc.property(tokens, fc.constantFrom("postgres", "mysql"), (texts, dialect) => {
      assert.equal(labelSql(texts.join("\n/* c */\t"), dialect), labelSql(texts.join(" "), dialect));
      assert.doesNotMatch(labelSql(texts.join("\n"), "sqlite"), /\n/);
    }),
    { numRuns: 2000 },
  );
});

Deno.test("a long statement is never cut", () => {
  const sql = `SELECT ${
    Array.from({ length: 999 }, (_, index) => `c${index}`).join(", ")
  } FROM t WHERE a = ?`;
  assert.equal(labelSql(sql, "postgres"), sql);
});

Deno.test("the edge of a transaction is the last one in the text", () => {
  const statements = {
    begin: [
      "begin",
      "BEGIN IMMEDIATE",
      "start transaction read only",
      "COMMIT; BEGIN; SELECT 1",
      "commit and chain",
      "xa start 'a'",
      "BEGIN; CREATE TRIGGER a AFTER INSERT ON t BEGIN SELECT CASE WHEN 1 THEN 2 END; END",
    ],
    end: [
      "commit",
      "end",
      "rollback work",
      "abort",
      "COMMIT AND NO CHAIN",
      "prepare transaction 'a'",
      "BEGIN; SELECT 1; COMMIT",
      "CREATE TRIGGER a AFTER INSERT ON t BEGIN SELECT 1; END; END",
      "CREATE FUNCTION f() RETURNS int AS $$ BEGIN $$; COMMIT",
    ],
    none: [
      "rollback to a",
      "ROLLBACK TRANSACTION TO SAVEPOINT a",
      "commit prepared 'a'",
      "SELECT CASE WHEN a THEN 1 END",
      `SELECT "a; BEGIN", '; COMMIT'`,
      "PREPARE a AS SELECT 1",
      "CREATE PROCEDURE p() BEGIN IF a THEN SELECT 1; END IF; BEGIN SELECT 2; END; COMMIT; END",
      "BEGIN NOT ATOMIC SELECT 1; END",
    ],
  };
  for (const [edge, texts] of Object.entries(statements)) {
    for (const sql of texts) assert.equal(transactionEdge(labelSql(sql, "postgres")) ?? "none", edge, sql);
  }
});
