import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { expectCode } from "../e2e/project.ts";
import { followProject, RUNTIMES } from "./project.ts";

/** Raise it to look harder. */
const RUNS = Number(Deno.env.get("STABILITY_RUNS") ?? 1);

const files = {
  "src/job.js": `import { init, tidy, work } from "./work.js"; import { sleep } from "../vendor/time.js";
    await sleep(); init();
    export async function job(n, answer) { await sleep(); answer(n % 2 ? work(n) : n); await sleep(); tidy(); }`,
  "vendor/time.js":
    `export const sleep = () => new Promise((resolve) => setTimeout(resolve, Math.random() * 15));`,
  "src/worker.js": `import { parentPort } from "node:worker_threads";
    const loading = import("./job.js");
    const port = globalThis.Deno ? globalThis : parentPort;
    const { job } = await loading;
    port.addEventListener("message", ({ data }) => job(data, (value) => port.postMessage(value)));
    port.postMessage("ready");`,
  // It hands the next job to whichever worker is ready or has just answered.
  "src/pool.js": `import { Worker as Thread } from "node:worker_threads";
    export class Pool {
      #all = []; #idle = []; #queue = [];
      async open() { await Promise.all([0, 1, 2, 3].map(() => this.#add())); }
      #add() {
        const url = new URL("./worker.js", import.meta.url);
        const worker = globalThis.Deno ? new Worker(url, { type: "module" }) : new Thread(url);
        this.#all.push(worker);
        this.#listen(worker);
        return new Promise((resolve) => worker.resolve = resolve);
      }
      #listen(worker) {
        const onAnswer = (answer) => { worker.resolve(answer.data ?? answer); this.#idle.push(worker); this.#next(); };
        (worker.on ?? worker.addEventListener).call(worker, "message", onAnswer);
      }
      #next() {
        if (this.#idle.length === 0 || this.#queue.length === 0) return;
        const [worker, { n, resolve }] = [this.#idle.shift(), this.#queue.shift()];
        worker.resolve = resolve;
        worker.postMessage(n);
      }
      run(n) { return new Promise((resolve) => { this.#queue.push({ n, resolve }); this.#next(); }); }
      close() { for (const worker of this.#all) worker.terminate(); }
    }`,
  "pool.test.js": `import { test } from "node:test"; import { Pool } from "./src/pool.js";
    const pool = new Pool();
    const runTen = () => Promise.all(Array.from({ length: 10 }, (_, n) => pool.run(n)));
    test("starts it", async () => { await pool.open(); await runTen(); });
    test("shares it", async () => { await runTen(); });
    test("stops it", async () => { await runTen(); pool.close(); });`,
};

Deno.test("which of four workers takes a job, and how long it takes, leave the bytes alone", async () => {
  using project = await followProject(files, `branches: false`);
  let first;
  for (let run = 0; run < RUNS; run++) {
    for (const runtime of RUNTIMES) {
      expectCode(await project.run(runtime, ["pool.test.js"], { TRACELOCK_UPDATE: "1" }), 0, "3 recorded");
      const flows = project.flows("pool.test.js");
      const snapshot = project.read("__traces__/pool.test.js.trace");
      assert.equal(snapshot, first ??= snapshot);
      assert.match(snapshot, /worker start src\/worker.js[^]*init/);
      assert.match(Object.values(flows).join() + snapshot, /worker message src\/worker.js[^]*square[^]*tidy/);
      assert.doesNotMatch(snapshot, /unfinished|not traced|→/);
      rmSync(project.path("__traces__"), { recursive: true });
    }
  }
});
