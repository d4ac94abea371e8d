import assert from "node:assert/strict";
import { config, expectCode } from "../e2e/project.ts";
import { CliProject, SHOP } from "./command.ts";

const FILES = {
  "shop.ts": SHOP["shop.ts"],
  "tracelock.config.ts": config(`{ ignore: ["reserve"] }`),
  "main.ts": `import { pay } from "./shop.ts";
    async function main([mode]) {
      await null;
      pay();
      if (mode === "exit") Deno.exit(3);
      if (mode === "throw") throw new RangeError("no");
      if (mode === "serve") setInterval(Date.now, 1000);
      console.log("got " + mode);
    }
    if (import.meta.main) await main(Deno.args);`,
};
const TREE = "main (main.ts)\n  await\n  pay (shop.ts)\n    charge\n      3× round\n";

Deno.test("run prints the call tree of a script, however it ends", async () => {
  using project = new CliProject(FILES);
  assert.equal((await project.expect(["run", "main.ts", "--help"], 0)).stdout, `got --help\n${TREE}`);
  await project.expect(["run", "main.ts", "exit"], 1, TREE);
  await project.expect(
    ["run", "--depth", "1", "main.ts", "throw"],
    1,
    /^main \(main.ts\) throws RangeError\n(?! {2}pay)/,
  );
  const server = project.start(["run", "main.ts", "serve"]);
  await server.until("got serve");
  expectCode(await server.interrupt(), 130, TREE);
  await project.expect(["run", "mian.ts"], 2, `There is no file "mian.ts"`);
  assert.ok(!project.exists("__traces__"));
});

Deno.test("run prints no tree that lacks a module which the configuration has loaded", async () => {
  using project = new CliProject({ ...FILES, "tracelock.config.ts": `import "./shop.ts"; ${config()}` });
  await project.expect(["run", "main.ts"], 2, `in "shop.ts" ran with no probes`);
});

Deno.test("run --format chrome writes timed calls that nest", async () => {
  using project = new CliProject(FILES);
  await project.expect(["run", "--format", "chrome", "-o", "out.json", "main.ts"], 0, "Wrote out.json");
  const { traceEvents } = JSON.parse(project.read("out.json"));
  const slices = traceEvents.filter(({ ph }) => ph === "X");
  assert.deepEqual(slices.map(({ name }) => name), [
    "main",
    "main",
    "pay",
    "charge",
    "round",
    "round",
    "round",
  ]);
  for (const index of [2, 3, 4]) {
    const [outer, inner] = [slices[index - 1], slices[index]];
    assert.ok(outer.ts <= inner.ts && inner.ts + inner.dur <= outer.ts + outer.dur);
  }
  assert.equal(slices[2].args.source, "shop.ts:1");
  assert.deepEqual(traceEvents.filter(({ cat }) => cat === "async").map(({ ph, name }) => ph + name), [
    "bmain",
    "emain",
  ]);
});

Deno.test("run takes the flags of deno run, with their values", async () => {
  using project = new CliProject({ ...FILES, "first.ts": `console.log("at " + location.href);` });
  const flags =
    "--seed 1 --location https://example.com/ --preload ./first.ts -L info --conditions a -qc deno.json";
  const run = await project.expect(["run", ...flags.split(" "), "--depth", "9", "main.ts", "--config"], 0);
  assert.equal(run.stdout, `at https://example.com/\ngot --config\n${TREE}`);
  await project.expect(["run", "--no-config", "--", "main.ts"], 0, TREE);
  await project.expect(["run", "npm:cowsay"], 2, "only a file can be traced");
});
