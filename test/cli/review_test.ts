import assert from "node:assert/strict";
import { config, expectCode } from "../e2e/project.ts";
import { CliProject, MAIL_TRACE, recordedShop, SHOP, SHOP_TRACE, SWAP, WAVE } from "./command.ts";

async function driftedShop() {
  const project = await recordedShop();
  project.edit(...SWAP);
  project.edit(...WAVE);
  await project.expectTest([], 1, "3 drifted | 2 causes");
  return project;
}

Deno.test("review goes through the causes in a terminal, and writes a test once all its causes are accepted", async () => {
  using project = await driftedShop();
  const snapshots = () => project.read(SHOP_TRACE) + project.read(MAIL_TRACE);
  const recorded = snapshots();
  await project.expect(["review"], 1, "[1/2]", "[2/2]", "`pay` now calls `charge` before `reserve`: 2 tests");
  assert.equal(snapshots(), recorded);

  const first = await project.inTerminal(["review"], ["what?", "a", "s"]);
  expectCode(
    first,
    1,
    "Wrote the flow of 1 test. 1 test has another cause",
    "1 accepted, 0 rejected, 1 skipped",
  );
  expectCode(await project.inTerminal(["review"], ["m", "accept"]), 0, "[1/1]", "Wrote the flow of 2 tests.");
  await project.expectTest([], 0, "3 matched");
});

Deno.test("a rejected cause stays out of the snapshots, also when the rest is accepted", async () => {
  using project = await driftedShop();
  const { stdout } = await project.cli(["review"]);
  const answers = /\[1\/2\] `pay`/.test(stdout) ? ["r", "q"] : ["s", "r"];
  const shop = project.read(SHOP_TRACE);
  expectCode(await project.inTerminal(["review"], answers), 1, "1 rejected");
  await project.expect(["accept"], 0, "Accepted the flow of 1 test", "2 tests still differ");
  assert.equal(project.read(SHOP_TRACE), shop);
  assert.match(project.read(MAIL_TRACE), /wave/);
});

Deno.test("accept takes names and cause ids, and refuses stale results", async () => {
  using project = await driftedShop();
  const shop = project.read(SHOP_TRACE);
  await project.expect(["accept", "nobody"], 2, `no change to accept for "nobody"`);

  project.edit("shop.ts", "i < 3", "i < 4");
  await project.expect(["accept"], 2, /stale[^]*shop\.ts/);
  await project.expect(["review"], 2, "stale");
  assert.doesNotMatch(project.read(MAIL_TRACE), /wave/);
  project.edit("shop.ts", "i < 4", "i < 3");

  project.edit(SHOP_TRACE, "3× round", "5× round");
  await project.expect(["accept", "both"], 2, /stale[^]*shop_test\.ts\.trace/);
  project.write({ [SHOP_TRACE]: shop });

  await project.expect(["accept", "greet"], 0, "Accepted the flow of 1 test");
  assert.equal(project.read(SHOP_TRACE), shop);
  const ids = [...(await project.cli(["review"])).stdout.matchAll(/\(id (\w+)\)/g)].map(([, id]) => id);
  await project.expect(["accept", ...ids], 0, "Accepted the flow of 2 tests");
  await project.expectTest([], 0, "3 matched");
});

Deno.test("accept writes the bytes that an update would, for long traces and for tests of one name", async () => {
  const names = Array.from({ length: 250 }, (_, index) => `step${index}`);
  using project = await recordedShop({
    "long.ts": `export function all() { ${names.map((name) => `${name}();`).join(" ")} }
      ${names.map((name) => `function ${name}() {}`).join("\n")}`,
    "long_test.ts": `import { traced } from "tracelock";
      import { all } from "./long.ts";
      import { greet } from "./mail.ts";
      Deno.test("twin", traced(() => greet()));
      Deno.test("twin", traced(() => all()));`,
  });
  await project.expect(["accept"], 2, "Run `tracelock test` first");
  project.edit("long.ts", "step200();", "");
  await project.expectTest([], 1, "no longer calls `step200`");
  await project.expect(["accept"], 0, "1 test");
  const files = () => [...Deno.readDirSync(project.path("__traces__"))].map(({ name }) => name).sort();
  const accepted = [files(), project.read("__traces__/long_test.ts.trace")];
  Deno.removeSync(project.path("__traces__"), { recursive: true });
  await project.update();
  assert.deepEqual([files(), project.read("__traces__/long_test.ts.trace")], accepted);
});

Deno.test("accept takes nothing from a test file that could not be traced wholly", async () => {
  using project = new CliProject({
    ...SHOP,
    "early.ts": "export function early() {}",
    "tracelock.config.ts": `import "./early.ts";\n${config()}`,
    "mail_test.ts": `${SHOP["mail_test.ts"]}
      import { early } from "./early.ts";
      Deno.test("escapes", traced(() => early()));`,
  });
  await project.expectTest(["mail_test.ts"], 1, "greets", "ran with no probes");
  await project.expect(["accept"], 0, "nothing to accept");
  assert.ok(!project.exists(MAIL_TRACE));
});
