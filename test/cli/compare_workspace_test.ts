// `compare` from one package of a workspace traces the packages beside it.

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { ModuleFilter } from "../../src/harness/loading/module_filter.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";
import { vitestProject } from "../vitest/project.ts";
import { CliProject, committed } from "./command.ts";

const LEDGER = "function audit() {}\nexport function post() { audit(); }\n";

function causesOf({ stdout }) {
  return JSON.parse(stdout).causes.map(({ summary, changes }) => [summary, changes[0].location.file]);
}

Deno.test("which modules beside the project get probes", () => {
  const roleOf = (path, settings) =>
    new ModuleFilter({
      roots: ["/repo/apps/web"],
      repository: { top: "/repo", mayRead: (path) => !path.includes("locked") },
      foreign: [],
      entry: undefined,
      include: [],
      exclude: [],
      packages: [],
      ...settings,
    }).classify(path)?.role;
  for (
    const [path, settings, role] of [
      ["/repo/lib/a.ts", {}, "traced"],
      ["/repo/lib/a.ts", { repository: undefined }],
      ["/repository/a.ts", {}],
      ["/repo/locked/a.ts", {}],
      ["/repo/vendor/a.ts", {}],
      ["/repo/node_modules/a/a.js", {}],
      ["/repo/lib/test/a.ts", {}, "hidden"],
      ["/repo/lib/a.ts", { include: ["."] }],
      ["/repo/lib/a.ts", { include: ["lib"] }],
      ["/repo/lib/a.ts", { include: ["../../lib"] }, "traced"],
      ["/repo/lib/a.ts", { exclude: ["lib"] }, "traced"],
      ["/repo/lib/a.ts", { exclude: ["../../lib"] }],
      ["/repo/lib/a.gen.ts", { exclude: ["**/*.gen.ts"] }],
    ]
  ) assert.equal(roleOf(path, settings), role, JSON.stringify([path, settings]));
});

Deno.test("in a Deno workspace, also inside a worker", async () => {
  using project = await committed({
    "tracelock.config.ts": null,
    "deno.json": JSON.stringify({ workspace: ["web", "ledger"], imports: { tracelock: `${REPO}mod.ts` } }),
    "ledger/deno.json": `{ "name": "@app/ledger", "exports": "./mod.ts" }`,
    "ledger/mod.ts": LEDGER,
    "web/deno.json": "{}",
    "web/tracelock.config.ts": config(`{ follow: ["workers"] }`),
    "web/worker.ts": `import { post } from "@app/ledger";\nonmessage = () => { post(); postMessage(0); };`,
    "web/web_test.ts": `import { post } from "@app/ledger";
      Deno.test("posts", () => post());
      Deno.test("posts in a worker", async () => {
        const worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
        worker.postMessage(0);
        await new Promise((resolve) => worker.onmessage = resolve);
        worker.terminate();
      });`,
  });
  project.edit("ledger/mod.ts", "audit(); }", "}");
  const run = await project.cli(["compare", "--runs=1", "--fail-on=flow", "--reporter=json"], { cwd: "web" });
  expectCode(run, 1);
  assert.deepEqual(causesOf(run), [["`post` no longer calls `audit`", "../ledger/mod.ts"]]);
  assert.deepEqual(JSON.parse(run.stdout).tests.map(({ status }) => status), ["drifted", "drifted"]);
});

Deno.test("in a workspace as pnpm links it, under Vitest and node:test", async () => {
  const manifest = (name, dependencies) =>
    JSON.stringify({ name, type: "module", exports: "./index.js", dependencies });
  const tests = (isBase) =>
    Object.fromEntries([["vitest", ".spec.js"], ["node:test", "_test.js"]].flatMap(([runner, ending]) => [
      [
        `web/pay${ending}`,
        `import { describe, it } from "${runner}";
        import { pay } from "./src/pay.js";
        it("pays", () => pay());
        describe("later", () => {
          it${isBase ? "" : ".skip"}("put off", () => pay());
          ${isBase ? `it("gone", () => pay());` : ""}
        });`,
      ],
      [
        `web/mail${ending}`,
        `import { it } from "${runner}";\nimport "./src/mail.js";\nit("mails", () => {});`,
      ],
    ]));
  using project = await vitestProject({
    "pnpm-workspace.yaml": `packages: ["*"]`,
    "ledger/package.json": manifest("ledger"),
    "ledger/index.js": LEDGER,
    "coins/package.json": manifest("coins"),
    "coins/index.js": "",
    "web/package.json": manifest("web", {
      ledger: "workspace:*",
      coins: "workspace:*",
      mailer: "^2",
      unused: "1",
    }),
    "web/src/pay.js": `import "coins";\nimport { post } from "ledger";\nexport function pay() { post(); }`,
    "web/src/mail.js": `import "mailer";`,
    ...tests(true),
  });
  const { git, commit } = CliProject.prototype;
  await Object.assign(project, { git, commit }).git("init", "--quiet");
  await project.commit();
  // The work tree has dropped a sibling and two packages, and has installed what is left.
  project.write({
    ...tests(false),
    "web/package.json": manifest("web", { ledger: "workspace:*" }),
    "web/src/mail.js": "",
  });
  project.edit("web/src/pay.js", `import "coins";`, "");
  mkdirSync(project.path("web/node_modules"));
  symlinkSync("../../ledger", project.path("web/node_modules/ledger"));
  project.edit("ledger/index.js", "audit(); }", "}");

  const command = project.path("node_modules/tracelock/scripts/npm_command.mjs");
  const expectReport = async (unloaded, ...flags) => {
    const args = ["compare", "--runs=1", "--fail-on=flow", "--reporter=json", ...flags];
    const run = expectCode(await project.node([command, ...args], { cwd: "web" }), 1);
    assert.deepEqual(causesOf(run), [["`post` no longer calls `audit`", "../ledger/index.js"]]);
    assert.match(run.stderr, /not installed: "mailer" \(in src\/mail.js\)\..*mailer@\^2.*\nTracing HEAD/);
    const { removed, comparison } = JSON.parse(run.stdout);
    const lists = [removed, comparison.skipped, comparison.failedAtBase];
    assert.deepEqual(lists.map((list) => list.map(({ name }) => name)), [
      ["later > gone"],
      ["later > put off"],
      ["mails"],
    ]);
    assert.deepEqual(comparison.missingPackages, ["mailer"]);
    assert.deepEqual(comparison.unloadedAtBase.map(({ file }) => file), [unloaded]);
    assert.match(comparison.unloadedAtBase[0].message, /Cannot find package 'mailer'/);
  };
  await expectReport("mail.spec.js");
  project.write({ "web/tracelock.config.js": config(`{ include: ["src", "ledger"] }`) });
  await expectReport("mail_test.js", "--runtime=node");
});
