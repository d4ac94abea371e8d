import assert from "node:assert/strict";
import type { Callee, Change, RunReport, TestResult } from "tracelock/reporters";
import nPlusOne from "./n_plus_one.ts";

// A report is plain data, so a reporter can be tested with no run at all.
async function outputFor(changes: Change[]): Promise<string> {
  const tests: TestResult[] = [{
    file: "orders_test.ts",
    name: "lists",
    status: "drifted",
    changes,
    diff: [],
    durationMs: 1,
  }];
  const report: RunReport = {
    command: "tracelock",
    root: "/shop",
    ok: false,
    tests,
    causes: [{ id: "1", changes, tests }],
    obsolete: [],
    removed: [],
    unchecked: [],
    problems: [],
  };
  let text = "";
  await nPlusOne.onRun!(report, {
    write: (more) => text += more,
    colors: false,
    readSource: () => undefined,
  });
  return text;
}

const query: Callee = { kind: "spy", name: "db.query", file: "" };
const added = {
  type: "added",
  caller: null,
  callee: query,
  times: 20,
  summary: "",
  cause: "1",
} satisfies Change;

Deno.test("names the place and the query", async () => {
  const change = {
    ...added,
    nPlusOne: { callee: query, times: 20 },
    location: { file: "orders.ts", line: 7 },
  };
  assert.equal(await outputFor([change]), "orders.ts:7: db.query runs 20 times\n1 new N+1\n");
});

Deno.test("passes over other changes", async () => {
  assert.equal(await outputFor([added]), "0 new N+1s\n");
});
