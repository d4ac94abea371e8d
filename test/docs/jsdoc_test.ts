import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expectCode, Project, REPO } from "../e2e/project.ts";

function examples() {
  const nested = ["src", "reporters"].flatMap((folder) =>
    readdirSync(join(REPO, folder), { recursive: true }).map((file) => join(folder, file))
  );
  return ["mod.ts", "cli.ts", ...nested].filter((file) => file.endsWith(".ts")).flatMap((file) =>
    [...Deno.readTextFileSync(join(REPO, file)).matchAll(/^ +\* ```ts\n([^]*?)^ +\* ```/gm)].map(([, code]) =>
      code.replace(/^ +\* ?/gm, "")
    )
  );
}

Deno.test("every example in the JSDoc type-checks and runs", async () => {
  const { configs, tests } = Object.groupBy(
    examples(),
    (code) => code.includes("await setup(") ? "configs" : "tests",
  );
  assert.ok(configs.length > 0 && tests.length > 3);
  using project = new Project(
    Object.fromEntries(tests.map((code, index) => [`example${index}_test.ts`, code])),
  );
  const run = (...args) =>
    project.deno(["test", "-A", "--preload", "./tracelock.config.ts", ...args], { env: { CI: "true" } });
  expectCode(await run("--", "--update"), 0, "Deno.readTextFile deno.json [effect]");
  expectCode(await run("--no-check"), 0);
  project.write(Object.fromEntries(configs.map((code, index) => [`config${index}.ts`, code])));
  const files = Array.from(configs.keys(), (index) => `config${index}.ts`);
  expectCode(await project.deno(["check", ...files]), 0);
  for (const file of files) expectCode(await project.deno(["run", "-A", file]), 0);
});
