import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { html } from "../../reporters/html/mod.ts";
import { call } from "../../src/reduce/trace.ts";
import { expectCode, Project } from "../e2e/project.ts";
import { browserTest } from "./chromium.ts";
import {
  bushy,
  CHARGE_FIRST,
  deep,
  drifted,
  driftedWith,
  fn,
  MARKUP_NAMES,
  RESERVE_FIRST,
  runOf,
  traceOf,
  troubledRun,
  verdict,
  wide,
  written,
} from "./flows.ts";
import { brokenRule, comparedRun, IDLE_RULES, inlined, LONG_SQL, lostWhere, runWith } from "./runs.ts";

const SOURCE = "// Takes the money.\nexport function checkout() {\n  charge();\n}\n\nfunction other() {}\n";

function shopRun() {
  const send = (awaited) =>
    traceOf(fn("notify", "src/mail.ts", call({ name: "send", file: "src/mail.ts", awaited })));
  const tests = [
    drifted("buys a kettle", RESERVE_FIRST, CHARGE_FIRST),
    drifted(
      "buys two mugs",
      ...[RESERVE_FIRST, CHARGE_FIRST].map(({ steps }) => traceOf(fn("login", "src/user.ts"), ...steps)),
    ),
    drifted("mails a receipt", send(true), send(false)),
    verdict("prices tea", "matched"),
  ];
  // With one impact, the wider cause comes first.
  for (const change of tests.flatMap(({ changes }) => changes)) change.impact = "behaviour";
  return runOf(tests);
}

