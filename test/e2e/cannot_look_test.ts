import assert from "node:assert/strict";
import { versionObstacle } from "../../src/runtime/deno.ts";
import { config, expectCode, Project } from "./project.ts";
import { entries, shop, SNAPSHOT, swapCalls } from "./shop.ts";

const TWO_TESTS = `
  Deno.test("buys", traced(() => { console.log("ran", checkout()); }));
  Deno.test("pays", traced(() => { console.log("ran", charge()); }));`;
const PRELOAD = ["--no-check", "--preload", "./tracelock.config.ts"];

const count = (text, part) => text.split(part).length - 1;

/** The bodies run, the cause is told once, and it is a failure only in CI or on update, which writes nothing. */
async function expectBlind(project, args, cause, remedy) {
  const runs = [[[], {}, 0], [[], { CI: "true" }, 1], [["--", "-u"], {}, 1]];
  for (const [more, env, code] of runs) {
    const { output } = expectCode(
      await project.deno(["test", ...args, ...more], { env }),
      code,
      cause,
      remedy,
    );
    assert.equal(count(output, "tracelock cannot trace shop_test.ts"), 1, output);
    assert.ok(count(output, "ran ") >= 2, output);
  }
  assert.ok(!project.exists("__traces__"));
}

Deno.test("no preload", async () => {
  using project = shop(TWO_TESTS);
  await expectBlind(
    project,
    ["-A", "--no-check"],
    "setup() has not run",
    "deno test -A --preload ./tracelock.config.ts",
  );
  expectCode(await project.deno(["test", "--no-check", "--allow-env"]), 0, "setup() has not run");
  const retried = await project.deno(["test", "-A", "--no-check", "--retry=1"], { env: { CI: "true" } });
  expectCode(retried, 1, /ERRORS[^]*setup\(\) has not run/, "0 passed");
});

Deno.test("with no preload, a test is told however it ends, unless it is skipped or fails by itself", async () => {
  const bodies = {
    callback: ["(t, done) => { setTimeout(done, 1); }", 1, "setup() has not run"],
    refusal: [`(t, done) => { setTimeout(done, 1, new Error("its own")); }`, 1, "its own"],
    thenable: [`() => ({ then: (_, reject) => reject(new Error("its own")) })`, 1, "its own"],
    skipped: ["(t) => { t.skip(); }", 0, "0 failed"],
  };
  using project = new Project();
  for (const [name, [body, code, text]] of Object.entries(bodies)) {
    project.write({
      "a_test.js":
        `import { test } from "node:test"; import { traced } from "tracelock"; test("${name}", traced(${body}));`,
    });
    const { output } = expectCode(
      await project.deno(["test", "-A", "--no-check"], { env: { CI: "1" } }),
      code,
      text,
    );
    assert.equal(output.includes("setup() has not run"), name === "callback", output);
  }
});

Deno.test("a missing permission", async () => {
  using project = shop(TWO_TESTS);
  await expectBlind(project, ["-RWE", ...PRELOAD], "it lacks a permission", "Add --allow-sys to");
  await expectBlind(project, ["-WES", ...PRELOAD], "it lacks a permission", "Add --allow-read to");
  // It cannot tell whether this is CI, so it must not pass.
  expectCode(await project.deno(["test", "-RWS", ...PRELOAD]), 1, "Add --allow-env to");
  expectCode(await project.deno(["test", "-RES", ...PRELOAD, "--", "-u"]), 1, "Add --allow-write to");
});

Deno.test("the smallest permissions that work", async () => {
  using project = shop(TWO_TESTS, `{ exclude: ["generated/**"] }`);
  const least = ["test", "--allow-read=.", "--allow-env=CI,TRACELOCK*", "--allow-sys", ...PRELOAD];
  const env = { CI: "true" };
  expectCode(
    await project.deno([...least, "--allow-write=__traces__", "--", "-u"], { env }),
    0,
    "2 recorded",
  );
  expectCode(await project.deno(least, { env }), 0);
  swapCalls(project);
  expectCode(await project.deno(least, { env }), 1, "now calls `charge` before `reserve`");
});

Deno.test("too old a Deno", () => {
  assert.deepEqual(versionObstacle("2.8.3"), {
    cause: "it needs Deno 2.9 or later, and this is 2.8.3",
    remedy: "Run `deno upgrade`.",
  });
  assert.ok(versionObstacle("1.46.0"));
  for (const version of ["2.9.0", "2.10.1", "3.0.0"]) assert.equal(versionObstacle(version), undefined);
});

Deno.test("deno test --coverage, whose report stays whole", async () => {
  using project = shop(TWO_TESTS);
  await expectBlind(
    project,
    ["-A", "--coverage=cov", ...PRELOAD],
    "`deno test --coverage` is on",
    "tracelock test --coverage",
  );
  expectCode(await project.deno(["test", "-A", "--coverage=whole", ...PRELOAD]), 0);
  assert.match(
    expectCode(await project.deno(["coverage", "--lcov", "whole"]), 0).stdout,
    /SF:.*src\/shop\.ts\n(?:.*\n)*?FNDA:[1-9]\d*,checkout/,
  );
});

Deno.test("a module that was loaded before the hook", async () => {
  using project = shop(TWO_TESTS, "", { "tracelock.config.ts": `import "./src/shop.ts";\n${config()}` });
  await expectBlind(
    project,
    ["-A", ...PRELOAD],
    `in "src/shop.ts" ran with no probes`,
    `add "src/shop.ts" to "exclude"`,
  );
});

