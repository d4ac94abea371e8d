// The reporters for terminals, CI systems and programs.

import assert from "node:assert/strict";
import { join } from "node:path";
import { SaxesParser } from "saxes";
import { json, junit, lcov, pretty, traceToJson } from "../../reporters/mod.ts";
import { call, repeat, wait } from "../../src/reduce/trace.ts";
import { expectCode, Project } from "../e2e/project.ts";
import {
  bushy,
  CHARGE_FIRST,
  deep,
  drifted,
  driftedWith,
  fn,
  RESERVE_FIRST,
  runOf,
  traceOf,
  troubledRun,
  verdict,
  written,
} from "./flows.ts";

const HOSTILE = "]]></failure><a b=\"&amp;\">\n::error::x\r%0A,:\x1b[2J\x9b\x00\u202e\uffff\ud800 🙂";
// deno-lint-ignore no-control-regex
const CONTROL = /[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]/;
const SWAP = "`checkout` now calls `charge` before `reserve`";

function swapped(count) {
  return Array.from({ length: count }, (_, i) => drifted(`buys ${i}`, RESERVE_FIRST, CHARGE_FIRST));
}

function hostileRun() {
  const entry = { file: HOSTILE, name: HOSTILE };
  const others = ["missing", "failed", "error", "untraced"].map((status) =>
    verdict(HOSTILE, status, { ...entry, message: HOSTILE })
  );
  const location = { file: HOSTILE, line: 2 };
  const violation = {
    id: "1",
    rule: HOSTILE,
    summary: HOSTILE,
    path: [{ kind: "function", ...entry }],
    location,
  };
  const violated = verdict(HOSTILE, "violated", { ...entry, violations: [violation] });
  return runOf([driftedWith(HOSTILE), ...others, violated], {
    violations: [{ ...violation, tests: [violated] }],
    notices: [{ type: "no-adapter", subjects: [HOSTILE], summary: HOSTILE, remedy: HOSTILE }],
    idleRules: [{ rule: HOSTILE, subject: HOSTILE, nearest: HOSTILE }],
    problems: [{ file: HOSTILE, message: HOSTILE }],
    obsolete: [entry],
    removed: [entry],
    unchecked: [entry],
  });
}

Deno.test("pretty: 300 tests that drift from one edit fit a screen", () => {
  const report = runOf(swapped(300), { root: Deno.cwd() });
  const text = written(pretty, report);
  assert.equal(
    text,
    `
✗ [${report.causes[0].impact}] ${SWAP}: 300 tests
  checkout  ${join("src", "checkout.ts")}:2
  charge    ${join("src", "pay.ts")}:2
  reserve   ${join("src", "stock.ts")}:2

  In buys 0 (shop_test.ts)
      checkout (src/checkout.ts)
        Cart.total (src/cart.ts)
    -   await reserve (src/stock.ts)
        await charge (src/pay.ts)
    +   await reserve (src/stock.ts)

  Also in buys 1 (shop_test.ts)
  Also in buys 2 (shop_test.ts)
  … and 297 more tests

tracelock FAILED | 300 drifted | 1 cause (1 ${report.causes[0].impact})

If all of that is intended, accept it:
  tracelock accept
`,
  );
});

Deno.test("pretty: 500 causes fit two screens, and a clean run takes one line", () => {
  const tests = Array.from(
    { length: 500 },
    (_, i) => drifted(`t${i}`, traceOf(fn(`f${i}`, "a.ts")), traceOf(fn(`f${i}`, "a.ts", fn("log", "a.ts")))),
  );
  const text = written(pretty, runOf(tests));
  assert.ok(text.split("\n").length < 50, text);
  assert.match(text, /… and 488 more causes[^]*tracelock review[^]*tracelock accept\n$/);
  assert.equal(written(pretty, runOf([verdict("a", "matched")])), "\ntracelock ok | 1 matched\n");
});

Deno.test("pretty: tells of everything that is not a cause", () => {
  const text = written(pretty, troubledRun());
  for (const news of [
    /no snapshot\n {2}is new/,
    /failed.*\n {2}asserts/,
    /obsolete.*\n {2}was deleted/,
    /not checked.*\n {2}lost its wrapper/,
    /removed\n {2}was pruned/,
    /merge_test.ts\n {2}Line 4/,
    /has a twin.*\n {2}Two tests/,
    /is unseen.*\n {2}Add --allow-sys/,
    /tracelock prune\n$/,
  ]) assert.match(text, news);
});

