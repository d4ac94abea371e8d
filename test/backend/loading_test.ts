// An adapter costs nothing until its library loads, and still misses no call.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { config, expectCode, Project } from "../e2e/project.ts";
import { packWorkTree } from "../packaging/work_tree.ts";
import { backendProject, RUNTIMES } from "./programs.ts";

let built;
Deno.test.beforeAll(async () => void (built = await packWorkTree()));

const AT_START = [
  "deno_command",
  "deno_serve",
  "fetch",
  "files",
  "ids",
  "looks_random",
  "mod",
  "program",
  "redact",
  "remembering",
  "url",
];
const SQL = ["sql", "sql_keywords", "sql_layout", "sql_tokens", "sql_values", "transaction_edge"];

/** Prints which adapters and labellers are new after each step, as V8 lists them. */
const program = (tracelock, more = "") => `
  import { Session } from "node:inspector";
  import { record } from "${tracelock}";
  const session = new Session();
  const urls = [];
  session.connect();
  session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
  session.post("Debugger.enable");
  const steps = {};
  async function step(name, work) {
    const { trace } = await record(work);
    await new Promise((resolve) => process.nextTick(resolve));
    const loaded = urls.splice(0).flatMap((url) => /src.(?:adapters.built_in|labels|merged(?=.sql)).(\\w+)\\.[jt]s$/.exec(url)?.[1] ?? []);
    steps[name] = { loaded: [...new Set(loaded)].sort(), trace: String(trace).replace(/^await\\n?/gm, "") };
  }
  await step("start", () => {});
  await step("sqlite", () => new (process.getBuiltinModule("node:sqlite").DatabaseSync)(":memory:").exec("select 1"));
  await step("shell", async () => void (await import("node:child_process")).execSync("echo a && echo b"));
  ${more}
  session.disconnect();
  console.log(JSON.stringify(steps));`;

const EXPECTED = {
  start: { loaded: AT_START, trace: "" },
  sqlite: { loaded: ["node_sqlite", ...SQL], trace: "sqlite SELECT ? [effect]" },
  shell: { loaded: ["child_process", "shell", "shell_tokens"], trace: "run echo && echo [effect]" },
};

Deno.test("the checkout loads an adapter and its labeller with their module, and not before", async () => {
  using project = new Project({ "main_test.js": program("tracelock") });
  const run = await project.deno(["run", "-A", "--preload", "./tracelock.config.ts", "main_test.js"]);
  assert.deepEqual(JSON.parse(expectCode(run, 0).stdout), EXPECTED);
});

Deno.test("so does the npm package, under Deno and Node", async () => {
  using project = backendProject(built, "", {
    "main.test.js": program(
      pathToFileURL(built.path("dist/mod.js")),
      `await step("pg", () => import("pg"));`,
    ),
  });
  for (const { run } of Object.values(RUNTIMES)) {
    const { pg, ...steps } = JSON.parse(expectCode(await project.start(run, ["main.test.js"]), 0).stdout);
    // The others are merged into larger files.
    assert.deepEqual(steps, {
      start: { loaded: [], trace: "" },
      sqlite: { ...EXPECTED.sqlite, loaded: ["node_sqlite", "sql"] },
      shell: { ...EXPECTED.shell, loaded: ["child_process", "program", "shell", "shell_tokens"] },
    });
    assert.deepEqual(pg.loaded.filter((name) => name !== "node_http"), ["pg"]);
  }
});

Deno.test("a test that has given up its permissions, or has hooks of its own, still has its effects recorded", async () => {
  using project = new Project({
    "tracelock.config.ts": config("{ all: true }"),
    "a_test.js": `Deno.test("a", { permissions: "none" }, () => {
      new (process.getBuiltinModule("node:sqlite").DatabaseSync)(":memory:").exec("select 1");
    });`,
    "b_test.js": `import { registerHooks } from "node:module";
      registerHooks({ resolve: (specifier, context, next) => next(specifier, context) });
      Deno.test("b", () => new (process.getBuiltinModule("node:sqlite").DatabaseSync)(":memory:").exec("select 1"));`,
  });
  await project.update();
  for (const name of "ab") {
    assert.match(project.read(`__traces__/${name}_test.js.trace`), /sqlite SELECT \? \[effect\]/);
  }
});

Deno.test("a test that stubs the disk does not see an adapter load", async () => {
  using project = backendProject(built, "{ all: true }", {
    "a.test.js": `import assert from "node:assert/strict";
      import fs from "node:fs";
      import { test } from "node:test";
      test("a", (t) => {
        const stubs = ["readFileSync", "realpathSync", "openSync"].map((name) => t.mock.method(fs, name, () => "stub"));
        new (process.getBuiltinModule("node:sqlite").DatabaseSync)(":memory:").exec("select 1");
        assert.deepEqual(stubs.map(({ mock }) => mock.callCount()), [0, 0, 0]);
      });`,
  });
  for (const { test } of Object.values(RUNTIMES)) {
    expectCode(await project.start(test, ["a.test.js"], { env: { TRACELOCK_UPDATE: "1" } }), 0);
    assert.match(project.read("__traces__/a.test.js.trace"), /sqlite SELECT \? \[effect\]/);
  }
});
