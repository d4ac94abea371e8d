import assert from "node:assert/strict";
import { expectCode } from "../e2e/project.ts";
import { CliProject, SHOP } from "./command.ts";

const BARE = { "deno.json": null, "tracelock.config.ts": null };

Deno.test("init sets a project up, keeps what is there, and is safe to run twice", async () => {
  using project = new CliProject({
    ...SHOP,
    ...BARE,
    "deno.jsonc":
      `{\n\t// Why there is no lock.\n\t"lock": false,\n\t"tasks": {\n\t\t"trace": "echo mine" // Mine.\n\t},\n}\n`,
    ".gitignore": "dist",
  });
  await project.expect(["init"], 0, "created tracelock.config.ts", "updated deno.jsonc", "--editor");
  assert.match(project.read("deno.jsonc"), /\t\/\/ Why there is no lock\.\n\t"lock": false/);
  assert.match(project.read("deno.jsonc"), /\t\t"trace": "echo mine", \/\/ Mine\./);
  assert.equal(project.read(".gitignore"), "dist\n.tracelock/\n");
  assert.match(project.read(".gitattributes"), /\*\.trace text eol=lf/);
  assert.ok(!project.exists(".vscode") && !project.exists("deno.json"));

  const files = () =>
    ["deno.jsonc", ".gitignore", ".gitattributes", "tracelock.config.ts"].map((file) => project.read(file));
  const once = files();
  await project.expect(["init", "--all"], 0, "kept    deno.jsonc");
  assert.deepEqual(files(), once);
  expectCode(
    await project.deno(["task", "tracelock", "test", "--no-check"]),
    1,
    "deno task tracelock accept",
  );
  expectCode(await project.deno(["task", "trace:update", "--no-check"]), 0, "3 recorded");
});

Deno.test("init offers the editor setting in a terminal", async () => {
  using project = new CliProject({ ...BARE, ".vscode/settings.json": `{ "deno.testing.args": ["-RES"] }` });
  expectCode(await project.inTerminal(["init", "--all"], ["y"]), 0, "updated .vscode/settings.json");
  await project.expect(["init", "--editor"], 0, "kept    .vscode/settings.json");
  assert.match(project.read("tracelock.config.ts"), /setup\(\{ all: true, failOn: "flow" \}\)/);
  assert.deepEqual(JSON.parse(project.read(".vscode/settings.json")), {
    "deno.testing.args": ["-RES", "--preload=./tracelock.config.ts"],
    "deno.codeLens.testArgs": ["--allow-all", "--no-check", "--preload=./tracelock.config.ts"],
  });
});

Deno.test("init writes nothing when it cannot read the manifest", async () => {
  using project = new CliProject({ ...BARE, "deno.json": `{\n  "tasks": oops\n}` });
  await project.expect(["init"], 2, "deno.json: line 2");
  assert.ok(!project.exists("tracelock.config.ts"));
});

Deno.test("init offers the preload to the test task, and maps imports where the project keeps them", async () => {
  const task = (flag) =>
    `{ importMap: 'maps/a.json', tasks: { test: { command: 'deno\\u0020lint && deno test${flag} -A "a b"' } } }`;
  using project = new CliProject({ ...BARE, "deno.json": task(""), "maps/a.json": "{}" });
  const preload = " --preload ./tracelock.config.ts";
  await project.expect(["init"], 0, "again with --test-task", `+ deno lint && deno test${preload} -A "a b"`);
  const before = project.read("deno.json");
  assert.ok(!before.includes("--preload") && !before.includes("imports"));
  assert.equal(JSON.parse(project.read("maps/a.json")).imports.tracelock, "../.vendor/tracelock/mod.ts");
  for (const state of ["updated", "kept   "]) {
    await project.expect(["init", "--test-task"], 0, `${state} deno.json`);
  }
  assert.equal(project.read("deno.json"), before.replace("deno test", `deno test${preload}`));
});

Deno.test("init says what other clones will lack, and what it cannot change", async () => {
  using project = new CliProject();
  project.edit("deno.json", "{", `{ "tasks": { "test": "deno test -A --coverage" },`);
  await project.expect(
    ["init", "--test-task"],
    0,
    "other clones of this project will lack",
    "without coverage",
  );
  assert.ok(!project.exists(".vendor"));
  project.write({ ".vscode/settings.json": `{ "deno.testing.args": 1 }` });
  await project.expect(["init", "--editor"], 2, /line 1 should make "deno.testing.args" an array.*\n$/);
});
