// What all the reporters make of impacts, rules and comparisons.

import assert from "node:assert/strict";
import process from "node:process";
import { renderMarkdown } from "../../reporters/markdown/mod.ts";
import { github, json, junit, markdown, pretty } from "../../reporters/mod.ts";
import { verdict, written } from "./flows.ts";
import { brokenRule, causeOf, change, comparedRun, IDLE_RULES, inlined, runWith } from "./runs.ts";

/** In GitHub Actions, `github` would add to the summary of the job that runs these tests. */
function told(reporter, report) {
  const { env } = process;
  process.env = {};
  try {
    return written(reporter, { ...report, root: Deno.cwd() }).replaceAll("\\", "/");
  } finally {
    process.env = env;
  }
}

const changes = (impact, count, tag) =>
  Array.from({ length: count }, (_, index) => change(impact, `\`${tag}\` does ${impact}-${tag}-${index}.`));
const failuresIn = (xml) => xml.match(/<(?:failure|error)\b/g) ?? [];

function assertInOrder(text, ...parts) {
  const places = parts.map((part) => text.indexOf(part));
  assert.ok(places.every((place, index) => place > (places[index - 1] ?? -1)), `${places}\n${text}`);
}

Deno.test("the worst comes first, under its own headline and with its own excerpt", () => {
  const [flow, behaviour] = [causeOf(changes("flow", 1, "f"), 9), causeOf(changes("behaviour", 1, "b"))];
  const report = runWith([inlined("drifted"), flow, behaviour]);
  for (const reporter of [pretty, markdown, github]) {
    const text = told(reporter, report);
    assertInOrder(text, "behaviour-b-0", `excerpt of ${behaviour.id}`, "flow-f-0", "into `a` and `b`");
    if (reporter !== github) assert.match(text, /1 behaviour, 1 flow, 1 refactor/);
  }
  const { causes, impacts } = JSON.parse(written(json, report));
  assert.deepEqual(causes.map(({ impact }) => impact), ["behaviour", "flow", "refactor"]);
  assert.deepEqual(impacts, { behaviour: 1, flow: 1, refactor: 1 });
  assert.match(told(pretty, report), /tracelock accept --refactors\n/);
});

Deno.test("no cap cuts a change of behaviour and shows a lesser one", () => {
  const writers = [
    ...[pretty, github, markdown].map((reporter) => (report) => told(reporter, report)),
    ...[600, 1_500, 4_000, 12_000].map((most) => (report) => renderMarkdown(report, most)),
  ];
  const outcomes = new Set();
  for (const [causes, each] of [
    [1, 1],
    [1, 9],
    [1, 14],
    [2, 6],
    [5, 3],
    [11, 1],
    [13, 1],
    [30, 2],
    [2, 70],
    [130, 1],
  ]) {
    const grave = Array.from(
      { length: causes },
      (_, index) => causeOf([...changes("behaviour", each, `b${index}`), ...changes("flow", 2, `b${index}`)]),
    );
    const report = runWith([
      causeOf(changes("flow", 3, "f"), 3),
      causeOf(changes("refactor", 1, "r")),
      ...grave,
    ]);
    for (const write of writers) {
      const text = write(report);
      const isWhole = new Set(text.match(/behaviour-b\d+-\d+/g)).size === causes * each;
      outcomes.add(isWhole);
      if (!isWhole) assert.doesNotMatch(text, /does (?:flow|refactor)-/);
      if (!isWhole) assert.match(text, /… and \d+ more|Shortened/);
    }
  }
  assert.equal(outcomes.size, 2);
  const buried = causeOf([...changes("flow", 30, "f"), ...changes("behaviour", 2, "b")]);
  assert.match(told(junit, runWith([buried])), /behaviour-b-1/);
});

Deno.test("one edit that reaches 80 tests is short, however many changes it makes", () => {
  const diff = Array.from({ length: 200 }, (_, index) => ({ kind: "added", depth: 0, text: `call${index}` }));
  for (const count of [1, 5, 60]) {
    const text = told(pretty, runWith([{ ...causeOf(changes("behaviour", count, "b"), 80), diff }]));
    assert.ok(text.split("\n").length <= 35, text);
  }
});

