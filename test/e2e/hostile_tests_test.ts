// Tests that pull the ground from under a tracer.

import assert from "node:assert/strict";
import { expectCode } from "./project.ts";
import { entries, shop, swapCalls } from "./shop.ts";

const TESTS = `
  import { mock } from "node:test";
  const fail = (what) => { throw new Error(what); };
  Deno.test("replaces built-in methods", traced(async (t) => {
    let trips = 0;
    const holders = [Array.prototype, Map.prototype, Set.prototype, String.prototype, JSON];
    const saved = holders.map((holder) => Object.getOwnPropertyDescriptors(holder));
    const [define, keys, apply] = [Object.defineProperty, Reflect.ownKeys, Reflect.apply];
    for (let i = 0; i < holders.length; i++) {
      for (let j = 0, names = keys(saved[i]); j < names.length; j++) {
        const { value } = saved[i][names[j]];
        if (typeof value !== "function" || names[j] === "constructor") continue;
        define(holders[i], names[j], { value(...args) { trips++; return apply(value, this, args); } });
      }
    }
    for (let i = 0; i < 300; i++) { checkout(); await reserve([i], "text"); }
    await new Promise((resolve) => setTimeout(() => resolve(charge())));
    const tripped = trips;
    for (let i = 0; i < holders.length; i++) Object.defineProperties(holders[i], saved[i]);
    if (tripped > 0) fail(tripped + " calls of replaced methods");
  }, { values: true, ignore: ["x"] }));
  Deno.test("fakes the clock", traced(() => {
    mock.timers.enable({ apis: ["setTimeout", "Date"] });
    setTimeout(checkout, 1000);
    mock.timers.tick(1000);
  }));
  Deno.test.afterEach(() => mock.timers.reset());
  Deno.test("stubs the disk", traced(() => {
    for (const name of ["readTextFile", "readFileSync", "writeFileSync", "statSync", "cwd"]) Deno[name] = () => fail(name);
    checkout();
  }));
  Deno.test("changes directory", traced(() => { Deno.chdir("/"); checkout(); }));
  Deno.test({ name: "has no permissions", permissions: "none", sanitizeOps: true, sanitizeResources: true }, traced(() => { checkout(); }));
  Deno.test("leaks", traced(() => { const timer = setInterval(charge, 20); Deno.unrefTimer(timer); }));
  Deno.test("is leaked into", traced(() => new Promise((resolve) => setTimeout(resolve, 60))));
  Deno.test("overflows the stack", traced(() => {
    try { forever(); } catch (error) { if (!(error instanceof RangeError)) throw error; }
  }));
  Deno.test("comes after", traced(() => { checkout(); }));
  import { forever } from "./src/forever.ts";`;

Deno.test("they are recorded, matched and seen to drift like any other", async () => {
  using project = shop(TESTS, "", {
    "src/forever.ts": "export function forever(): number { return forever() + 1; }",
  });
  await project.update();
  const { "replaces built-in methods": replacing, ...rest } = entries(project);
  const bought = "checkout, reserve, charge";
  assert.match(replacing, /300×, checkout → 1, reserve, charge, await reserve, later: charge/);
  assert.deepEqual(rest, {
    "changes directory": bought,
    "comes after": bought,
    "fakes the clock": bought,
    "has no permissions": bought,
    "is leaked into": "",
    leaks: "later: [timed rounds]",
    "overflows the stack": "forever (src/forever.ts) throws RangeError",
    "stubs the disk": bought,
  });
  expectCode(await project.test(), 0);
  swapCalls(project);
  expectCode(await project.test(["--filter", "no permissions"]), 1, "now calls `charge` before `reserve`");
  const { output } = expectCode(await project.test(), 1, "3 passed | 6 failed");
  assert.equal(output.split("now calls `charge` before `reserve`").length - 1, 6);
});
