import assert from "node:assert/strict";
import { config } from "../e2e/project.ts";
import { committed, MAIL_TRACE, recordedShop, SHOP, SHOP_TRACE } from "./command.ts";

Deno.test("a run that traced nothing fails, whatever left the tests out", async () => {
  using project = await recordedShop({ "z_test.ts": `Deno.test("plain", () => {});`, "empty/.keep": "" });
  await project.expectTest(["--no-run"], 2, "No test was traced under --no-run");
  await project.expectTest(["--permit-no-files", "empty"], 2, "No test file ran");
  await project.expectTest(["--shard=3/3"], 2, "Give each shard --bundle");
  await project.expectTest(["--shard=3/3", "--bundle=3.zip"], 0, "`merge` will judge the whole run");
  project.write({ "mail_test.ts": `Deno.test("greets", () => {});` });
  await project.expectTest(["--shard=1/3", "--bundle=1.zip"], 2, "trace them all with --all");
});

Deno.test("--changed runs the tests whose snapshot or configuration changed", async () => {
  using project = await committed({ ...SHOP, ".gitignore": ".tracelock/\n" });
  await project.update();
  await project.commit();
  await project.expectTest(["--changed"], 2, "No test was traced under --changed");

  Deno.removeSync(project.path(MAIL_TRACE));
  const run = await project.expectTest(["--changed"], 1, "1 missing");
  assert.doesNotMatch(run.output, /matched/);
  await project.git("checkout", ".");

  project.edit(SHOP_TRACE, "reserve", "refund");
  await project.commit();
  await project.expectTest(["--changed=HEAD~1"], 1, "Ran 2 tests", "drifted");
  project.write({ "tracelock.config.ts": config("{ depth: 50 }") });
  await project.expectTest(["--changed"], 1, "Ran 3 tests");

  project.write({ "tracelock.config.ts": `import "./rules.ts";\n${config()}`, "rules.ts": "" });
  await project.commit();
  project.write({ "rules.ts": "export {};" });
  await project.expectTest(["--changed"], 1, "Ran 3 tests");
});