browserTest("the HTML report", async (t, browser) => {
  // One tab serves all the steps, since a new one takes longer than most of them.
  await using page = await browser.newPage({ offline: true });
  using folder = new Project();
  let address;
  let reports = 0;
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));

  // A locator would have Playwright load its own large script into each report.
  const texts = (selector) =>
    page.evaluate(
      (selector) => Array.from(document.querySelectorAll(selector), (e) => e.textContent),
      selector,
    );
  const count = async (selector) => (await texts(selector)).length;
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };

  /** Opens a report from a file. It must raise no error, break no rule of its policy and ask for nothing. */
  async function visit(path, check) {
    address = pathToFileURL(path).href;
    faults.length = 0;
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.emulateMedia({ colorScheme: "light" });
    await page.goto(address);
    assert.deepEqual(faults, []);
    await check();
    assert.deepEqual(faults, []);
  }

  const step = (name, report, check, source = SOURCE) =>
    t.step(name, () => {
      const file = `report${reports++}.html`;
      folder.write({ [file]: written(html, report, () => source) });
      return visit(folder.path(file), check);
    });

  await step(
    "opens on the widest cause, with the change marked and opened",
    shopRun(),
    async () => {
      assert.deepEqual(await texts("h1, h2"), [
        "3 tests changed flow, from 2 causes",
        "checkout now calls charge before reserve",
      ]);
      assert.deepEqual(await texts("summary .status"), ["Causes", "Drifted", "Matched"]);
      const [checkout, total, reserve, charge] = [
        "checkout (src/checkout.ts)",
        "Cart.total (src/cart.ts)",
        "await reserve (src/stock.ts)",
        "await charge (src/pay.ts)",
      ];
      assert.deepEqual(await texts(".before .line"), [checkout, total, reserve, "lock", charge]);
      assert.deepEqual(await texts(".after .line"), [checkout, total, charge, reserve, "lock"]);
      assert.deepEqual(await texts(".marked .sign"), ["−", "−", "+", "+"]);
      const [left, right] = [
        await page.locator(".before").first().boundingBox(),
        await page.locator(".after").first().boundingBox(),
      ];
      assert.ok(left.y === right.y && left.x + left.width <= right.x);

      assert.deepEqual(await texts("svg .message.added"), ["+ await reserve", "+ lock"]);
      assert.deepEqual(await texts("svg .loop, svg .outside"), ["pay.example", "loop 3 times"]);
      assert.deepEqual(await texts("figcaption, .excerpt pre"), [
        "src/checkout.ts:2",
        SOURCE.slice(0, SOURCE.indexOf("\nfunction")),
      ]);
      assert.deepEqual(await texts(".here"), ["export function checkout() {\n"]);
      assert.deepEqual(await texts(".accept code"), ["tracelock accept"]);
      assert.ok(!(await page.content()).includes("/home/someone"));
    },
  );

  await t.step("is what the command writes after a real edit", async () => {
    const source = (body) => `function a() {}\nfunction b() {}\n\nexport function run() {\n  ${body}\n}\n`;
    using project = new Project({
      "run.ts": source("a(); b();"),
      "run_test.ts": `import { run } from "./run.ts";\nDeno.test("runs", () => run());\n`,
    });
    const test = (...args) => project.cli(["test", "--all", ...args, "--no-check"]);
    expectCode(await test("-u"), 0);
    project.write({ "run.ts": source("b(); a();") });
    expectCode(await test("--reporter", "html"), 1);
    await visit(project.path(".tracelock/report.html"), async () => {
      assert.deepEqual(await texts("h2, .excerpt pre"), [
        "run now calls b before a",
        "export function run() {\n  b(); a();\n}\n",
      ]);
    });
  });

  await step("answers the mouse and the address bar", shopRun(), async () => {
    await page.getByRole("treeitem", { name: "Cart.total" }).click();
    assert.deepEqual(await texts("[aria-level='3'].same .line"), ["3× priceOf", "3× priceOf"]);
    await page.getByRole("treeitem", { name: "checkout" }).click();
    assert.equal(await page.getByRole("treeitem").count(), 1);
    await page.getByRole("button", { name: "buys two mugs" }).click();
    assert.equal((await texts(".after .line"))[0], "login (src/user.ts)");

    await page.getByRole("link", { name: "no longer awaits" }).click();
    await page.getByRole("heading", { name: "no longer awaits" }).waitFor();
    await page.reload();
    assert.deepEqual(await texts(".changed .line"), ["await send", "send"]);
    assert.deepEqual(await texts("mark"), ["await"]);
    await page.goBack();
    await page.getByRole("heading", { name: "now calls" }).waitFor();
  });

  await step("works from the keyboard alone", shopRun(), async () => {
    await press("j");
    assert.deepEqual(await texts("h2"), ["notify no longer awaits send"]);
    await press("j", "k", "c", "ArrowDown", "ArrowRight", "ArrowRight");
    assert.deepEqual(await texts(":focus .after"), ["3× priceOf"]);
    await press("ArrowLeft", "ArrowLeft", "ArrowDown");
    assert.deepEqual(await texts(":focus .before"), ["−await reserve (src/stock.ts)"]);
    await press("Home", "Enter");
    assert.deepEqual(await texts(".after"), ["checkout (src/checkout.ts)"]);

    await press("/", ..."TEA pri", "Enter");
    assert.deepEqual(await texts("nav a > span, h2"), ["prices tea", "prices tea"]);
    await press("Escape", "/", ..."mail.ts");
    assert.deepEqual(await texts("nav a > span"), ["notify no longer awaits send", "mails a receipt"]);
    await press("x");
    assert.deepEqual(await texts("nav"), ["Nothing matches."]);
  });

  await step("is light or dark, and fits a phone", shopRun(), async () => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await background(), "rgb(255, 255, 255)");
    await page.emulateMedia({ colorScheme: "dark" });
    assert.equal(await background(), "rgb(16, 19, 24)");
    await press("t");
    assert.equal(await background(), "rgb(255, 255, 255)");
    await page.setViewportSize({ width: 360, height: 700 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    assert.equal(await page.locator(".cell:visible").count(), await count(".row"));
  });

  await step("runs no script but its own", shopRun(), async () => {
    const refusal = page.waitForEvent("console");
    await assert.rejects(page.addScriptTag({ content: "document.title = 'broken'" }));
    await refusal;
    assert.match(faults.splice(0).join(), /TrustedScript|Content Security Policy/);
    assert.match(
      await page.locator("meta[http-equiv]").getAttribute("content"),
      /^default-src 'none'; script-src 'sha256-[^ ]+';/,
    );
  });

  const arm = { name: "checkout", file: "src/checkout.ts", label: "if (cart.coupon) then", mark: "1" };
  const branched = runOf([drifted("has a coupon", RESERVE_FIRST, { ...RESERVE_FIRST, arms: [arm] })]);
  await step(
    "shows a change of branch, and does without a source that is gone",
    branched,
    async () => {
      assert.deepEqual(await texts(".added .line"), ["checkout: if (cart.coupon) then (src/checkout.ts)"]);
      assert.deepEqual(await texts(".excerpt"), ["src/checkout.ts:2"]);
    },
    null,
  );

  await step("shows all else that needs attention", troubledRun(), async () => {
    const seen = [];
    for (let item = 0; item < 8; item++, await press("j")) {
      seen.push(await texts("main .status, h2, pre, .row:first-child"));
    }
    assert.deepEqual(seen, [
      ["Problems", "merge_test.ts", "Line 4 is a merge conflict marker."],
      ["Errors", "has a twin", "Two tests have this name."],
      ["Untraced", "is unseen", "Add --allow-sys."],
      ["Failed", "asserts", "Expected 1\n  but got 2"],
      ["No snapshot", "is new", "checkout (src/checkout.ts)"],
      ["Obsolete", "was deleted"],
      ["Removed", "was pruned"],
      ["Unchecked", "lost its wrapper"],
    ]);
  });

  const mixed = runWith([inlined("tolerated"), lostWhere()], { ...brokenRule(), idleRules: IDLE_RULES });
  await step(
    "puts a broken rule first, and then the causes by impact",
    mixed,
    async () => {
      assert.deepEqual(await texts("nav .badge"), ["rule", "behaviour", "refactor"]);
      assert.deepEqual(await texts("h2, .outline > div, figcaption"), [
        "charge starts before authorize has finished",
        "checkout (src/checkout.ts:2)",
        "charge (src/pay.ts:1)",
        "src/checkout.ts:3",
      ]);
      assert.match((await texts(".caveats"))[0], /refnud ran. The nearest name that did is refund/);
      await press("j");
      assert.deepEqual(await texts(".marked .outside"), [LONG_SQL, LONG_SQL.replace(" WHERE owner = ?", "")]);
      assert.match((await texts("svg .message.removed"))[0], /WHERE owner = \?$/);
      await page.setViewportSize({ width: 360, height: 700 });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      await press("j");
      assert.deepEqual(await texts(".eyebrow, h2"), [
        "refactorCause 2 of 2 · 80 tests, tolerated",
        "skip was inlined into a and b",
      ]);
    },
  );

  const update = (sign) =>
    `postgres UPDATE stock SET units = units ${sign} ? WHERE (stock.sku = ? AND stock.units >= ?) RETURNING cents`;
  const throughFiles = (name) =>
    traceOf(
      [..."abcdefgh"].reduce(
        (step, file) => fn("passItOn", `src/${file}.ts`, step),
        call({ kind: "effect", name }),
      ),
    );
  await step(
    "points at the word that changed in a statement, far to the right in a diagram",
    runOf([drifted("reserves", throughFiles(update("-")), throughFiles(update("+")))]),
    async () => {
      assert.deepEqual(await texts(".changed .outside"), [update("-"), update("+")]);
      assert.deepEqual(await texts("mark"), ["-", "+"]);
      assert.match((await texts("h2"))[0], / WHERE … = \? AND /);
      const labels = await page.evaluate(() => {
        const frame = document.querySelector(".diagram").getBoundingClientRect();
        return Array.from(document.querySelectorAll(".message:is(.added, .removed) text"), (label) => {
          const { left, right } = label.getBoundingClientRect();
          return [label.firstChild.textContent, frame.left < left && right < frame.right];
        });
      });
      assert.deepEqual(labels, [
        ["− postgres UPDATE stock SET units = units - ? WHERE (stock.sku = …", true],
        ["+ postgres UPDATE stock SET units = units + ? WHERE (stock.sku = …", true],
      ]);
    },
  );

  const untold = { status: "violated", before: undefined, after: undefined };
  await step(
    "shows the lines and the source of a cause whose test has no traces",
    runOf([drifted("buys a kettle", RESERVE_FIRST, CHARGE_FIRST, untold)]),
    async () => {
      assert.match((await texts(".outline > .added")).join(), /await (charge|reserve)/);
      assert.deepEqual(await texts(".picker span, figcaption"), ["buys a kettle", "src/checkout.ts:2"]);
    },
  );

  await step("tells of a comparison in its own words", comparedRun(), async () => {
    assert.deepEqual(await texts(".accept, .aside"), [
      "Compared with main at 0123456",
      "Set aside",
      "Failed at the base",
      "Only in the work tree",
      "Only at the base",
    ]);
    assert.doesNotMatch(await page.locator("body").innerText(), /snapshot|accept/i);
  });

  const steady = [verdict("prices tea", "matched")];
  for (const [report, expected] of [
    [runOf(steady), /^✓No flow changed1 test made the same calls/],
    [runOf(steady, { ok: false }), /^!The run failed/],
    [runOf([]), /^∅No test was traced.*tracelock test --all -u/],
  ]) {
    await step(
      `has an empty state: ${expected}`,
      report,
      async () => assert.match((await texts("main"))[0], expected),
    );
  }

  const markup = MARKUP_NAMES.join(" ").slice(0, 250);
  const marked = runOf(MARKUP_NAMES.map(driftedWith), {
    acceptCommand: markup,
    problems: [{ file: markup, message: markup }],
  });
  await step("keeps names, values and sources as text", marked, async () => {
    for (const { tests: [{ name }] } of marked.causes) {
      assert.deepEqual(await texts("h2 code, h3 b"), [name, name, name]);
      assert.deepEqual(await texts(".added .line"), [`${name} throws ${name} ← ${name}`]);
      assert.ok((await texts("svg .party")).at(-1).endsWith(name));
      assert.deepEqual(await texts(".here"), [`${markup}\n`]);
      assert.equal(await count("body :is(img, script, br), h1 ~ h1"), 0);
      await press("j");
    }
    assert.deepEqual(await texts(".accept code, h2, pre"), [markup, markup, markup]);
  }, `\n${markup}`);

  const many = Array.from({ length: 5_000 }, (_, index) => {
    const own = (...steps) =>
      traceOf(fn(`prepare${index}`, "a.ts"), fn(`caller${index < 4_000 ? 0 : index}`, "a.ts", ...steps));
    return drifted(`order ${index}.`, own(...RESERVE_FIRST.steps), own());
  });
  await step(
    "holds few elements with 5,000 tests, yet finds each",
    runOf(many),
    async () => {
      const assertSmall = async () => assert.ok(await count("*") < 1_000);
      assert.deepEqual(await texts(".total"), ["1,001", "5,000"]);
      await assertSmall();
      await page.getByRole("searchbox").fill("order");
      await assertSmall();
      await page.getByRole("searchbox").fill("order 4999.");
      await press("Enter", "j");
      assert.deepEqual(await texts("h2"), ["order 4999."]);
      assert.equal((await texts(".after .line"))[0], "prepare4999 (a.ts)");
      await press("Escape");
      await page.getByRole("button", { name: "Show 100 more of 971" }).click();
      assert.equal(await count("[open] a"), 130);
    },
  );

  const shapes = [deep, bushy, wide];
  const vast = runOf(
    shapes.map((shape) => drifted(shape.name, shape("old"), shape("new"), { file: `${shape.name}_test.ts` })),
  );
  await step("reaches the change in a vast trace, in few rows", vast, async () => {
    for (const { name } of shapes) {
      await page.getByRole("searchbox").fill(`${name}_test`);
      await press("Enter");
      assert.deepEqual(await texts(".marked .line"), ["old", "new"], name);
      assert.deepEqual(
        await texts("svg .message:is(.added, .removed)"),
        ["− old", "+ new"],
        name,
      );
      assert.ok(await count(".row") < 100, name);
    }
    await page.getByRole("treeitem", { name: "18,998 unchanged steps" }).click();
    assert.equal(await page.getByRole("treeitem", { name: "18,898 more steps" }).count(), 1);
    assert.ok(written(html, vast).length < 1_000_000);
  });
});
