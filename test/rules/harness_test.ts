import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { validateOptions } from "../../src/harness/options/validate.ts";
import { idleRulesOf } from "../../src/rules/idle.ts";
import * as rules from "../../src/rules/mod.ts";
import { expectCode, Project, REPO } from "../e2e/project.ts";

const SNAPSHOT = "__traces__/shop_test.ts.trace";
const configWith = (
  options,
  prelude = "",
) => `import { setup } from "tracelock"; import { atMost, never, precedes } from "tracelock/rules"; ${prelude}
  export default await setup(${options});`;
const ORDERED = `rules: [precedes("authorize", "charge")]`;

function shop(options, prelude = "") {
  return new Project({
    "tracelock.config.ts": configWith(options, prelude),
    "shop.ts": `export async function checkout() {
      await authorize();
      await charge();
    }
    async function authorize() {}
    async function charge() {}`,
    "shop_test.ts":
      `import { traced } from "tracelock"; import * as rules from "tracelock/rules"; import { checkout } from "./shop.ts";
      Deno.test("pays", traced(() => checkout(), {}));
      Deno.test("pays again", traced(() => checkout()));`,
  });
}

const breakOrder = (project) => project.edit("shop.ts", "await authorize", "authorize");
const tracelock = (project, ...args) => project.cli(args);

Deno.test("a violation fails an update, is explained once, and leaves the snapshot alone", async () => {
  using project = shop("{}");
  await project.update();
  const recorded = project.read(SNAPSHOT);
  project.write({ "tracelock.config.ts": configWith(`{ ${ORDERED} }`) });
  await project.update();
  assert.equal(project.read(SNAPSHOT), recorded);

  breakOrder(project);
  const sentence = "`checkout` calls `charge` without waiting for `authorize` to finish";
  expectCode(
    await project.test(["--", "-u"]),
    1,
    `"pays" breaks a rule.\n\n  precedes("authorize", "charge")\n  ${sentence}\n\n    checkout (shop.ts)\n      charge\n\n  at shop.ts:3`,
    `precedes("authorize", "charge"): ${sentence} (as in "pays")`,
    /Its flow has changed too:\n.*`authorize`/,
  );
  project.write({
    "tracelock.config.ts": configWith(
      `{ ${ORDERED}, reporters: ["pretty", { onTest: ({ name, before, after }) => console.log(name, !!before, !!after) }] }`,
    ),
  });
  // Reporters need both traces to draw the change.
  const { output } = expectCode(
    await tracelock(project, "test", "-u", "--", "--no-check"),
    1,
    "shop.ts:3",
    "pays true true",
  );
  assert.equal(output.split(sentence).length, 2, output);
  await tracelock(project, "accept");
  assert.equal(project.read(SNAPSHOT), recorded);
});

Deno.test("a test's rules add up, and its exceptions are checked", async () => {
  using project = shop(`{ ${ORDERED}, snapshot: false }`);
  breakOrder(project);
  project.write({
    "shop_test.ts": project.read("shop_test.ts").replace(
      /Deno\.test[^]*/,
      `
      Deno.test("let off", traced((t) => t.step("step", () => checkout()), { except: { precedes: "A gift card" } }));
      Deno.test("mistyped", traced(() => checkout(), { except: { preceeds: "A gift card" } }));
      Deno.test("both", traced(() => checkout(), { rules: [rules.never("charge")] }));`,
    ),
  });
  expectCode(
    await project.test(),
    1,
    /let off \.\.\. ok/,
    `has "preceeds", which is none of its rules. Did you mean "precedes"?`,
    `"both" breaks 2 rules.`,
  );
});

Deno.test("with no snapshot, nothing is written or lost, and no rules is no pass", async () => {
  using project = shop(`{ ${ORDERED}, snapshot: false }`);
  await project.update();
  assert.ok(!project.exists("__traces__"));
  const stale = "# tracelock 2\n\ntest gone\n\ntest pays\n  refund (shop.ts)\n\n# end\n";
  project.write({ [SNAPSHOT]: stale });
  expectCode(await project.update(), 0, `1 test with an entry in ${SNAPSHOT}`);
  assert.equal(project.read(SNAPSHOT), stale);
  project.write({ [SNAPSHOT]: "<<<<<<< HEAD\n" });
  await project.update();
  project.write({ "tracelock.config.ts": configWith("{ snapshot: false }") });
  expectCode(await project.test(), 1, "This test has `snapshot: false` and no rules");
});

Deno.test("a user's own rule is no escape, and one that throws is named", async () => {
  using project = shop(
    `{ rules: [own, atMost(1, "chrage")], snapshot: false }`,
    `import { own } from "./own.ts";`,
  );
  project.write({
    "own.ts": `import { defineRule } from "tracelock/rules";
      export const own = defineRule({ name: "few calls", check(flow, report) {
        for (const call of flow.calls(({ file }) => file === "shop.ts")) if (call.callees.length > 2) report(call, "Too many");
      } });`,
  });
  expectCode(await tracelock(project, "test", "--", "--no-check"), 0, /atMost\(1, "chrage"\)[^]*`charge`/);
  project.edit("own.ts", "call.callees", "call.calees");
  expectCode(
    await project.test([], { env: { CI: "1" } }),
    1,
    `The rule "few calls" could not be checked: Cannot read`,
  );
});

Deno.test("entries of format 1 match as before once there are rules", async () => {
  using project = new Project({
    "tracelock.config.ts": configWith(`{ all: true, rules: [never("refund")] }`),
  });
  cpSync(`${REPO}/test/fixtures/format1/flows`, project.root, { recursive: true });
  expectCode(await project.test(), 0, "5 passed");
});

Deno.test("a mistyped rule is refused", () => {
  for (const [make, message] of [
    [() => rules.never("a", { inside: "b" }), /^never\(\) has no option "inside"\. Did you mean "within"\?$/],
    [() => rules.noNPlusOne({ treshold: 2 }), /Did you mean "threshold"/],
    [() => rules.noNPlusOne(3), /takes an object of options, not 3/],
    [() => rules.precedes("a"), /^precedes\(\) takes a name, .*, not undefined\.$/],
    [() => rules.atMost("a", 5), /takes a whole number first/],
    [() => rules.inTransaction("a", { except: ["b"] }), /must be an object with a reason for each name/],
    [() => rules.noFloatingEffects({ except: { b: " " } }), /must be an object with a reason for each name/],
    [() => rules.defineRule({ name: "a" }), /needs a `name` and a `check`/],
    [() => rules.flowOf({ steps: [] }), /takes the `trace` that record\(\) resolves to/],
    [
      () => validateOptions("setup", { rules: [rules.noNPlusOne] }),
      /a list of rules from "tracelock\/rules"/,
    ],
    [() => validateOptions("setup", { except: {} }), /It belongs in traced\(\)/],
  ]) assert.throws(make, { message });
});

Deno.test("a rule is idle only if no test ran its subject, and every test was seen", () => {
  const test = (hasRun, nearest, status = "matched") => ({
    status,
    subjects: [{ rule: "r", subject: "postgress *", hasRun, nearest }],
  });
  assert.deepEqual(idleRulesOf([test(false, "post"), test(false, "postgres SELECT id FROM orders")]), [
    { rule: "r", subject: "postgress *", nearest: "postgres SELECT id FROM orders" },
  ]);
  assert.deepEqual(idleRulesOf([test(false, "post"), test(true)]), []);
  assert.deepEqual(idleRulesOf([test(false, "post"), test(false, "post", "failed")]), []);
});