Deno.test("pretty and json send a terminal no control character", () => {
  for (const reporter of [pretty, json]) assert.doesNotMatch(written(reporter, hostileRun()), CONTROL);
});

function elementsOf(xml) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => elements.push({ tag: name, ...attributes }));
  parser.write(xml).close();
  return elements;
}

Deno.test("junit: counts agree with the cases, and drift carries its cause", () => {
  const troubled = troubledRun();
  const report = runOf([...swapped(2), verdict("same", "matched"), ...troubled.tests], {
    problems: troubled.problems,
    obsolete: troubled.obsolete,
  });
  const [all, suite, ...rest] = elementsOf(written(junit, report));
  assert.deepEqual([all.tests, all.failures, all.errors], ["9", "4", "2"]);
  assert.deepEqual([suite.name, suite.tests, suite.skipped], ["shop_test.ts", "8", "2"]);
  const messagesOf = (wanted) => rest.filter(({ tag }) => tag === wanted).map(({ message }) => message);
  assert.deepEqual(messagesOf("failure"), [SWAP, SWAP, "The test has no snapshot.", "Expected 1"]);
  assert.deepEqual(messagesOf("error"), ["Two tests have this name.", "Line 4 is a merge conflict marker."]);
});

Deno.test("junit: a run that fails outside the traced tests does not read as a pass", () => {
  const errorsOf = (ok) => elementsOf(written(junit, runOf([verdict("a", "matched")], { ok })))[0].errors;
  assert.deepEqual([errorsOf(true), errorsOf(false)], ["0", "1"]);
});

Deno.test("junit: hostile names stay text", () => {
  const elements = elementsOf(written(junit, hostileRun()));
  assert.ok(!elements.some(({ tag }) => tag === "a"));
  assert.match(elements[2].name, /^\]\]><\/failure><a b="&amp;">\\u\{a\}::error.* 🙂$/);
});

/** In a process of its own, since it reads the environment. */
function runGithub(project, report, env) {
  project.write({
    "report.json": JSON.stringify(report),
    "main.ts": `import { github } from "tracelock/reporters";
      const write = (text) => Deno.stdout.writeSync(new TextEncoder().encode(text));
      github.onRun(JSON.parse(Deno.readTextFileSync("report.json")), { write, colors: false, readSource() {} });`,
  });
  return project.deno(["run", "-A", "main.ts"], { env }).then((run) => expectCode(run, 0).stdout);
}

