// Load hooks that a preload registers before `setup()`, from files of the project.

import assert from "node:assert/strict";
import { locate } from "../../scripts/runtimes/locate.mjs";
import { DENO, expectCode } from "../e2e/project.ts";
import { followProject } from "../follow/project.ts";

const FILES = {
  "tools/compile.js": `export function compile(text) { return "export default " + JSON.stringify(text); }`,
  "tools/register.js": `
    import { readFileSync } from "node:fs";
    import Module, { registerHooks } from "node:module";
    import { audit } from "../src/audit.js";
    import { compile } from "./compile.js";
    globalThis.audit = audit;
    registerHooks({
      resolve: (specifier, context, next) => next(specifier, context),
      load(url, context, next) {
        if (!url.endsWith(".sql.js")) return next(url, context);
        return { format: "module", source: compile(readFileSync(new URL(url), "utf8")), shortCircuit: true };
      },
    });
    await import("./extension.js").then(({ handler }) => Module._extensions[".note"] = handler);`,
  "tools/extension.js":
    `export function handler(module, path) { module._compile("module.exports = 1", path); }`,
  "src/audit.js": "export function audit() {}",
  "src/orders.sql.js": "select(1)",
  "src/read.note": "",
  "a.test.js": `
    import { createRequire } from "node:module";
    import { test } from "node:test";
    import { init } from "./src/work.js";
    test("uses the hooks", async () => {
      init();
      if (await import("./src/orders.sql.js").then((sql) => sql.default) !== "select(1)") throw new Error("no hook");
      createRequire(import.meta.url)("./src/read.note");
    });`,
  "imports.test.js": `
    import { test } from "node:test";
    import "./tools/register.js";
    import { init } from "./src/work.js";
    test("imports the hooks", async () => { init(); await import("./src/orders.sql.js"); });`,
  "calls.test.js": `
    import { test } from "node:test";
    import "./src/orders.sql.js";
    import { compile } from "./tools/compile.js";
    test("calls their helper", () => { compile(""); });`,
  "global.test.js": `import { test } from "node:test"; test("calls a global", () => { audit(); });`,
};

const PRELOADS = ["./tools/register.js", "./tracelock.config.js"];
const COMMANDS = {
  deno: [DENO, ["test", "-A", "--no-check", ...PRELOADS.flatMap((file) => ["--preload", file])]],
  node: [locate("node"), [...PRELOADS.flatMap((file) => ["--import", file]), "--test"]],
};

for (const [runtime, [program, args]] of Object.entries(COMMANDS)) {
  Deno.test(`under ${runtime}, they are no obstacle, and what a test calls of the preload's code still is`, async () => {
    using project = await followProject(FILES);
    const run = await project.exec(program, args, { env: { TRACELOCK_UPDATE: "1" } });
    expectCode(run, 1, "calls.test.js: `compile` in \"tools/compile.js\"", "global.test.js: `audit` in");
    assert.doesNotMatch(run.output, /cannot trace (?:a|imports)\.test/);
    assert.deepEqual(project.flows("a.test.js"), { "uses the hooks": "init" });
    assert.deepEqual(project.flows("imports.test.js"), { "imports the hooks": "init" });
  });
}
