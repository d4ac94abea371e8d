import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { copyWorkTree } from "../packaging/work_tree.ts";
import { expectCode, Project, REPO } from "./project.ts";
import { entries, IMPORTS, shop, SNAPSHOT, swapCalls, withoutMarks } from "./shop.ts";

const test = (name, body = "checkout();") =>
  `Deno.test(${JSON.stringify(name)}, traced(async (t) => { ${body} }));\n`;
const setTests = (project, ...tests) => project.write({ "shop_test.ts": IMPORTS + tests.join("") });
const names = (project) => Object.keys(entries(project));

Deno.test("only a complete update removes the entries of deleted tests", async () => {
  using project = shop(test("a", `await t.step("old step", () => {});`) + test("b") + test("gone"));
  await project.update();
  const before = project.read(SNAPSHOT);
  const [a, b] = [test("a", ""), test("b")];
  const incomplete = [
    [[a, b], ["--filter", "a"], 0],
    [[a, b.replace("Deno.test", "Deno.test.ignore")], [], 0],
    [[test("a", `await t.step({ name: "old step", ignore: true, fn() {} });`), b], [], 0],
    [[a.replace("Deno.test", "Deno.test.only"), b], [], 1],
    [[a, test("b", "charge(); throw new Error('its own');")], [], 1],
    [[test("a", "throw new Error('its own');"), b], ["--fail-fast"], 1],
    [[a, b, "throw new Error('at the top level');"], [], 1],
  ];
  for (const [tests, args, code] of incomplete) {
    setTests(project, ...tests);
    expectCode(await project.test([...args, "--", "-u"]), code);
    assert.equal(project.read(SNAPSHOT), before, tests.join(""));
  }
  setTests(project, a, b);
  expectCode(await project.test(), 0);
  assert.equal(project.read(SNAPSHOT), before);
  expectCode(await project.update(), 0, "2 removed");
  assert.deepEqual(names(project), ["a", "b"]);
});

Deno.test("a test that is declared only on another platform keeps its entry", async () => {
  using project = shop(`${test("a")} if (Deno.env.has("ELSEWHERE")) ${test("b")}`);
  await project.update([], { env: { ELSEWHERE: "1" } });
  await project.update();
  assert.deepEqual(names(project), ["a", "b"]);
});

Deno.test("a failing test reports its own error, and neither it nor its parent is recorded", async () => {
  using project = shop(
    test(
      "a",
      `await t.step("bad", () => { throw new RangeError("its own"); }); await t.step("good", charge);`,
    ),
  );
  const { output } = expectCode(await project.test(["--", "-u"]), 1, "RangeError: its own");
  assert.doesNotMatch(output, /TraceDriftError/);
  assert.deepEqual(entries(project), { "a > good": "charge" });
});

Deno.test("an update with no change leaves the file untouched, however it was saved", async () => {
  using project = shop(test("café"));
  await project.update();
  const saved = Buffer.from(
    `\ufeff${project.read(SNAPSHOT).normalize("NFD").replaceAll("\n", " \r\n").trimEnd()}`,
    "utf16le",
  );
  project.write({ [SNAPSHOT]: saved });
  const { ino, mtime } = Deno.statSync(project.path(SNAPSHOT));
  expectCode(await project.test(), 0);
  await project.update();
  const after = Deno.statSync(project.path(SNAPSHOT));
  assert.deepEqual([after.ino, after.mtime], [ino, mtime]);
});

Deno.test("retries and repeats use one key, and real drift fails every attempt", async () => {
  using project = shop(
    `let tries = 0;${test("flaky", `await t.step("step", checkout); if (++tries === 1) throw new Error();`)}`,
  );
  await project.update(["--retry=2"]);
  assert.deepEqual(names(project), ["flaky", "flaky > step"]);
  setTests(project, test("flaky", `await t.step("step", checkout);`));
  expectCode(await project.test(["--repeats=2"]), 0);
  swapCalls(project);
  expectCode(await project.test(["--retry=2"]), 1, "now calls `charge` before `reserve`");
});