Deno.test("github: one annotation for a cause, at its path in the repository, and a job summary", async () => {
  using project = new Project({ "summary.md": "An earlier tool" });
  const env = { GITHUB_WORKSPACE: project.root, GITHUB_STEP_SUMMARY: project.path("summary.md") };
  const text = await runGithub(project, runOf(swapped(30), { root: project.path("shop") }), env);
  assert.match(
    text,
    /^::error file=shop\/src\/checkout.ts,line=2,title=tracelock%3A A change of \w+ in 30 tests::`checkout` now .*tracelock accept\n$/,
  );
  assert.match(project.read("summary.md"), /^An earlier tool\n## .*30 tests changed flow/);
});

Deno.test("github: hostile names cannot end a command or start one", async () => {
  using project = new Project();
  const lines = (await runGithub(project, hostileRun())).trimEnd().split("\n");
  assert.equal(lines.length, 9);
  for (const line of lines) {
    assert.match(line, /^::(?:error|warning) (?:file=[^:,]+(?:,line=2)?,)?title=[^:,]+::/);
    assert.doesNotMatch(line, CONTROL);
    assert.ok(line.includes("%250A"));
  }
});

/** Reads a trace back as docs/json-report.md describes it. */
function rebuild(indexes, nodes) {
  return indexes.map((index) => {
    const node = nodes[index];
    const steps = rebuild(node.steps, nodes);
    return node.kind === "repeat"
      ? repeat(node.count, steps)
      : node.kind === "wait"
      ? wait(node.on)
      : call({ ...node, steps });
  });
}

Deno.test("json: version 1 keeps its shape", () => {
  const [before, after] = [traceOf(fn("f", "a.ts")), traceOf(fn("f", "a.ts", fn("g", "a.ts")))];
  const [f, g] = ["f", "g"].map((name) => ({ kind: "function", name, file: "a.ts" }));
  const report = runOf([verdict("same", "matched"), drifted("adds", before, after)]);
  const changes = [{
    type: "added",
    caller: { ...f, line: 2 },
    callee: { ...g, line: 2 },
    times: 1,
    impact: "flow",
    summary: "`f` now calls `g`",
    cause: report.tests[1].changes[0].cause,
    location: { file: "a.ts", line: 2 },
  }];
  const diff = [{ kind: "same", depth: 0, text: "f (a.ts)" }, { kind: "added", depth: 1, text: "g" }];
  const common = { file: "shop_test.ts", durationMs: 1 };
  assert.deepEqual(JSON.parse(written(json, report)), {
    version: 1,
    ok: false,
    root: report.root,
    acceptCommand: "tracelock accept",
    impacts: { behaviour: 0, flow: 1, refactor: 0 },
    causes: [{
      id: report.causes[0].id,
      impact: "flow",
      summary: changes[0].summary,
      changes,
      diff: [diff[0], { ...diff[1], isNeeded: true }],
      tests: [1],
    }],
    tests: [
      { ...common, name: "same", status: "matched", changes: [], diff: [] },
      {
        ...common,
        name: "adds",
        status: "drifted",
        changes,
        diff,
        before: { options: {}, steps: [0], arms: [] },
        after: { options: {}, steps: [1], arms: [] },
      },
    ],
    obsolete: [],
    removed: [],
    unchecked: [],
    problems: [],
    nodes: [{ ...f, steps: [] }, { ...f, steps: [2] }, { ...g, steps: [] }],
  });
});

Deno.test("json: names and traces come back as they were", () => {
  assert.equal(JSON.parse(written(json, hostileRun())).tests[0].name, HOSTILE);
  const odd = call({
    name: HOSTILE,
    file: "a.ts",
    later: true,
    unfinished: true,
    throws: "E",
    args: "",
    result: "",
    steps: [wait("Promise.all")],
  });
  const trace = traceOf(...RESERVE_FIRST.steps, odd);
  const { steps, nodes } = JSON.parse(JSON.stringify(traceToJson(trace)));
  assert.deepEqual(rebuild(steps, nodes), trace.steps);
});

Deno.test("json: a billion calls and 50,000 levels stay small and flat", () => {
  assert.ok(traceToJson(bushy("leaf")).nodes.length < 100);
  const tests = ["a", "b"].map((name) => verdict(name, "missing", { after: deep("leaf") }));
  assert.equal(JSON.parse(written(json, runOf(tests))).nodes.length, 50_001);
});

Deno.test("lcov: one record a file, whatever the names", () => {
  const coverage = [{
    file: "a.ts",
    lines: [{ line: 1, hits: 2 }, { line: 3, hits: 0 }],
    functions: [{ name: "a,b\nend_of_record", line: 1, hits: 2 }],
    branches: [[0, 0, 2], [0, 1, 0], [1, 0, 0]].map(([block, arm, hits]) => ({ line: 2, block, arm, hits })),
  }];
  const report = runOf([], { coverage });
  assert.deepEqual(written(lcov, report).split("\n"), [
    `SF:${join(report.root, "a.ts")}`,
    "FN:1,a\\u{2c}b\\u{a}end_of_record",
    "FNDA:2,a\\u{2c}b\\u{a}end_of_record",
    ..."FNF:1 FNH:1 BRDA:2,0,0,2 BRDA:2,0,1,0 BRDA:2,1,0,- BRF:3 BRH:1 DA:1,2 DA:3,0 LF:2 LH:1 end_of_record "
      .split(" "),
  ]);
  assert.match(written(pretty, report), /Coverage: 50% of lines, 33.3% of branches, 100% of functions/);
  assert.throws(() => written(lcov, runOf([])), /tracelock test --coverage/);
});
