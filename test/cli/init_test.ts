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
  assert.match(project.read("deno.jsonc"), /\t\t"trace": "echo mine" \/\/ Mine\./);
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