Deno.test("two tests of one name have an entry each, in any order", async () => {
  const [first, second] = [test("same", "reserve();"), test("same", "charge();")];
  using project = shop(first + second);
  await project.update(["--shuffle=1"]);
  assert.deepEqual(entries(project), { same: "reserve", "same #2": "charge" });
  for (const seed of [2, 3]) expectCode(await project.test([`--shuffle=${seed}`]), 0);
  setTests(project, second, first);
  expectCode(await project.test(), 0);
  setTests(project, second, second);
  expectCode(await project.test(), 1, "1 passed | 1 failed");
});

Deno.test("rows of one title are numbered as they are declared, and a clash of given names is an error", async () => {
  using project = shop(
    `${test("row", "")}
    Deno.test.each([1, 2, 2])("row", traced((n) => { n > 1 ? charge() : reserve(); }));
    Deno.test.each([[{ a: 1 }, 1], [{ a: 2 }, 1], [{ a: 1 }, 2]])("%j", traced((_, n) => { n > 1 && charge(); }));`,
  );
  await project.update(["--shuffle=1"]);
  assert.deepEqual(entries(project), {
    row: "",
    "row #2": "reserve",
    "row #3": "charge",
    "row #4": "charge",
    "{\"a\":1}": "",
    "{\"a\":1} #2": "charge",
    "{\"a\":2}": "",
  });
  setTests(project, `Deno.test.each([1, 2])("row %d", traced(() => {}, { name: "one" }));`);
  expectCode(await project.test(["--", "-u"]), 1, `Two tests are both called "one"`, "traced(fn, { name })");
  assert.ok(!names(project).includes("one"));
});

Deno.test("any name can be a key", async () => {
  const awkward = [
    "line\nbreak",
    "cr\r",
    `"quoted"`,
    "  leading",
    "trailing ",
    "😀",
    "__proto__",
    "# end",
    "test x",
    "<<<<<<< HEAD",
    "\\u{41}",
  ];
  using project = shop(
    awkward.map((name) => test(name)).join("") + `Deno.test("x", traced(() => {}, { name: "a\\nb" }));`,
  );
  await project.update();
  assert.equal(names(project).length, awkward.length + 1);
  expectCode(await project.test(), 0);
});

Deno.test("an unreadable snapshot fails every test, and an update does not write over it", async () => {
  using project = shop();
  await project.update();
  project.edit(SNAPSHOT, "    charge", "<<<<<<< HEAD\n    charge");
  const conflicted = project.read(SNAPSHOT);
  for (const args of [[], ["--", "-u"]]) {
    expectCode(
      await project.test(args),
      1,
      `Cannot read snapshot "${SNAPSHOT}": line 6 is a merge conflict marker`,
    );
  }
  assert.equal(project.read(SNAPSHOT), conflicted);
});

Deno.test("a snapshot that cannot be written fails the run", async () => {
  using project = shop(test("a", `Deno.writeTextFileSync("__traces__", "in the way");`));
  expectCode(
    await project.test(["--", "-u"]),
    1,
    `Cannot write snapshot "${SNAPSHOT}"`,
    "the folder can be written to",
  );
});

Deno.test("a long trace gets an exact diff, and an edit moves only the lines of its function", async () => {
  const busy = `import { charge, checkout, reserve } from "./shop.ts";
    export function busy() { for (let i = 1; i < 400; i++) { for (let j = 0; j < i; j++) charge(); reserve(); } checkout(); }`;
  using project = shop(
    `import { busy } from "./src/busy.ts"; Deno.test("long", { permissions: "none" }, traced(busy));`,
    "",
    { "src/busy.ts": busy },
  );
  await project.update();
  const before = project.read(SNAPSHOT);
  assert.ok(before.split("\n").length < 20);
  expectCode(await project.test(), 0);

  swapCalls(project);
  const { output } = expectCode(await project.test(), 1, "`checkout` now calls `charge` before `reserve`");
  assert.ok(output.split("\n").length < 50, output);
  await project.update();
  assert.equal(
    withoutMarks(project.read(SNAPSHOT)),
    withoutMarks(before).replace("    reserve\n    charge\n", "    charge\n    reserve\n"),
  );
  assert.deepEqual(readdirSync(project.path("__traces__")), ["shop_test.ts.trace"]);
});

