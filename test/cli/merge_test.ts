import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { zipSync } from "npm:fflate@^0.8.4";
import { packBundle, readBundle } from "../../src/cli/results/bundle.ts";
import { CliProject, MAIL_TRACE, recordedShop, SHOP, SHOP_TRACE, SWAP, WAVE } from "./command.ts";

Deno.test("merge joins the shards of a CI run, and accept applies them to another checkout", async () => {
  using ci = await recordedShop();
  using local = new CliProject({
    ...SHOP,
    [SHOP_TRACE]: ci.read(SHOP_TRACE),
    [MAIL_TRACE]: ci.read(MAIL_TRACE),
  });
  ci.edit(...SWAP);
  ci.edit(...WAVE);
  for (const shard of [1, 2]) {
    await ci.expectTest([`--shard=${shard}/2`, "--bundle", `out/${shard}/bundle.zip`], 1);
  }
  const first = ci.path("out/1/bundle.zip");

  await local.expect(["merge", first], 2, "no bundle for shard 2/2");
  await local.expect(["merge", first, first], 2, "not the parts of one run");
  await local.expect(["merge", ci.path("out")], 1, "3 drifted | 2 causes");
  await local.expect(["accept"], 2, "stale");
  local.edit(...SWAP);
  local.write({ "mail.ts": ci.read("mail.ts").replaceAll("\n", "\r\n") });
  await local.expect(["accept"], 0, "3 tests");
  await local.expectTest([], 0, "3 matched");
});

Deno.test("a bundle can write nothing but snapshots inside the project", async (t) => {
  using project = new CliProject({ ...SHOP, "linked/a_test.ts": "" });
  using outside = new CliProject({ "a_test.ts": "" });
  await project.expectTest(["mail_test.ts", "--bundle", "real.zip"], 1);
  const real = readBundle(project.path("real.zip"), Infinity);
  const forge = (file, lines = real.files[0].tests[0].after.lines) => {
    const tests = [{ ...real.files[0].tests[0], file, after: { lines } }];
    project.write({ "forged.zip": packBundle({ ...real, files: [{ ...real.files[0], file, tests }] }) });
  };

  await t.step("paths that leave it", () => {
    for (const file of [
      "../a_test.ts",
      outside.path("a_test.ts"),
      "a/../../b",
      "..\\a",
      "C:/a",
      ".git/config",
      "",
    ]) {
      forge(file);
      assert.throws(() => readBundle(project.path("forged.zip"), Infinity), /tests inside a project/, file);
    }
  });
  await t.step("a link that leaves it", async () => {
    Deno.symlinkSync(outside.root, project.path("linked/__traces__"));
    forge("linked/a_test.ts");
    await project.expect(["merge", "forged.zip"], 1);
    await project.expect(["accept"], 2, "outside the project");
    assert.ok(!outside.exists("a_test.ts.trace"));
  });
  await t.step("lines that are no trace", async () => {
    forge("mail_test.ts", ["(((", "# end"]);
    await project.expect(["merge", "forged.zip"], 2);
    assert.ok(!project.exists(MAIL_TRACE));
  });
});

Deno.test("a damaged, foreign or absurdly large bundle is refused", () => {
  using project = new CliProject();
  const refusal = (bytes, pattern) => {
    project.write({ "b.zip": bytes });
    assert.throws(() => readBundle(project.path("b.zip"), 1 << 20), pattern);
  };
  const run = { version: "99.0.0", code: 0, files: [], orphans: [] };
  refusal(packBundle(run), /from tracelock 99.0.0/);
  refusal(packBundle(run).slice(0, 80), /Cannot read bundle/);
  refusal("not a zip", /is not a bundle/);
  refusal(zipSync({ "results.json": Buffer.from(JSON.stringify(run)) }), /is not a bundle/);

  const huge = Buffer.from(zipSync({ a: new Uint8Array(1 << 24) }));
  refusal(huge, /unpacks to more than 1048576 bytes/);
  const DECLARED_SIZE = 22;
  huge.writeUInt32LE(10, DECLARED_SIZE);
  refusal(huge, /unpacks to more than 1048576 bytes/);
});
