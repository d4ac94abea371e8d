import assert from "node:assert/strict";
import { labelProgram } from "../../src/labels/program.ts";
import { labelRedisCommand } from "../../src/labels/redis.ts";
import { labelShellCommand } from "../../src/labels/shell.ts";
import { labelSql, transactionEdge } from "../../src/labels/sql.ts";
import { labelUrl } from "../../src/labels/url.ts";

const LABELLERS = {
  postgres: (text) => labelSql(text, "postgres"),
  mysql: (text) => labelSql(text, "mysql"),
  sqlite: (text) => labelSql(text, "sqlite"),
  edge: (text) => transactionEdge(`BEGIN; ${text}`),
  shell: labelShellCommand,
  program: labelProgram,
  url: (text) => labelUrl(`/${text}`, String),
  redis: (text) => labelRedisCommand(["GET", text]),
};

function checkRuns(unitsByLabeller, countOf) {
  for (const [name, units] of Object.entries(unitsByLabeller)) {
    for (const unit of units) {
      const label = LABELLERS[name](unit.repeat(countOf(unit)));
      assert.equal(typeof label, "string", `${name} on a run of ${unit}`);
    }
  }
}

// Quadratic work on a million characters is some 10^11 steps, so a fault here shows as a test that does not end.
Deno.test("a long run takes no quadratic time", () => {
  checkRuns({
    postgres: ["a", "1", " ", "'", "/*"],
    mysql: ["a", "1", " ", "'"],
    sqlite: ["a1", " ", "[", "column, "],
    edge: ["a", " ", "[", "\"", "case "],
    shell: ["1", "=", " ", "'", "[", "word "],
    program: ["a", "=", " "],
    // All of them mask ids in the same way.
    url: ["a", "1", "a1", "a.", "a@", "=", "eyJ-"],
    redis: ["a", " ", "{"],
  }, (unit) => 1_000_000 / unit.length);
});

Deno.test("deep nesting takes no stack", () => {
  checkRuns({
    postgres: ["(", "[", "/*", "case "],
    sqlite: ["\"a\" ("],
    shell: ["(", "\"$(", "${", "case "],
  }, () => 15_000);
});

Deno.test("nested lists and rows take no quadratic time, and keep their words", () => {
  for (const unit of ["a IN (", "a IN (b, ", "VALUES (", "VALUES (a), (", "f(a, "]) {
    const label = labelSql(`SELECT ${unit.repeat(40_000)}core, 'secret'${")".repeat(40_000)}`, "postgres");
    assert.match(label, /core, \?\){39000}/, unit);
  }
});

Deno.test("lists are merged a hundred deep", () => {
  const nested = (values) => `SELECT ${"a IN (".repeat(100)}${values}${")".repeat(100)}`;
  assert.equal(labelSql(nested("1, 2, 3"), "postgres"), nested("?"));
});
