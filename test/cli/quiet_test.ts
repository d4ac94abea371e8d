import assert from "node:assert/strict";
import { config, expectCode } from "../e2e/project.ts";
import { CliProject, recordedShop, SHOP, SWAP } from "./command.ts";

const IMPORTS = `import { pay } from "./shop.ts";\n`;

Deno.test("one edit that reaches 80 tests is told once, in under 60 lines", async (t) => {
  const tests =
    `for (let i = 0; i < 40; i++) Deno.test("pays " + i, (t) => t.step("once", () => pay()).then(() => {}));`;
  const files = Array.from({ length: 2 }, (_, index) => [`f${index}_test.js`, IMPORTS + tests]);
  using project = new CliProject({
    "shop.ts": SHOP["shop.ts"],
    "tracelock.config.ts": config("{ all: true }"),
    ...Object.fromEntries(files),
  });
  await project.update();
  project.edit(...SWAP);
  const toldOnce = ({ output }) => {
    assert.ok(output.split("\n").length < 60, output);
    assert.equal(output.match(/now calls/g).length, 1, output);
    assert.doesNotMatch(output, /\bok\b|running|TraceDriftError|\.\.\. FAILED/);
  };
  toldOnce(await project.expectTest([], 1, "Ran 80 tests (80 steps)", "80 drifted"));

  await t.step("and the runner's JUnit file still has the failures", async () => {
    toldOnce(await project.expectTest(["--junit-path", "out.xml", "f1_test.js"], 1, "40 drifted"));
    assert.match(project.read("out.xml"), /<failure message="Uncaught TraceDriftError/);
  });
  await t.step("and --fail-fast still stops at the first", async () => {
    const { output } = await project.expectTest(["--fail-fast"], 1, "now calls");
    assert.doesNotMatch(output, /\d\d drifted/);
  });
  await t.step("and a reporter of the runner's own is left whole", async () => {
    await project.expectTest(["--reporter", "tap", "f1_test.js"], 1, "not ok 1 - pays 0");
  });
});

Deno.test("real failures and the tests' own output show in full", async () => {
  using project = await recordedShop({ "mail_test.ts": null });
  project.edit(...SWAP);
  project.write({
    "loud_test.ts": `console.log("at load");
      Deno.test("talks", () => { console.log("fake ... ok (1ms)\\n\\nrunning 2 tests from here"); console.error("Check me"); });
      Deno.test("breaks", () => { throw new Error("first line\\n\\nlast line"); });`,
  });
  const shown = [
    "at load",
    "fake ... ok (1ms)\n\nrunning 2 tests from here",
    "Check me",
    /breaks => \S*loud_test.ts:3:\d+\nerror: Error: first line\n\nlast line/,
    "2 drifted",
  ];
  for (const flags of [[], ["--parallel", "--junit-path=out.xml"]]) {
    const { output } = await project.expectTest(flags, 1, ...shown);
    assert.doesNotMatch(output, /TraceDriftError|pays =>|both \.\.\. ok/);
  }
});

Deno.test("a runner that cannot start is named, and no test is said to be untraced", async () => {
  using project = new CliProject({
    ...SHOP,
    "tracelock.config.ts": null,
    "lost_test.ts": `import "./lost.ts";`,
  });
  const { output } = await project.expectTest([], 1, "Module not found", "`deno test` could not start");
  assert.doesNotMatch(output, /traced/);
  const noNode = await project.cli(["test", "--runtime", "node"], { env: { PATH: project.root } });
  expectCode(noNode, 2, "Cannot find node");
});
