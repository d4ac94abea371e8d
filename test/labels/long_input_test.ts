import assert from "node:assert/strict";
import { labelRedisCommand } from "../../src/labels/redis.ts";
import { labelProgram, labelShellCommand } from "../../src/labels/shell.ts";
import { labelSql, transactionEdge } from "../../src/labels/sql.ts";
import { labelUrl } from "../../src/labels/url.ts";

const LABELLERS = {
  postgres: (text) => transactionEdge(labelSql(`BEGIN; ${text}`, "postgres")),
  mysql: (text) => labelSql(text, "mysql"),
  sqlite: (text) => labelSql(text, "sqlite"),
  shell: labelShellCommand,
  program: labelProgram,
  url: (text) => labelUrl(`/${text}`, String),
  redis: (text) => labelRedisCommand(["GET", text]),
};
const UNITS = [
  "a",
  "1",
  "a1",
  "a.",
  "a@",
  "=",
  " ",
  "(",
  "\"$(",
  "${",
  "'",
  "[",
  "/*",
  "eyJ-",
  "IN (1,",
  "VALUES ((",
  "case ",
];

Deno.test("long and deeply nested input takes neither quadratic time nor the stack", () => {
  for (const [name, label] of Object.entries(LABELLERS)) {
    for (const unit of UNITS) {
      const start = performance.now();
      label(unit.repeat(100_000 / unit.length));
      // Linear work takes a few hundredths of this.
      assert.ok(performance.now() - start < 3000, `${name} is slow on a run of ${unit}`);
    }
  }
});
