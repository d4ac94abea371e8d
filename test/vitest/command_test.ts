// The command in a Vitest project, and the example, with the packed tarball installed.

import assert from "node:assert/strict";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { withPlugin } from "../../src/cli/install/vitest_plugin.ts";
import { usesVitest } from "../../src/cli/project/vitest_project.ts";
import { expectCode, REPO } from "../e2e/project.ts";
import { bareProject } from "../packaging/work_tree.ts";
import { vitestProject } from "./project.ts";

const SNAPSHOT = "__traces__/signup.test.ts.trace";
const SWAP = [
  "src/signup.ts",
  `createAccount(email);\n  await sendMail(email, "welcome");`,
  `await sendMail(email, "welcome");\n  createAccount(email);`,
];

async function example() {
  const project = await vitestProject();
  cpSync(join(REPO, "examples/vitest"), project.root, {
    recursive: true,
    filter: (path) => !path.endsWith("node_modules"),
  });
  return project;
}

Deno.test("the example matches its traces, and the command tells and accepts the edit of its README", async () => {
  using project = await example();
  expectCode(await project.vitest([], { env: { CI: "true" } }), 0, "2 passed");
  const [sentence] = project.read("README.md").match(/(?<=```text\n).*/);
  project.edit(...SWAP);
  const { output } = expectCode(
    await project.tracelock(["test", "--coverage"]),
    1,
    sentence,
    "Ran 2 tests\n",
  );
  assert.doesNotMatch(output, /passed|✓|TraceDriftError/);
  assert.match(
    project.read("coverage/lcov.info"),
    /signup\.ts\n[^]*FNDA:2,signUp\n[^]*DA:4,1\nDA:6,2\nDA:7,2\nDA:8,1\n/,
  );
  expectCode(await project.tracelock(["review"]), 1, sentence);
  expectCode(await project.tracelock(["accept"]), 0);
  assert.match(project.read(SNAPSHOT), /sendMail[^]*createAccount/);

  project.edit("signup.test.ts", "refuses an address that is taken", "refuses a twin");
  expectCode(await project.tracelock(["test", "-u", "--runtime=vitest", "-t", "twin"]), 0, "1 recorded");
  expectCode(await project.tracelock(["prune"]), 0, "Removed 1 entry", "an address that is taken");
  expectCode(await project.tracelock(["test", "--no-such-flag"]), 2, "Neither tracelock nor `vitest run`");
});

Deno.test("init sets a Vitest project up, and compare and stability work, with a base that has no plugin", async () => {
  using project = await example();
  for (const path of ["tracelock.config.ts", "__traces__"]) rmSync(project.path(path), { recursive: true });
  project.write({
    "vitest.config.ts": `export default {\n  test: { pool: "threads" },\n};\n`,
    "package.json": `{ "type": "module", "devDependencies": { "vitest": "*" } }`,
  });
  const git = async (...args) =>
    expectCode(
      await project.exec("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...args]),
      0,
    );
  await git("init", "-q");
  await git("add", "-A");
  await git("commit", "-qm", "Start");

  expectCode(await project.tracelock(["init", "--all", "--test-task"]), 0, "npm run trace:update");
  assert.match(
    project.read("vitest.config.ts"),
    /^import \{ tracelock \}.*\n.*\n {2}plugins: \[tracelock\(\)\],\n/,
  );
  assert.equal(JSON.parse(project.read("package.json")).scripts.trace, "tracelock test --runtime vitest");

  project.edit(...SWAP);
  expectCode(
    await project.tracelock(["compare", "--runs=1", "--fail-on=flow"]),
    1,
    "now calls `sendMail` before `createAccount`",
  );
  project.write({
    "src/rates.ts": "let rate;\nconst load = () => 1;\nexport const rateOf = () => rate ??= load();",
    "rates.test.ts": `import { it } from "vitest";\nimport { rateOf } from "./src/rates";
      for (const name of "abcdef") it(name, () => void rateOf());`,
  });
  expectCode(
    await project.tracelock(["stability", "--runs=2", "rates"]),
    1,
    "2 tests vary",
    "--sequence.seed=1",
  );
});

Deno.test("a project is Vitest's if it has the plugin, or else Vitest and no sign of Deno", () => {
  const manifest = (more) => JSON.stringify({ devDependencies: { vitest: "5" }, ...more });
  for (
    const [files, expected] of [
      [{ "package.json": manifest() }, true],
      [{ "package.json": "{}" }, false],
      [{ "package.json": manifest(), "deno.json": "{}" }, false],
      [{ "package.json": manifest({ scripts: { test: "deno test" } }) }, false],
      [{ "package.json": manifest({ dependencies: { deno: "2" } }) }, false],
      [{ "deno.json": "{}", "vite.config.js": `import "tracelock/vitest";` }, true],
    ]
  ) {
    using project = bareProject(files);
    assert.equal(usesVitest(project.root, project.root), expected, JSON.stringify(files));
  }
});

Deno.test("init puts the plugin only where it is plain that it belongs", () => {
  const line = `import { tracelock } from "tracelock/vitest";\n`;
  for (
    const [before, after] of [
      ["defineConfig({ plugins: [vue()] })", "defineConfig({ plugins: [tracelock(), vue()] })"],
      ["{ plugins: [] }", "{ plugins: [tracelock()] }"],
      ["{\n  plugins: [\n    vue(),\n  ],\n}", "{\n  plugins: [\n    tracelock(),\n    vue(),\n  ],\n}"],
      ["{ css: { plugins: [a] } }", "{ plugins: [tracelock()], css: { plugins: [a] } }"],
      [`{ base: "{", /* [ */ plugins: [a] }`, `{ base: "{", /* [ */ plugins: [tracelock(), a] }`],
      [
        "defineConfig(({ mode }) => ({ mode }))",
        "defineConfig(({ mode }) => ({ plugins: [tracelock()], mode }))",
      ],
      ["{ plugins }"],
      ["{ plugins: shared }"],
      ["{ ...shared }"],
      ["mergeConfig(vite, {})"],
    ]
  ) {
    assert.equal(withPlugin(`export default ${before};`), after && `${line}export default ${after};`);
  }
  const reference = `/// <reference types="vitest/config" />\n`;
  assert.ok(withPlugin(`${reference}export default {};`).startsWith(reference + line));
});