Deno.test("an escape late in a file, where every trace matches, still fails it", async () => {
  using project = shop(
    `import { late } from "./src/late.ts";
    for (let i = 0; i < 20; i++) Deno.test("test " + i, traced(() => { i === 19 && Deno.env.has("LATE") && late(); }));`,
    "",
    {
      "src/late.ts": "export function late() {}",
      "tracelock.config.ts": `import "./src/late.ts";\n${config()}`,
    },
  );
  await project.update();
  expectCode(
    await project.test([], { env: { CI: "1", LATE: "1" } }),
    1,
    "`late` in \"src/late.ts\" ran with no probes",
  );
});

Deno.test("an escape is seen though the configuration has made the same call, or a test has faked ticks", async () => {
  const cases = { idle: "", again: "used()", faked: "process.nextTick = () => {}; unused()" };
  const tests = Object.entries(cases).map(([name, body]) => [
    `${name}_test.js`,
    `import { unused, used } from "./early.js";
    Deno.test("first", () => {});
    Deno.test("second", () => { ${body}; });`,
  ]);
  using project = new Project({
    "early.js": "export function used() {} export function unused() {}",
    "tracelock.config.ts": `import { used } from "./early.js"; used(); ${config("{ all: true }")}`,
    ...Object.fromEntries(tests),
  });
  expectCode(
    await project.test(["--", "-u"]),
    1,
    "2 recorded in __traces__/idle_test",
    "cannot trace again_test.js: `used` in \"early.js\" ran with no probes",
    "cannot trace faked_test.js: `unused` in \"early.js\" ran with no probes",
  );
});

Deno.test("a package.json of type commonjs, under which the hook never fires", async () => {
  using project = shop(TWO_TESTS, "", { "package.json": `{ "type": "commonjs" }` });
  project.edit("deno.json", `"lock"`, `"nodeModulesDir":"none","lock"`);
  await expectBlind(project, ["-A", ...PRELOAD], "the load hook saw no module at all", "drop --no-check");
});

Deno.test("a module that our parser rejects runs untouched", async () => {
  const odd = `import defer * as shop from "./shop.ts"; export const odd = () => 6 + shop.checkout();`;
  using project = shop(
    `import { odd } from "./src/odd.js"; console.log("got", await odd());${TWO_TESTS}`,
    "",
    { "src/odd.js": odd },
  );
  await expectBlind(
    project,
    ["-A", ...PRELOAD],
    /got 7[^]*cannot put probes into "src\/odd.js"/,
    `Add "src/odd.js" to "exclude"`,
  );
  project.write({ "tracelock.config.ts": config(`{ exclude: ["src/odd.js"] }`) });
  await project.update();
  assert.equal(entries(project).pays, `options: {"exclude":["src/odd.js"]}, charge`);
});

Deno.test("TRACELOCK=off runs untraced and says nothing, even in CI", async () => {
  using project = shop(TWO_TESTS, "{ all: true }");
  const env = { TRACELOCK: "off", CI: "true" };
  for (const run of [
    await project.test(["--", "-u"], { env }),
    await project.deno(["test", "-A", "--no-check"], { env }),
  ]) {
    assert.doesNotMatch(expectCode(run, 0, "2 passed").output, /tracelock/i);
  }
  assert.ok(!project.exists(SNAPSHOT) && !project.exists(".tracelock"));
});

Deno.test("a test that has an entry but ran untraced is named", async () => {
  using project = shop();
  await project.update();
  project.edit("shop_test.ts", "traced(()", "(()");
  expectCode(
    await project.update(),
    0,
    `1 test with an entry in ${SNAPSHOT} ran untraced or with \`snapshot: false\`, such as "buys"`,
  );
  assert.ok(entries(project).buys);
});

Deno.test("tests that all cannot reach", async () => {
  using project = shop(
    `import { check } from "./test_utils.ts"; check("buys", () => { checkout(); });`,
    "{ all: true }",
    {
      "test_utils.ts": `export { test as check } from "node:test";`,
    },
  );
  expectCode(
    await project.test([], { env: { CI: "1" } }),
    1,
    "its tests are declared where it cannot wrap them",
  );
});

Deno.test("drift that was judged with no reading is withdrawn if the last one shows an escape", async () => {
  const names = Array.from({ length: 30 }, (_, index) => `test ${index}`);
  using project = new Project({
    "early.ts": "export function early() {}",
    "lib.ts": "export function work() {}\nexport function other() {}",
    "tracelock.config.ts": `import "./early.ts";\n${config("{ all: true }")}`,
    "many_test.ts": `import { early } from "./early.ts"; import { other, work } from "./lib.ts";
      for (const [index, name] of ${JSON.stringify(names)}.entries()) Deno.test(name, () => { work(); });`,
  });
  await project.update();
  project.edit("many_test.ts", "work();", "if (index < 20) other(); else early();");
  const { stdout } = await project.cli(["test", "--no-check", "--reporter=json"]);
  const statuses = new Map(JSON.parse(stdout).tests.map(({ name, status }) => [name, status]));
  assert.deepEqual(
    names.map((name) => statuses.get(name)),
    names.map((_, index) => index < 10 ? "drifted" : "untraced"),
  );
});
