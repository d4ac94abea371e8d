// Runs with impacts, rules and comparisons. Their causes are given, so that they do not depend on the grouping.

import { call } from "../../src/reduce/trace.ts";
import { CHARGE_FIRST, drifted, fn, RESERVE_FIRST, runOf, traceOf, verdict } from "./flows.ts";

const COLUMNS = Array.from({ length: 30 }, (_, index) => `orders.column_${index}`).join(", ");
export const LONG_SQL = `postgres SELECT ${COLUMNS} FROM orders WHERE owner = ?`;

export function change(impact, summary) {
  return { type: "future", impact, summary, cause: summary, location: { file: "src/checkout.ts", line: 2 } };
}

/** A cause of some changes, and `count` tests that show just those. */
export function causeOf(changes, count = 1, status = "drifted") {
  const [{ impact, summary }] = changes;
  const id = summary.replace(/\W/g, "");
  const example = drifted("", RESERVE_FIRST, CHARGE_FIRST, { changes, status });
  const tests = Array.from({ length: count }, (_, index) => ({ ...example, name: `${id} ${index}` }));
  return {
    id,
    impact,
    summary,
    changes,
    diff: [{ kind: "added", depth: 0, text: `excerpt of ${id}` }],
    tests,
  };
}

export function runWith(causes, { tests = [], ...fields } = {}) {
  const all = [...causes.flatMap(({ tests }) => tests), ...tests];
  const ok = all.every(({ status }) => status === "tolerated" || status === "matched");
  return runOf([], { tests: all, causes, ok, acceptCommand: "tracelock accept", ...fields });
}

export const inlined = (status) => ({
  ...causeOf(
    [change("refactor", "`skip` was inlined into `a`"), change("refactor", "`skip` was inlined into `b`")],
    80,
    status,
  ),
  summary: "`skip` was inlined into `a` and `b`",
});

export function lostWhere() {
  const list = (name) =>
    traceOf(fn("listOrders", "src/orders.ts", call({ kind: "effect", name, awaited: true })));
  return runOf([drifted("lists orders", list(LONG_SQL), list(LONG_SQL.replace(" WHERE owner = ?", "")))])
    .causes[0];
}

export function brokenRule(count = 2) {
  const violation = {
    id: "v1",
    rule: "precedes(\"authorize\", \"charge\")",
    summary: "`charge` starts before `authorize` has finished",
    path: [
      { kind: "function", name: "checkout", file: "src/checkout.ts", line: 2 },
      { kind: "function", name: "charge", file: "src/pay.ts", line: 1 },
    ],
    location: { file: "src/checkout.ts", line: 3 },
  };
  const tests = Array.from(
    { length: count },
    (_, index) => verdict(`pays ${index}`, "violated", { violations: [violation] }),
  );
  return { tests, violations: [{ ...violation, tests }] };
}

export const IDLE_RULES = [{ rule: "never(\"refnud\")", subject: "refnud", nearest: "refund" }];

export function comparedRun(fields = {}) {
  const entry = (name) => [{ file: "shop_test.ts", name }];
  const causes = [
    causeOf([change("behaviour", "`charge` no longer throws `Declined`")], 2),
    inlined("drifted"),
  ];
  return runWith(causes, {
    ok: true,
    tests: [verdict("is fresh", "missing"), verdict("is steady", "matched")],
    removed: entry("was deleted"),
    comparison: {
      base: "main",
      commit: "0123456789abcdef",
      unsteady: entry("rolls dice"),
      failedAtBase: entry("was broken"),
      dependencies: ["deno.lock"],
    },
    ...fields,
  });
}
