import assert from "node:assert/strict";
import { github, html, json, junit, markdown, pretty } from "../../reporters/mod.ts";
import { verdict, written } from "../reporters/flows.ts";
import { runWith } from "../reporters/runs.ts";

const SUBJECTS = Array.from({ length: 30 }, (_, index) => `../sibling_${index}`);
const NOTICE = {
  type: "untraced-code",
  subjects: SUBJECTS,
  summary: "Not seen: the code of `../sibling_0`.",
  remedy: `Add \`acknowledge: ${JSON.stringify(SUBJECTS)}\`.`,
};

const passedWith = (...notices) => runWith([], { tests: [verdict("buys", "matched")], notices });

Deno.test("every reporter gives a notice with its whole remedy", () => {
  for (const reporter of [pretty, github, html, json, junit, markdown]) {
    const text = written(reporter, passedWith(NOTICE));
    assert.ok(text.includes("Not seen: the code of "), reporter.name);
    assert.deepEqual(SUBJECTS.filter((subject) => !text.includes(subject)), [], reporter.name);
  }
  assert.deepEqual(JSON.parse(written(json, passedWith(NOTICE))).notices, [NOTICE]);
});

Deno.test("a green headline does not stand alone beside a notice", () => {
  const headline = (...notices) => written(markdown, passedWith(...notices)).split("\n")[0];
  assert.equal(headline(), "## ✅ tracelock: No flow changed");
  assert.equal(headline(NOTICE), "## ⚠️ tracelock: No flow changed, but not everything was seen");
  assert.equal(
    headline({ ...NOTICE, type: "unmatched-option" }),
    "## ⚠️ tracelock: No flow changed, but an option matches nothing",
  );
  assert.match(written(pretty, passedWith(NOTICE)), /^tracelock ok \| 1 matched \| 1 notice$/m);
  assert.match(written(html, passedWith(NOTICE)), /No flow changed, but not everything was seen/);
});