Deno.test("a test whose shared block is lost fails alone, and an update mends it", async () => {
  using project = shop(
    ["a", "b", "c"].map((name) => test(name, "setUp(); checkout();")).join("") + test("d"),
  );
  project.write({
    "src/set_up.ts":
      `import { charge, checkout } from "./shop.ts"; export function setUp() { checkout(); charge(); }`,
    "shop_test.ts": `import { setUp } from "./src/set_up.ts";${project.read("shop_test.ts")}`,
  });
  await project.update();
  const whole = project.read(SNAPSHOT);
  expectCode(await project.test(), 0);
  project.write({ [SNAPSHOT]: whole.replace(/# shared[^]*(?=# end)/, "") });
  expectCode(
    await project.test(),
    1,
    "1 passed | 3 failed",
    `line 4 needs the block "in setUp (src/set_up.ts)", which the file does not have`,
    "record that test again with --update",
  );
  await project.update();
  assert.equal(project.read(SNAPSHOT), whole);
});

Deno.test("runs at once corrupt nothing, and a damaged cache is rebuilt", async () => {
  using project = shop(["a", "b", "c"].map((name) => test(name)).join(""));
  await Promise.all(["a", "b", "c"].map((name) => project.update(["--filter", name])));
  assert.deepEqual(names(project), ["a", "b", "c"]);

  const slots = readdirSync(project.path(".tracelock/cache")).filter((name) => name !== "swept").map((name) =>
    `.tracelock/cache/${name}`
  );
  assert.equal(slots.length, 2);
  const whole = slots.map((slot) => project.read(slot));
  project.write({
    [slots[0]]: whole[0].replaceAll("checkout", "chockout"),
    [slots[1]]: whole[1].slice(0, 200),
  });
  expectCode(await project.test(), 0);
  assert.deepEqual(slots.map((slot) => project.read(slot)), whole);
});

Deno.test("the cache outlives a new install of the same code, and not an edit to it", async () => {
  using project = shop();
  using copy = copyWorkTree();
  project.edit("deno.json", pathToFileURL(REPO).href.replace(/\/$/, ""), pathToFileURL(copy.root).href);
  const instrumenter = "src/instrument/instrument.ts";
  const cache = () =>
    readdirSync(project.path(".tracelock/cache")).map((name) => project.read(`.tracelock/cache/${name}`));
  await project.update();
  const before = cache();
  copy.write({ [instrumenter]: copy.read(instrumenter) });
  expectCode(await project.test(), 0);
  assert.deepEqual(cache(), before);
  copy.write({ [instrumenter]: `${copy.read(instrumenter)};` });
  expectCode(await project.test(), 0);
  assert.notDeepEqual(cache(), before);
});

Deno.test("the cache is the user's, or else a folder of the project that git ignores", async () => {
  using project = shop();
  using caches = new Project();
  const { denoDir } = JSON.parse((await project.deno(["info", "--json"])).stdout);
  const env = { TRACELOCK_CACHE: undefined, XDG_CACHE_HOME: caches.root, DENO_DIR: denoDir };
  await project.update([], { env });
  assert.ok(caches.exists("tracelock") && !project.exists(".tracelock"));
  const narrow = ["test", "-RES", "--allow-write=.", "--no-check", "--preload", "./tracelock.config.ts"];
  expectCode(await project.deno(narrow, { env }), 0);
  assert.equal(project.read(".tracelock/.gitignore"), "*\n");
});

Deno.test("the bytes depend neither on the checkout's path nor on the working folder", async () => {
  using one = shop();
  using two = shop();
  Deno.symlinkSync(two.root, one.path("link é"));
  await one.update(["shop_test.ts"]);
  await one.deno([
    "test",
    "-A",
    "--no-check",
    "--preload",
    "../tracelock.config.ts",
    "../shop_test.ts",
    "--",
    "-u",
  ], { cwd: "link é/src" });
  assert.equal(two.read(SNAPSHOT), one.read(SNAPSHOT));
});
