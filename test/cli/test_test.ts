import assert from "node:assert/strict";
import { config, expectCode, REPO } from "../e2e/project.ts";
import { CliProject, MAIL_TRACE, recordedShop, SHOP, SHOP_TRACE, SWAP, WAVE } from "./command.ts";

const PLAIN = {
  "shop.ts": SHOP["shop.ts"],
  "shop_test.ts": `import { pay } from "./shop.ts";\nDeno.test("pays", () => pay());\n`,
};

Deno.test("test --all -u starts a project that has never heard of tracelock", async () => {
  using project = new CliProject({ ...PLAIN, "deno.json": null, "tracelock.config.ts": null });
  await project.expect(["test", "--all", "-u"], 0, "Ran 1 test", "1 recorded");
  assert.match(project.read(SHOP_TRACE), /pay \(shop.ts\)\n {4}reserve\n {4}charge/);
  await project.expectTest([], 2, "No test was traced", "its test ran untraced");
  project.edit(...SWAP);
  await project.expectTest(["--all"], 1, "`pay` now calls `charge` before `reserve`", "tracelock accept");
  expectCode(await project.cli(["test", "--no-check"], { env: { TRACELOCK: "off" } }), 0, "1 passed");
});

Deno.test("with no configuration, the preload shares its tracelock with traced()", async () => {
  using project = new CliProject({ ...SHOP, "tracelock.config.ts": null });
  // The same files under another URL are another copy, with a session of its own.
  const { imports } = JSON.parse(project.read("deno.json"));
  Deno.symlinkSync(new URL(".", imports.tracelock), project.path(".copy"));
  project.write({ "deno.json": JSON.stringify({ imports: { tracelock: "./.copy/mod.ts" }, lock: false }) });
  await project.expectTest(["-u", "--parallel"], 0, "3 recorded");
});

Deno.test("test reports on the whole run through the chosen reporters", async () => {
  using project = await recordedShop({
    "tracelock.config.ts": config(`{ reporters: [
      { name: "broken", onTest() { throw new Error("out of ink"); } },
      { onRun: (report, output) => output.write("causes: " + report.causes.length + "\\n") },
    ] }`),
    "names.ts": `import "tracelock/reporters";
      export default { onRun: (report, output) => output.write(report.tests.map((test) => test.name).join()) };`,
  });
  project.edit(...SWAP);
  const configured = await project.expectTest(["--parallel"], 1, `The reporter "broken" threw: out of ink`);
  assert.equal(configured.stdout, "causes: 1\n");

  const run = await project.expectTest([
    "--reporter",
    "json",
    "--reporter=./names.ts=out/names.txt",
    "--coverage",
  ], 1);
  assert.equal(JSON.parse(run.stdout).ok, false);
  assert.match(run.stderr, /Ran 3 tests/);
  assert.equal(project.read("out/names.txt"), "greets,both,pays");
  assert.match(project.read("coverage/lcov.info"), /FNDA:6,round/);
});

Deno.test("test works under narrow permissions, and widens them no further than it must", async () => {
  using project = await recordedShop({
    "rights_test.ts": `Deno.test("rights", () => {
      const states = ["out", "elsewhere"].map((path) => Deno.permissions.querySync({ name: "write", path }).state);
      console.log("write:", states.join());
    });`,
  });
  const permissions = { default: { read: true, sys: true, write: ["./out"] } };
  project.write({ "deno.json": JSON.stringify({ ...JSON.parse(project.read("deno.json")), permissions }) });
  await project.expectTest(["-RS"], 0, "3 matched", "write: prompt,prompt");
  await project.expectTest([`--allow-read=.,${REPO}`, "-S", "mail_test.ts"], 0, "1 matched");
  await project.expectTest(["-P"], 0, "3 matched", "write: granted,prompt");
});

Deno.test("test tells bad input from drift", async () => {
  using project = await recordedShop();
  await project.expectTest(["--paralel"], 2, "Neither tracelock nor `deno test` takes these arguments");
  await project.expectTest(["--reporter", "htm"], 2, `Did you mean "html"?`);
  project.edit(MAIL_TRACE, "# end", "");
  await project.expectTest(["mail_test.ts"], 2, "it is cut off");
  project.write({ "tracelock.config.ts": config("{ al: true }") });
  await project.expectTest([], 2, `Did you mean "all"?`);
});

Deno.test("Ctrl-C stops the tests and keeps what has finished", async () => {
  using project = new CliProject({
    ...SHOP,
    "slow_test.ts": `Deno.test("slow", () => new Promise(() => {
      console.log("pid " + Deno.pid + " hangs");
      setInterval(() => {}, 1000);
    }));`,
  });
  const run = project.start(["test", "--no-check"]);
  const pid = Number(/pid (\d+) hangs/.exec(await run.until(" hangs"))[1]);
  expectCode(await run.interrupt(), 130, "3 missing");
  assert.throws(() => Deno.kill(pid, "SIGCONT"), Deno.errors.NotFound);
  await project.expect(["accept"], 0, "Accepted the flow of 3 tests");
  assert.ok(project.exists(MAIL_TRACE));
});

Deno.test("test --watch reports after each change, on the tests that it affects", async () => {
  using project = await recordedShop();
  const run = project.start(["test", "--watch", "--no-check", "--reporter", "json=report.json"]);
  try {
    await run.until("3 matched");
    project.edit(...SWAP);
    assert.doesNotMatch(await run.until("2 drifted | 1 cause"), /greets/);
    project.edit(...WAVE);
    await run.until("3 drifted | 2 causes");
  } finally {
    assert.equal((await run.interrupt()).code, 130);
  }
});
