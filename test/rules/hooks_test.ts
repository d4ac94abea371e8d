// A promise that a test keeps may be awaited by any hook of any runner.

import assert from "node:assert/strict";
import { expectCode } from "../e2e/project.ts";
import { vitestConfig, vitestProject } from "../vitest/project.ts";

const WORKER = `const ask = () => fetch("data:,");
  export class Worker {
    start() { this.done = this.run(); }
    launch() { return this.done = this.run(); }
    gather() { const asking = ask(); this.done = Promise.all([asking.catch(Boolean), this.run()]); }
    drop() { this.run(); }
    async run() { await ask(); }
    async stop() { await this.done; }
  }`;

const CONFIG = `import { setup } from "tracelock"; import { noFloatingEffects } from "tracelock/rules";
  export default await setup({ all: true, rules: [noFloatingEffects()] });`;

/** `header` defines `test`, `afterEach` and `afterAll`. */
const testsWith = (header) => `${header}
  import { Worker } from "./worker.js";
  const [each, all, never] = [new Worker(), new Worker(), new Worker()];
  const pause = () => new Promise((done) => setTimeout(done, 5));
  const last = [];
  afterEach(() => each.stop());
  afterAll(async () => { await all.stop(); for (const hook of last) await hook(); });
  test("stopped after each", async () => { each.start(); await pause(); });
  test("returned and kept", async () => { each.launch(); await pause(); });
  test("gathered", async () => { each.gather(); await pause(); });
  test("awaited by its own hook", async (t) => {
    const asking = new Worker().run().catch(Boolean);
    (t.onTestFinished ?? t.after?.bind(t) ?? ((hook) => last.push(hook)))(() => asking);
    await pause();
  });
  test("never stopped", async () => { never.start(); await pause(); });
  test("stopped after all", async () => { all.start(); await pause(); });
  test("dropped", async () => { each.drop(); never.launch(); await pause(); });`;

const PRELOAD = "./tracelock.config.js";
const RUNNERS = {
  "Deno.test": [
    "const { test, test: { afterEach, afterAll } } = Deno;",
    (project, env) => project.deno(["test", "-A", "--no-check", "--preload", PRELOAD], { env }),
  ],
  "node:test": [
    `import { after as afterAll, afterEach, test } from "node:test";`,
    (project, env) => project.node(["--import", PRELOAD, "--test"], { env }),
  ],
  Vitest: [
    `import { afterAll, afterEach, test } from "vitest";`,
    (project, env) => project.vitest([], { env }),
  ],
};

for (const [name, [header, run]] of Object.entries(RUNNERS)) {
  Deno.test(`under ${name}, a promise is floating only if no hook awaits it`, async () => {
    using project = await vitestProject({
      "tracelock.config.js": CONFIG,
      "vitest.config.js": vitestConfig(),
      "worker.js": WORKER,
      "worker.test.js": testsWith(header),
    });
    const { output } = expectCode(
      await run(project, { TRACELOCK_UPDATE: "1" }),
      1,
      "`Worker.drop` calls `Worker.run` and nothing waits for it",
      "The test calls `Worker.launch` and nothing waits for it",
      "`Worker.start` calls `Worker.run` and nothing waits for it",
    );
    const broken = new Set(Array.from(output.matchAll(/"([\w ]+)" breaks a rule/g), ([, test]) => test));
    assert.deepEqual(broken, new Set(["dropped", "never stopped"]), output);
    assert.deepEqual(project.read("__traces__/worker.test.js.trace").match(/(?<=^test ).*/gm), [
      "awaited by its own hook",
      "gathered",
      "returned and kept",
      "stopped after all",
      "stopped after each",
    ]);
  });
}
