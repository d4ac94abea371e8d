import assert from "node:assert/strict";
import { config } from "../e2e/project.ts";
import { CliProject } from "./command.ts";

Deno.test("stability names the tests that vary, and the options that it offers mend them", async () => {
  using project = new CliProject({
    "tracelock.config.ts": config("{ effects: false }"),
    "lib.ts": `let cache;
      export function settings() { return cache ??= load(); }
      function load() { return {}; }
      export function retry(times) { for (let i = 0; i < times; i++) attempt(); }
      function attempt() {}`,
    "lib_test.ts": `import { traced } from "tracelock";
      import { retry, settings } from "./lib.ts";
      Deno.test("first", traced(() => void settings(), /* first */));
      Deno.test("second", traced(() => void settings(), /* second */));`,
    "retry_test.ts": `import { traced } from "tracelock";
      import { retry } from "./lib.ts";
      Deno.writeTextFileSync("runs", "x", { append: true });
      Deno.test("retries", traced(() => retry(Deno.statSync("runs").size), /* retries */));
      Deno.test("steady", traced(() => retry(2)));`,
  });
  const args = ["stability", "--runs", "3", "--no-check"];
  const { stdout } = await project.expect(
    args,
    1,
    "Run 3 of 3, --shuffle=2",
    /varies first .*\n.*the test → settings:\n +run 1: load \(lib.ts\)\n +run 3: \(nothing\)\n.*state that tests share/,
    /varies retries .*\n.*the test → retry:\n +run 1: attempt .*\n +run 2: 2× attempt .*\n.*randomness/,
    "3 tests vary, and 1 had one flow",
  );
  assert.ok(!project.exists("__traces__"));

  for (const [, name, file, options] of stdout.matchAll(/varies (\w+) \((.*?)\)[^]*?traced\(fn, (.*)\)/g)) {
    project.edit(file, `/* ${name} */`, options);
  }
  assert.match(project.read("lib_test.ts"), /ignore: \["load"\]/);
  assert.match(project.read("retry_test.ts"), /counts: "ignore"/);
  await project.expect(args, 0, "0 tests vary, and 4 had one flow");
  await project.expect(["stability", "--", "--update"], 2, "cannot take --update");
});
