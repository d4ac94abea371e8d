// The main path. CI also runs this file on the oldest supported Deno.

import assert from "node:assert/strict";
import { expectCode } from "./project.ts";
import { entries, shop, SNAPSHOT, swapCalls, withoutMarks } from "./shop.ts";

const UPDATE = "deno test -A --preload ./tracelock.config.ts ./shop_test.ts -- --update";

Deno.test("missing, record, match, drift, update", async () => {
  using project = shop();
  expectCode(await project.test(), 1, `"buys" has no snapshot yet. Record it:\n  ${UPDATE}`);
  assert.ok(!project.exists("__traces__"));

  expectCode(await project.deno(UPDATE.split(" ").slice(1)), 0, `tracelock: 1 recorded in ${SNAPSHOT}`);
  const recorded = "# tracelock 2\n\ntest buys\n  checkout (src/shop.ts)\n    reserve\n    charge\n\n# end\n";
  assert.equal(withoutMarks(project.read(SNAPSHOT)), recorded);
  assert.doesNotMatch(expectCode(await project.test(), 0).output, /tracelock/i);

  swapCalls(project);
  const message = `buys => ./shop_test.ts:3:6
error: TraceDriftError: The flow of "buys" has changed.

  \`checkout\` now calls \`charge\` before \`reserve\`

    checkout (src/shop.ts)
  -   reserve
      charge
  +   reserve

  checkout  src/shop.ts:3
  charge    src/shop.ts:2
  reserve   src/shop.ts:1

If that is intended, accept it:
  ${UPDATE}
`;
  expectCode(await project.test(), 1, message);
  assert.equal(withoutMarks(project.read(SNAPSHOT)), recorded);

  expectCode(await project.update(), 0, "1 updated");
  assert.deepEqual(entries(project), { buys: "checkout, charge, reserve" });
  expectCode(await project.test(), 0);
});

Deno.test("all four spellings of the update flag work", async () => {
  using project = shop();
  const hasOwnFlag = (await project.deno(["test", "--help"])).output.includes("--update-snapshots");
  for (const [args, env] of [
    [["--", "--update"]],
    [["--", "-u"]],
    [[], { TRACELOCK_UPDATE: "1" }],
    ...hasOwnFlag ? [[["-u"]]] : [],
  ]) {
    expectCode(await project.test(args, { env }), 0, "1 recorded");
    Deno.removeSync(project.path(SNAPSHOT));
  }
  expectCode(await project.test([], { env: { TRACELOCK_UPDATE: "0" } }), 1, "no snapshot yet");
});

Deno.test("with all, an untouched suite is traced, and failures point at the user's file", async () => {
  using project = shop(
    `Deno.test("buys", async (t) => {
      reserve();
      await t.step("pays", async (t) => { await t.step({ name: "twice", fn() { checkout(); } }); charge(); });
    });
    Deno.test(async function waits() { await new Promise((resolve) => setTimeout(() => resolve(charge()), 1)); });
    Deno.test({ name: "does nothing", sanitizeOps: true, sanitizeResources: true, permissions: "none", fn() {} });`,
    "{ all: true }",
  );
  await project.update();
  assert.deepEqual(entries(project), {
    buys: "reserve",
    "buys > pays": "charge",
    "buys > pays > twice": "checkout, reserve, charge",
    "does nothing": "",
    waits: "later: charge",
  });
  expectCode(await project.test(["--shuffle"]), 0);
  swapCalls(project);
  expectCode(
    await project.test(),
    1,
    "buys ... pays ... twice => ./shop_test.ts:5:51",
    "2 passed | 1 failed (2 steps)",
  );
});

Deno.test("without the preload, tests run untraced: a warning at home, a failure in CI", async () => {
  using project = shop();
  const message = "tracelock cannot trace shop_test.ts: setup() has not run.";
  expectCode(
    await project.deno(["test", "-A", "--no-check"]),
    0,
    `Warning: ${message}`,
    "--preload ./tracelock.config.ts",
  );
  expectCode(await project.deno(["test", "-A", "--no-check"], { env: { TF_BUILD: "True" } }), 1, message);
  // It may not read `CI`, and so cannot know that this is no CI run.
  expectCode(await project.deno(["test", "-RWN", "--no-check"], { env: { CI: "true" } }), 1, message);
});
