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
  using project = await vitestProject({
    "pnpm-workspace.yaml": `packages: ["*"]`,
    "ledger/package.json": `{ "name": "ledger", "type": "module", "exports": "./index.js" }`,
    "ledger/index.js": LEDGER,
    "web/package.json": `{ "type": "module", "devDependencies": { "vitest": "*" } }`,
    "web/src/pay.js": `import { post } from "ledger";\nexport function pay() { post(); }`,
    "web/pay.spec.js":
      `import { it } from "vitest";\nimport { pay } from "./src/pay.js";\nit("pays", () => pay());`,
    "web/pay_test.js":
      `import { it } from "node:test";\nimport { pay } from "./src/pay.js";\nit("pays", () => pay());`,
  });
  mkdirSync(project.path("web/node_modules"));
  symlinkSync("../../ledger", project.path("web/node_modules/ledger"));
  const { git, commit } = CliProject.prototype;
  await Object.assign(project, { git, commit }).git("init", "--quiet");
  await project.commit();
  project.edit("ledger/index.js", "audit(); }", "}");
  const command = project.path("node_modules/tracelock/scripts/npm_command.mjs");
  const expectDrift = async (runtime) => {
    const args = ["compare", "--runs=1", "--fail-on=flow", "--reporter=json", `--runtime=${runtime}`];
    const run = expectCode(await project.node([command, ...args], { cwd: "web" }), 1);
    assert.deepEqual(causesOf(run), [["`post` no longer calls `audit`", "../ledger/index.js"]]);
  };
  await expectDrift("vitest");
  project.write({ "web/tracelock.config.js": config(`{ include: ["src", "ledger"] }`) });
  await expectDrift("node");
});
