import assert from "node:assert/strict";
import { breachOf } from "../../src/cli/results/fail_on.ts";
import { FAIL_ON } from "../../src/diff/impact.ts";
import { config, expectCode } from "../e2e/project.ts";
import { committed, MAIL_TRACE, recordedShop, SHOP, SHOP_TRACE, SWAP } from "./command.ts";

function rename(project) {
  project.write({ "mail.ts": project.read("mail.ts").replaceAll("hello", "salute") });
}

Deno.test("a tolerated change passes everywhere, and can be accepted", async () => {
  using project = await recordedShop({
    "shop_test.ts": null,
    "tracelock.config.ts": config(`{ failOn: "flow" }`),
  });
  rename(project);
  const plain = expectCode(await project.test(["mail_test.ts"]), 0);
  assert.equal(plain.output.match(/^tracelock: 1 tolerated in \S+: .*`salute`.*$/gm).length, 1);
  await project.expectTest(["--fail-on", "none"], 2, "--fail-on must be one of any, flow, behaviour");
  await project.expectTest(["--fail-on", "any"], 1, "1 drifted");
  await project.expectTest(["--bundle", "run.zip"], 0, "1 tolerated");
  await project.expect(["merge", "run.zip"], 0, "1 tolerated");
  await project.expect(["review"], 0, "[refactor]", "1 test still differs");
  await project.expect(["accept"], 0, "Accepted the flow of 1 test");
  assert.match(project.read(MAIL_TRACE), /salute/);
});

Deno.test("accept --refactors leaves a test that has any other change", async () => {
  using project = await recordedShop();
  const shop = project.read(SHOP_TRACE);
  rename(project);
  project.edit(...SWAP);
  await project.expectTest([], 1, "3 drifted");
  await project.expect(
    ["accept", "--refactors"],
    0,
    "flow of 1 test",
    "2 tests still differ",
    "more than a refactor",
  );
  assert.match(project.read(MAIL_TRACE), /salute/);
  assert.equal(project.read(SHOP_TRACE), shop);
});

Deno.test("a violation fails an update and a merge, cannot be accepted, and is nothing to compare", async () => {
  const rules = `[precedes("reserve", "charge"), precedes("reserve", "rond")]`;
  using project = await committed({
    ...SHOP,
    "mail_test.ts": null,
    "tracelock.config.ts": `import { precedes } from "tracelock/rules";\n${config(`{ rules: ${rules} }`)}`,
  });
  const reportOf = async (args, code) =>
    JSON.parse((await project.expect([...args, "--reporter=json"], code)).stdout);
  assert.deepEqual((await reportOf(["test", "--no-check", "-u", "shop_test.ts"], 0)).idleRules, []);
  project.edit(...SWAP);
  const shard = await reportOf(["test", "--no-check", "-u", "--shard=1/1", "--bundle=run.zip"], 1);
  assert.deepEqual(shard.idleRules, []);
  const whole = await reportOf(["merge", "run.zip"], 1);
  assert.deepEqual(whole.idleRules.map(({ subject, nearest }) => [subject, nearest]), [["rond", "round"]]);
  assert.deepEqual(whole.violations.map(({ tests }) => tests.length), [2]);
  await project.expect(["accept"], 0, "nothing to accept");
  const { tests } = await reportOf(["compare", "--runs=1"], 0);
  assert.deepEqual(tests.map(({ status }) => status), ["drifted", "drifted"]);
});

Deno.test("diff takes two commits, and --fail-on", async () => {
  using project = await recordedShop({ "mail_test.ts": null });
  await project.git("init", "--quiet");
  await project.commit();
  project.edit(SHOP_TRACE, "3× round", "4× round");
  await project.commit();
  project.edit(SHOP_TRACE, "4× round", "5× round");
  const { output } = await project.expect(["diff", "HEAD~1..HEAD", "--fail-on=flow"], 1, /\b4 times/);
  assert.doesNotMatch(output, /\b5 times/);
  await project.expect(["diff", "HEAD~1...HEAD", "--fail-on=behaviour"], 0, /\b5 times/);
});

Deno.test("a test that is gone is a change of flow, unless it has only another name", () => {
  const [a, b] = [{ lines: ["a"] }, { lines: ["b"] }];
  const failing = (added, removed) =>
    FAIL_ON.filter((failOn) => breachOf(failOn, { changes: [], added, removed }));
  assert.deepEqual(failing([], []), []);
  assert.deepEqual(failing([a], []), ["any"]);
  assert.deepEqual(failing([a], [a]), ["any"]);
  assert.deepEqual(failing([a], [b]), ["any", "flow"]);
});
