// What is recorded of workers and children, and that an edit inside one drifts.

import assert from "node:assert/strict";
import { expectCode } from "../e2e/project.ts";
import { dedent } from "../record/flows.ts";
import { followProject, RUNTIMES } from "./project.ts";

/** Packages whose workers have an entry of their own. The loader starts one as it loads. */
const PACKAGES = ["early-pool", "pool", "child-pool", "accepted", "loader"].flatMap((name) => [
  [`src/node_modules/${name}/entry.js`, ""],
  [`src/node_modules/${name}/package.json`, `{ "type": "commonjs", "main": "index.js" }`],
  [
    `src/node_modules/${name}/index.js`,
    `const { Worker } = require("node:worker_threads");
    exports.start = () => [1, 2].forEach(() => new Worker(__dirname + "/entry.js").unref());
    ${name === "loader" ? "exports.start();" : ""}`,
  ],
]);

const files = {
  ...Object.fromEntries(PACKAGES),
  "src/pools.cjs": `require("loader"); require("early-pool").start();
    const [pool, accepted] = [require("pool"), require("accepted")];
    exports.grow = function grow() { pool.start(); accepted.start(); };`,
  "src/pooled.js": `import pool from "child-pool"; pool.start();`,
  "src/web.js": `import { init, tidy, work } from "./work.js";
    init();
    self.onmessage = ({ data }) => { while (data === "spin"); postMessage(work(data)); tidy(); };`,
  "src/thread.js":
    `import { parentPort } from "node:worker_threads"; import { init, tidy, work } from "./work.js";
    init();
    parentPort.on("message", function answer(data) { while (data === "spin"); parentPort.postMessage(work(data)); tidy(); });`,
  "src/loop.js": `import { parentPort } from "node:worker_threads"; import { work } from "./work.js";
    async function main() { parentPort.postMessage(work(await new Promise((resolve) => parentPort.once("message", resolve)))); }
    main();`,
  "src/closes.js":
    `import { tidy, work } from "./work.js"; self.onmessage = ({ data }) => { postMessage(work(data)); close(); tidy(); };`,
  "src/bin.js": `import("./cli.js");`,
  "src/cli.js": `import { execFileSync } from "node:child_process"; import { init, work } from "./work.js";
    function quit(code) { process.exit(code); }
    async function main(n) {
      if (n === 9) execFileSync(process.execPath, ["src/cli.js", "0"]);
      await null;
      quit(work(n) % 9);
    }
    init();
    await main(Number(process.argv[2]));`,
  "src/forked.js":
    `import { work } from "./work.js"; process.on("message", function answer(n) { process.send(work(n)); });`,
  "src/server.js": `import { createServer } from "node:http"; import { init, tidy, work } from "./work.js";
    init();
    const announce = ({ port }) => console.log(String(port));
    if (globalThis.Deno) Deno.serve({ port: 0, hostname: "127.0.0.1", onListen: announce }, () => new Response(work(2), { status: 201 }));
    else createServer((_, response) => { response.statusCode = 201; response.end(String(work(2))); tidy(); })
      .listen(0, "127.0.0.1", function () { announce(this.address()); });`,
  "test/workers.js": `import { Worker as Thread } from "node:worker_threads";
    export const open = (kind) => kind === "web" ? new Worker(new URL("../src/web.js", import.meta.url), { type: "module" }) : new Thread("./src/thread.js");
    export const ask = (worker, n) => new Promise((resolve) => {
      if (worker.once) worker.once("message", resolve).once("error", resolve);
      else { worker.onmessage = resolve; worker.onerror = (event) => resolve(event.preventDefault()); }
      worker.postMessage(n);
    });`,
  "flows.test.js":
    `import { execFile, execSync, fork, spawn, spawnSync } from "node:child_process"; import { once } from "node:events";
    import { after, test } from "node:test"; import { promisify } from "node:util"; import { Worker as Thread } from "node:worker_threads";
    import { DENO, NODE } from "./test/programs.js"; import { ask, open } from "./test/workers.js";
    import pools from "./src/pools.cjs";
    for (const kind of globalThis.Deno ? ["web", "thread"] : ["thread"]) {
      const shared = open(kind);
      after(() => shared.terminate());
      test("swap: shared " + kind, async () => { await ask(shared, 2); });
      test("shared " + kind + " that crashes", async () => { await ask(shared, 3); await ask(shared, -1); });
      test("terminated " + kind, async () => { const worker = open(kind); await ask(worker, 2); worker.postMessage("spin"); worker.terminate(); });
    }
    if (globalThis.Deno) test("closes itself", async () => { await ask(new Worker(import.meta.resolve("./src/closes.js"), { type: "module" }), 2); });
    // Each runtime starts the other.
    const other = globalThis.Deno ? [NODE] : [DENO, "run"];
    test("swap: child", async () => { await promisify(execFile)(other[0], [...other.slice(1), "src/bin.js", "2"]).catch(() => {}); });
    test("child that crashes", () => { spawnSync(process.execPath, ["src/cli.js", "-1"]); });
    test("grandchild", () => { spawnSync(process.execPath, ["src/cli.js", "9"]); });
    test("fork", async () => { const child = fork("src/forked.js"); child.send(2); await once(child, "message"); child.kill(); });
    test("server", async () => {
      const server = spawn(other[0], [...globalThis.Deno ? [] : ["run", "-N"], "src/server.js"]);
      const [port] = await once(server.stdout, "data");
      for (const path of ["a", "b"]) await (await fetch(\`http://127.0.0.1:\${Number(port)}/\${path}\`)).text();
      server.kill("SIGKILL");
      await once(server, "close");
    });
    test("pools", () => pools.grow());
    test("pools again", () => pools.grow());
    test("pool in a child", () => { spawnSync(process.execPath, ["src/pooled.js"]); });
    const loop = new Thread("./src/loop.js");
    after(() => loop.terminate());
    test("not followed", async () => {
      await ask(loop, 2);
      execSync(NODE + " src/cli.js 0");
      execSync("cat src/cli.js");
      spawnSync(DENO, ["run", "--allow-sys=hostname", "src/work.js"]);
      await new Thread("./src/thread.js", { resourceLimits: { stackSizeMb: 2 } }).terminate();
    });`,
};

