// The commands that only read snapshots.

import assert from "node:assert/strict";
import { MAIL_TRACE, recordedShop, SHOP, SWAP } from "./command.ts";

Deno.test("show draws a committed trace", async () => {
  using project = await recordedShop();
  await project.expect(["show"], 0, "greets (mail_test.ts)\nboth (shop_test.ts)\npays (shop_test.ts)\n");
  const tree = await project.expect(["show", "PAY"], 0);
  assert.equal(
    tree.stdout,
    "pays (shop_test.ts)\n  pay (shop.ts)\n    reserve\n    charge\n      3× round\n",
  );
  await project.expect(["show", "pays", "--format", "mermaid"], 0, /^sequenceDiagram[^]*loop 3 times/);
  const json = await project.expect(["show", "shop_test.ts", "--format=json"], 0, `"reserve"`);
  assert.deepEqual(JSON.parse(json.stdout).map(({ name }) => name), ["both", "pays"]);
  await project.expect(["show", "--format=mermaid"], 2, "A diagram is of one test");
  await project.expect(["show", "pais"], 2, `Did you mean "pays"?`);
});

Deno.test("who names the tests that reach a function, and their routes", async () => {
  using project = await recordedShop({ "mail.ts": SHOP["mail.ts"].replace("hello();", "hello(); wave();") });
  const { stdout } = await project.expect(["who", "hello"], 0);
  const tests = "    greets (mail_test.ts)\n    both (shop_test.ts)\n";
  assert.equal(
    stdout,
    `hello (mail.ts) is reached by 2 tests\n\n  the test → greet → hello\n${tests}\n  the test → greet → wave → hello\n${tests}`,
  );
  await project.expect(["who", "helo"], 1, "The nearest name is `hello`");
});

Deno.test("diff compares the snapshots with those of a commit", async () => {
  using project = await recordedShop();
  await project.git("init", "--initial-branch=main");
  await project.git("add", ".");
  await project.git("commit", "-m", "Record");
  await project.expect(["diff", "--exit-code"], 0, "3 matched");

  await project.git("checkout", "-b", "topic");
  project.edit(...SWAP);
  Deno.renameSync(project.path("mail_test.ts"), project.path("post_test.ts"));
  Deno.removeSync(project.path(MAIL_TRACE));
  await project.update();
  await project.git("commit", "-am", "Charge first");
  await project.expect(
    ["diff", "main..."],
    0,
    "`charge` before `reserve`: 2 tests",
    "1 recorded",
    "1 entry was removed",
  );
  await project.expect(["diff", "main", "--reporter", "markdown", "--exit-code"], 1, "```mermaid");
  await project.expect(["diff", "mian"], 2, "git knows no such commit");
});

Deno.test("diff reads the newer side's code to tell a refactor, and does not trust code edited since", async () => {
  using project = await recordedShop();
  const git = (...args) =>
    project.exec("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args]);
  await git("init");
  await git("add", ".");
  await git("commit", "-m", "before");
  project.edit(
    "shop.ts",
    "reserve(); charge(); }",
    "settle(); }\nfunction settle(): void { reserve(); charge(); }",
  );
  await project.expectTest(["-u"], 0);
  await git("commit", "-am", "after");
  const sentence = "[refactor] `settle` was extracted from `pay`";
  await project.expect(["diff", "HEAD~", "--fail-on", "flow"], 0, sentence);
  project.edit("shop.ts", "settle(); }", "settle(); [].sort(); }");
  await project.expect(["diff", "HEAD~", "--fail-on", "flow"], 1, "[flow] `pay` now calls `settle`");
  await project.expect(["diff", "HEAD~..HEAD", "--fail-on", "flow"], 0, sentence);
});
