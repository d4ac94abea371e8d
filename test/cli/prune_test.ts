import assert from "node:assert/strict";
import { MAIL_TRACE, recordedShop, SHOP_TRACE } from "./command.ts";

Deno.test("prune removes what test lists as obsolete, and nothing that was only left out", async () => {
  using project = await recordedShop();
  Deno.removeSync(project.path("mail_test.ts"));
  project.edit("shop_test.ts", `Deno.test("both", traced(() => { pay(); greet(); }));`, "");
  await project.expectTest([], 0, "2 entries are obsolete", "greets", "both");
  await project.expectTest(
    ["--fail-obsolete", "--reporter=json"],
    1,
    "--fail-obsolete found 2",
    "Warning: 2 entries",
  );

  const shop = project.read(SHOP_TRACE);
  await project.expect(["prune", "--dry-run", "--no-check"], 0, "Would remove 2 entries");
  assert.ok(project.exists(MAIL_TRACE));
  await project.expect(["prune", "--no-check", "--filter", "pays"], 0, "Removed 1 entry");
  assert.ok(!project.exists(MAIL_TRACE));
  assert.equal(project.read(SHOP_TRACE), shop);
  await project.expect(["prune", "--no-check"], 0, "Removed 1 entry:\n  both");
  assert.deepEqual(project.read(SHOP_TRACE).match(/^test .*/gm), ["test pays"]);

  project.edit("shop_test.ts", "traced(() => pay())", "() => pay()");
  await project.expect(["prune", "--no-check"], 0, "Found nothing", "--untraced removes them");
  await project.expect(["prune", "--no-check", "--untraced"], 0, "Removed 1 entry");
  assert.ok(!project.exists("__traces__"));
});
