import { config, expectCode, Project } from "../e2e/project.ts";

Deno.test("a test that is stopped in the midst of our own code leaves the next one's stubs untripped", async () => {
  using project = new Project({
    "tracelock.config.ts": config(`{
      all: true,
      values: true,
      adapters: [{
        name: "endless",
        attach: (_, hooks) => hooks.effect(globalThis.service = { call() {} }, "call", () => { for (;;); }),
      }],
    }`),
    "lib.js": "export function double(n) { return 2 * n; }",
    "a_test.js": `import { double } from "./lib.js";
      Deno.test("busy", { timeout: 500 }, () => service.call());
      Deno.test("stubs", () => {
        const { map } = Array.prototype;
        let calls = 0;
        Array.prototype.map = function (...args) { calls++; return map.apply(this, args); };
        double(1);
        Array.prototype.map = map;
        console.log("calls of the stub:", calls);
      });`,
  });
  expectCode(await project.test(["--", "-u"]), 1, "timed out", "calls of the stub: 0", "1 passed | 1 failed");
});

Deno.test("a module that loads in a test trips none of its stubs", async () => {
  using project = new Project({
    "tracelock.config.ts": config("{ all: true }"),
    "lib.js": "export function work() {}",
    "a_test.js": `Deno.test("stubs", async () => {
      const { includes } = Array.prototype;
      let calls = 0;
      Array.prototype.includes = function (...args) { calls++; return includes.apply(this, args); };
      await import("./lib.js");
      Array.prototype.includes = includes;
      console.log("calls of the stub:", calls);
    });`,
  });
  expectCode(await project.test(["--", "-u"]), 0, "calls of the stub: 0");
});
