// Code of the same repository that runs outside the project root.

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { committed } from "../cli/command.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";
import { vitestProject } from "../vitest/project.ts";

const SIBLINGS = {
  "ledger/index.js": "function audit() {}\nexport function post() { audit(); }\n",
  "rates/index.js": "export const RATE = 3;",
  "legacy/index.js": "export function round() {}",
  "test-utils/index.js": "export function seed() {}",
};
const PAY = `import { post } from "ledger";
  import { RATE } from "../rates/index.js";
  import { round } from "../legacy/index.js";
  export function pay() { post(round(RATE)); }`;
const BODY = `import { pay } from "./pay.js";
  import { seed } from "../test-utils/index.js";
  test("pays", () => { seed(); pay(); });`;

const NOTICE = "Not seen: the calls inside `../ledger`, which ran untraced outside the project root.";
const INCLUDE = `include: [".", "../ledger"]`;

Deno.test("in a Deno workspace the notice's remedy works, and compare needs none", async () => {
  using project = await committed({
    ...SIBLINGS,
    "tracelock.config.ts": null,
    "deno.json": JSON.stringify({ workspace: ["web", "ledger"], imports: { tracelock: `${REPO}mod.ts` } }),
    "ledger/deno.json": `{ "name": "@app/ledger", "exports": "./index.js" }`,
    "web/deno.json": "{}",
    "web/tracelock.config.ts": config(`{ all: true, exclude: ["../legacy"] }`),
    "web/pay.js": PAY.replace("ledger", "@app/ledger"),
    "web/pay_test.js": `const { test } = Deno;\n${BODY}`,
  });
  const run = async (code, args, ...texts) =>
    expectCode(await project.cli(args, { cwd: "web" }), code, ...texts);
  await run(0, ["test", "--no-check", "-u"], NOTICE, INCLUDE, "ok | 1 recorded | 1 notice\n");
  await run(0, ["compare", "--no-check"], "ok | 1 unchanged\n");

  project.edit("web/tracelock.config.ts", "all: true", `all: true, ${INCLUDE}`);
  await run(0, ["test", "--no-check", "-u"], /ok \| 1 updated(?!.*notice)/);
  project.edit("ledger/index.js", "audit(); }", "}");
  await run(1, ["test", "--no-check", "--bundle=run.zip"], "`post` no longer calls `audit`");
  await run(1, ["merge", "run.zip"], "`post` no longer calls `audit`");
});

Deno.test("in a workspace as pnpm and npm link it, under Vitest and node:test", async () => {
  using project = await vitestProject({
    ...SIBLINGS,
    "pnpm-workspace.yaml": `packages: ["*"]`,
    "ledger/package.json": `{ "name": "ledger", "type": "module", "exports": "./index.js" }`,
    "web/package.json": `{ "type": "module", "devDependencies": { "vitest": "*" } }`,
    "web/tracelock.config.js": config(`{ all: true, exclude: ["../legacy"], libraries: ["ledger"] }`),
    "web/pay.js": PAY,
    "web/pay.spec.js": `import { test } from "vitest";\n${BODY}`,
    "web/pay_test.js": `import { test } from "node:test";\n${BODY}`,
  });
  mkdirSync(project.path("web/node_modules"));
  symlinkSync("../../ledger", project.path("web/node_modules/ledger"));
  const command = project.path("node_modules/tracelock/scripts/npm_command.mjs");
  const summaries = async (runtime) => {
    const run = await project.node([command, "test", "-u", `--runtime=${runtime}`, "--reporter=json"], {
      cwd: "web",
    });
    return JSON.parse(expectCode(run, 0).stdout).notices.map(({ summary }) => summary);
  };
  const link =
    "The option `libraries` has `ledger`, which is a link to `../ledger`, and no installed package.";
  assert.deepEqual(await summaries("vitest"), [NOTICE, link]);
  assert.deepEqual(await summaries("node"), [NOTICE, link]);

  project.edit("web/tracelock.config.js", `libraries: ["ledger"]`, INCLUDE);
  assert.deepEqual(await summaries("vitest"), []);
  assert.match(project.read("web/__traces__/pay.spec.js.trace"), /post \(\.\.\/ledger\/index\.js\)\n +audit/);
});
