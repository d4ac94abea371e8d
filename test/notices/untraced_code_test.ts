// Code of the same repository that runs outside the project root.

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { scriptOfCommand } from "../../src/notices/launches.ts";
import { committed } from "../cli/command.ts";
import { config, expectCode, REPO } from "../e2e/project.ts";
import { followProject, RUNTIMES } from "../follow/project.ts";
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

Deno.test("a script in a worker or a child is named until it is followed, and then what it sends", async () => {
  using project = await followProject({
    "src/worker.js": `import { work } from "./work.js"; work(2);`,
    "src/tool.js": `import { ping } from "../test/node_modules/pinger/index.js"; await ping();`,
    "test/node_modules/pinger/package.json": `{ "type": "module" }`,
    "test/node_modules/pinger/index.js": `import dgram from "node:dgram";
      export const ping = () => new Promise((resolve) => {
        const socket = dgram.createSocket("udp4").bind(0, "127.0.0.1", () =>
          socket.send("x", socket.address().port, "127.0.0.1", () => socket.close(resolve)));
      });`,
    "run.test.js": `import { execFile } from "node:child_process";
      import { once } from "node:events";
      import { test } from "node:test";
      import { Worker } from "node:worker_threads";
      import { DENO } from "./test/programs.js";
      test("runs", async () => {
        const worker = new Worker(new URL("./src/worker.js", import.meta.url));
        if (worker.constructor !== Worker || !(worker instanceof Worker)) throw new Error("Another class");
        await once(worker, "exit");
        if (globalThis.Deno && new Deno.Command(DENO).constructor !== Deno.Command) throw new Error("Another class");
        if (globalThis.Deno) await new Deno.Command(DENO, { args: ["run", "-A", "tool.js"], cwd: "src" }).output();
        else await once(execFile(process.execPath, ["tool.js"], { cwd: "src" }), "close");
      });`,
  });
  const update = async (runtime, ...texts) =>
    expectCode(await project.run(runtime, ["run.test.js"], { TRACELOCK_UPDATE: "1" }), 0, ...texts);
  assert.doesNotMatch((await update("node", "what `pinger` sends")).output, /ran untraced/);
  project.edit("tracelock.config.js", `follow: ["workers", "processes"],`, "");
  for (const runtime of RUNTIMES) {
    await update(
      runtime,
      "the calls inside `src/tool.js` and `src/worker.js`, which ran untraced in a child process or a worker.",
      `\`follow: ["processes", "workers"]\``,
    );
  }
});

Deno.test("the script that a command runs", () => {
  for (
    const [program, args, script] of [
      ["/usr/bin/node", ["--no-warnings", "my tool.js", "input.js"], "my tool.js"],
      ["/bin/sh", ["/bin/sh", "-c", "A=1 npx tsx 'src/cli.ts' --help"], "src/cli.ts"],
      ["deno run -A cli.ts", undefined, "cli.ts"],
      ["./cli.js", ["input.js"], "./cli.js"],
      ["deno", ["fmt", "cli.ts"], undefined],
      ["node", ["-c", "cli.js"], undefined],
      ["git", ["add", "cli.js"], undefined],
      ["node", ["--version"], undefined],
    ]
  ) assert.equal(scriptOfCommand(program, args), script, program);
});
