import MarkdownIt from "markdown-it";
import assert from "node:assert/strict";
import { markdown, renderMarkdown } from "../../reporters/markdown/mod.ts";
import { call } from "../../src/reduce/trace.ts";
import { browserTest } from "./chromium.ts";
import {
  CHARGE_FIRST,
  drifted,
  driftedWith,
  fn,
  MARKUP_NAMES,
  RESERVE_FIRST,
  runOf,
  traceOf,
  troubledRun,
  verdict,
  written,
} from "./flows.ts";
import { mermaidIn } from "./mermaid_page.ts";

const parser = new MarkdownIt({ html: true, linkify: true });

function tokensOf(text) {
  return parser.parse(text, {}).flatMap((token) => token.children ?? [token]);
}

function contentsOf(text, type) {
  return tokensOf(text).filter((token) => token.type === type).map(({ content }) => content);
}

function runWithCauses(count) {
  const tests = Array.from({ length: count }, (_, index) => {
    const caller = (...steps) => traceOf(fn(`caller${index}`, "a.ts", ...steps));
    return drifted(`test ${index}`, caller(fn("check", "a.ts")), caller());
  });
  return runOf(tests, { problems: troubledRun().problems });
}

Deno.test("tells of a cause once, however many tests show it", () => {
  const tests = Array.from(
    { length: 37 },
    (_, index) => drifted(`order ${index}`, RESERVE_FIRST, CHARGE_FIRST),
  );
  for (const change of tests.flatMap(({ changes }) => changes)) change.impact = "flow";
  const text = written(markdown, runOf([...tests, verdict("is steady", "matched")]));
  assert.equal(
    text.slice(0, text.indexOf("<details")),
    `## ❌ tracelock: 37 tests changed flow, from 1 cause

Causes: **1 flow** · Drifted: **37** · Matched: **1**

### Flow · \`checkout\` now calls \`charge\` before \`reserve\`: 37 tests

At \`src/checkout.ts:2\`

\`\`\`diff
  checkout (src/checkout.ts)
    Cart.total (src/cart.ts)
-   await reserve (src/stock.ts)
    await charge (src/pay.ts)
+   await reserve (src/stock.ts)
\`\`\`

`,
  );
  assert.deepEqual(text.match(/^```\w+/gm), ["```diff", "```mermaid", "```sh"]);
  assert.match(text, /- `order 29` in `shop_test.ts`\n- … and 7 more\n/);
  assert.ok(text.endsWith("```sh\ntracelock accept\n```\n"));
});

Deno.test("a run with no cause is short, and passes only if it did", () => {
  const steady = [verdict("is steady", "matched")];
  assert.equal(written(markdown, runOf(steady)), "## ✅ tracelock: No flow changed\n\nMatched: **1**\n");
  assert.match(written(markdown, runOf([])), /No test was traced/);
  assert.match(written(markdown, runOf(steady, { ok: false })), /❌ tracelock: The run failed/);
});

Deno.test("lists all else that needs attention", () => {
  const text = written(markdown, troubledRun());
  assert.deepEqual(text.match(/(?<=^### ).*(?=: 1$)/gm), [
    "Problems",
    "Errors",
    "Untraced",
    "Failed",
    "No snapshot",
    "Obsolete",
    "Removed",
    "Unchecked",
  ]);
  assert.match(text, /`was deleted` in `shop_test.ts`/);
  assert.deepEqual(contentsOf(text, "fence"), [
    "Line 4 is a merge conflict marker.\n",
    "Two tests have this name.\n",
    "Add --allow-sys.\n",
    "Expected 1\n  but got 2\n",
  ]);
});

Deno.test("names, files and messages stay in code, where GitHub makes nothing of them", () => {
  const reportWith = (name) => {
    const moved = (file) => traceOf(call({ name: "moves", file, steps: [fn("leaf", "leaf.ts")] }));
    const report = runOf([
      driftedWith(name),
      verdict(name, "failed", { message: `${name}\n\`\`\`\n# ${name}` }),
    ]);
    const move = runOf([drifted("moves", moved("old.ts"), moved(name), { before: undefined })]);
    return written(markdown, report) + written(markdown, move);
  };
  const outsideCode = (text) =>
    tokensOf(text).map(({ type, content }) => /code|fence/.test(type) ? type : content || type);
  const expected = outsideCode(reportWith("plain"));
  for (const name of MARKUP_NAMES) {
    const text = reportWith(name);
    assert.deepEqual(outsideCode(text), expected, name);
    assert.deepEqual(contentsOf(text, "code_inline").slice(0, 3), [name, name, `${name}:2`]);
  }
  assert.deepEqual(outsideCode(reportWith("a\n\n# b\r\x1b[2J")), expected);
});

Deno.test("a run of 2,000 causes fits a comment, and accounts for them all", () => {
  const text = written(markdown, runWithCauses(2_000));
  assert.ok(text.length <= 65_536);
  for (const part of [
    "from 2,000 causes",
    "```mermaid",
    "### Other changes",
    "… and 1,875 more causes (1,875 flow)",
    "conflict marker",
  ]) {
    assert.ok(text.includes(part), part);
  }
});

Deno.test("with less room it drops whole parts, and says so", () => {
  const report = runWithCauses(20);
  const whole = renderMarkdown(report, Infinity);
  assert.doesNotMatch(whole, /Shortened/);
  for (let most = 0; most < whole.length; most += 211) {
    const text = renderMarkdown(report, most);
    assert.ok(text.length <= most, `${text.length} characters in ${most}`);
    if (most < 300) continue;
    assert.match(text, /Shortened to fit/);
    assert.equal(contentsOf(text, "fence").at(-1), "tracelock accept\n");
    assert.equal(text.split("<details").length, text.split("</details>").length);
  }
  assert.equal(renderMarkdown(report, 2_000).match(/no longer calls/g).length, 20);
});

browserTest("Mermaid draws the diagram that a Markdown parser finds in the comment", async (_, browser) => {
  const draw = await mermaidIn(browser);
  const text = written(markdown, runOf([driftedWith("``` <b>;")]));
  const { content } = tokensOf(text).find(({ info }) => info === "mermaid");
  assert.deepEqual((await draw(content)).messages, [
    "``` <b>;",
    "+ ``` <b>; ← ``` <b>;",
    "+ throws ``` <b>;",
  ]);
});