Deno.test("a refactor is one line, and a tolerated cause passes", () => {
  const line = "`skip` was inlined into `a` and `b`: 80 tests";
  const caveat =
    "A snapshot holds no constants or arguments. `tracelock compare` checks that a refactor kept them.";
  assert.match(
    told(pretty, runWith([inlined("drifted")])),
    new RegExp(`^\n✗ \\[refactor] ${line}\n\n${caveat}\n\ntracelock FAILED`),
  );
  const report = runWith([inlined("tolerated")]);
  assert.equal(
    told(pretty, report),
    `\n✓ [refactor] ${line}, tolerated\n\n${caveat}\n\ntracelock ok | 80 tolerated | 1 cause (1 refactor)\n`,
  );
  assert.equal(
    told(markdown, report),
    `## ✅ tracelock: Refactors, as far as snapshots can tell, in 80 tests\n\nCauses: **1 refactor** · Tolerated: **80**\n\n- **Refactor** · ${line}, tolerated\n`,
  );
  assert.deepEqual(failuresIn(told(junit, report)), []);

  // A test that has a worse change too does not make the refactor a failure.
  const worse = causeOf(changes("flow", 1, "f"));
  const shared = { ...report.causes[0], tests: [...report.tests, ...worse.tests] };
  assert.match(told(pretty, runWith([worse, shared])), /✓ \[refactor] .*: 81 tests, tolerated/);

  // Also in a run that fails for another reason.
  const failing = runWith([causeOf(changes("flow", 3, "f"), 2, "tolerated")], {
    tests: [verdict("asserts", "failed")],
  });
  assert.match(told(github, failing), /^::notice [^\n]*flow-f-0\.\n::error [^\n]*Failed::asserts\n$/);
  assert.equal(failuresIn(told(junit, failing)).length, 1);
  assert.match(told(markdown, failing), /^## ❌ tracelock: 1 test failed/);
  let colored = "";
  pretty.onRun(failing, { write: (text) => colored += text, colors: true });
  assert.ok(!colored.split("\n").find((line) => line.includes("flow-f-0")).includes("\x1b[31m"));
});

Deno.test("a broken rule comes first, is told once, and is not offered for accepting", () => {
  const report = runWith([causeOf(changes("behaviour", 1, "b"))], {
    ...brokenRule(40),
    idleRules: IDLE_RULES,
  });
  for (const reporter of [pretty, markdown, github]) {
    const text = told(reporter, report);
    assertInOrder(
      text,
      "starts before",
      "precedes(",
      "src/checkout.ts:3",
      "charge (src/pay.ts:1)",
      "pays 0",
      "behaviour-b-0",
    );
    assert.equal(text.match(/starts before/g).length, 1);
    assert.match(text, /no `refnud` ran. The nearest name that did is `refund`/);
    assert.doesNotMatch(told(reporter, runWith([], brokenRule())), /accept/);
  }
  assert.match(told(pretty, report), /A broken rule cannot be accepted/);
  assert.match(
    told(github, report),
    /^::error file=src\/checkout.ts,line=3,title=tracelock%3A A rule is broken in 40/,
  );
  const xml = told(junit, report);
  assert.equal(xml.match(/<failure message="`charge` starts before[^>]* type="violated">/g).length, 40);
  assert.match(xml, /<skipped message="The rule `never/);
  const { violations, idleRules, tests } = JSON.parse(written(json, report));
  assert.deepEqual(violations, [{
    ...tests[1].violations[0],
    tests: Array.from({ length: 40 }, (_, index) => index + 1),
  }]);
  assert.deepEqual(idleRules, IDLE_RULES);
});

Deno.test("a comparison speaks of no snapshot, and fails nothing unless the run fails", () => {
  const report = comparedRun();
  for (const reporter of [pretty, markdown, github, junit]) {
    const text = told(reporter, report);
    assert.doesNotMatch(text, /snapshot|accept|::error|✗|❌/i);
    for (
      const news of ["is fresh", "was deleted", "rolls dice", "was broken", "deno.lock", "no longer throws"]
    ) {
      assert.ok(text.includes(news), `${reporter.name}: ${news}`);
    }
  }
  assert.match(told(markdown, report), /^## 🔍 .*\n\nCompared with `main` at `0123456`/);
  assert.deepEqual(failuresIn(told(junit, report)), []);
  assert.deepEqual(JSON.parse(written(json, report)).comparison, report.comparison);

  const ofTwo = comparedRun({ comparison: { ...report.comparison, base: "v1..v2" } });
  for (const reporter of [pretty, markdown]) assert.doesNotMatch(told(reporter, ofTwo), /work tree/);
  const steady = verdict("is steady", "matched");
  const titleOf = (fields) => told(markdown, { ...report, causes: [], ...fields }).split("\n")[0];
  assert.equal(titleOf({ tests: [steady], ok: false }), "## ❌ tracelock: 1 test is on one side only");
  assert.equal(
    titleOf({ tests: [steady, verdict("asserts", "failed")] }),
    "## 🔍 tracelock: 1 test failed, but not everything was compared",
  );
  assert.equal(titleOf({ tests: [], ok: false }), "## ❌ tracelock: No test could be compared");

  const failing = comparedRun({ ok: false });
  assert.equal(failuresIn(told(junit, failing)).length, 82);
  assert.equal(told(github, failing).match(/^::error/gm).length, 2);
  assert.doesNotMatch(told(pretty, failing), /snapshot|accept/);
});