const WORK = "work\n  check\n  square";
const under = (levels, text) => text.replace(/^/gm, "  ".repeat(levels));

function expectedFlows(runtime) {
  const other = runtime === "deno" ? "node" : "deno";
  const flows = {
    pools: "grow",
    "pools again": "grow",
    "pool in a child": `run ${runtime} [effect]\n  process src/pooled.js [effect] → exit 0`,
    "swap: child": `await run ${other} [effect]
  process src/bin.js [effect] → exit 4
    init
    main
      await
${under(3, WORK)}
      quit`,
    "child that crashes": dedent(`
      run ${runtime} [effect]
        process src/cli.js [effect] → exit 1
          init
          main throws RangeError
            await
            work throws RangeError
              check throws RangeError`),
    grandchild: `run ${runtime} [effect]
  process src/cli.js [effect] → exit 0
    init
    main
      run ${runtime} [effect]
        process src/cli.js [effect] → exit 0
          init
          main
            await
${under(6, WORK)}
            quit
      await
${under(3, WORK)}
      quit`,
    fork: `run forked.js [effect]
  process src/forked.js [effect] → SIGTERM
process message src/forked.js [effect]
  answer
${under(2, WORK)}
    reply [effect]`,
    server: `run ${other} [effect]\n  process src/server.js [effect] → SIGKILL\n    init\n`
      + ["a", "b"].map((path) =>
        `await fetch GET http://localhost/${path} [effect]\n  serve GET /${path} → 201\n    ${
          other === "node" ? "createServer" : "Deno.serve"
        } handler\n${under(3, WORK)}`
        + (other === "node" ? "\n      respond [effect]" : "")
      ).join("\n"),
    "not followed": dedent(`
      await worker message src/loop.js [effect] → not traced: a loop that began before this test answers it
      run node [effect]
        process src/cli.js [effect] → exit 0, not traced: it is started through a shell
      run cat [effect]
      run deno [effect]
        process src/work.js [effect] → exit 0, not traced: its --allow-sys has a list, which cannot take in the inspector
      worker start src/thread.js [effect] → not traced: it has resource limits
      await worker terminate src/thread.js [effect]`),
  };
  if (runtime === "deno") {
    flows["closes itself"] =
      "worker start src/closes.js [effect]\nawait worker message src/closes.js [effect]\n"
      + `  self.onmessage\n${under(2, WORK)}\n    reply [effect]`;
  }
  for (const kind of runtime === "deno" ? ["web", "thread"] : ["thread"]) {
    const [message, listener] = [
      `worker message src/${kind}.js [effect]`,
      kind === "web" ? "self.onmessage" : "answer",
    ];
    const answered = `await ${message}\n  ${listener}\n${under(2, WORK)}\n    reply [effect]`;
    flows[`swap: shared ${kind}`] = `${answered}\n    tidy`;
    flows[`shared ${kind} that crashes`] =
      `${answered}\n    tidy\nawait ${message} → crashed\n  ${listener} throws RangeError\n`
      + "    work throws RangeError\n      check throws RangeError";
    // Whether it had come to `tidy` is a matter of timing.
    flows[`terminated ${kind}`] =
      `worker start src/${kind}.js [effect]\n  init\n${answered}\n${message} → terminated\n`
      + `worker terminate src/${kind}.js [effect]`;
  }
  return flows;
}

for (const runtime of RUNTIMES) {
  Deno.test(`under ${runtime}, a worker's or a child's flow stands under its cause, and a swap inside it drifts`, async () => {
    using project = await followProject(files, `exclude: ["npm:accepted/**"]`);
    const recorded = expectCode(
      await project.run(runtime, ["flows.test.js"], { TRACELOCK_UPDATE: "1" }),
      0,
      `Warning: tracelock does not follow the process "src/cli.js": it is started through a shell.`,
      `is unseen, even if it is the project's code.`,
      `add "npm:pool/**" to "exclude"`,
    );
    assert.deepEqual(recorded.output.match(/(?<=the workers of the package ")[^"]+/g), [
      "early-pool",
      "pool",
      "child-pool",
    ]);
    const [flows, expected] = [project.flows("flows.test.js"), expectedFlows(runtime)];
    for (const name of Object.keys({ ...flows, ...expected })) {
      assert.equal(`${name}\n${flows[name]}`, `${name}\n${expected[name]}`);
    }
    assert.deepEqual(project.litter(), []);

    project.edit(
      "src/work.js",
      "check(n); return square(n);",
      "const result = square(n); check(n); return result;",
    );
    const filter = runtime === "deno" ? "--filter=swap" : "--test-name-pattern=swap";
    const { output } = expectCode(await project.run(runtime, [filter, "flows.test.js"]), 1);
    for (const name of Object.keys(expected).filter((name) => name.startsWith("swap"))) {
      assert.match(
        output,
        new RegExp(`"${name}" has changed.\\s+\`work\` now calls \`square\` before \`check\``),
      );
    }
  });
}
