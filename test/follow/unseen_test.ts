// Followed code cannot tell. Each fixture says what it can see, plain and followed.

import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { expectCode } from "../e2e/project.ts";
import { followProject, RUNTIMES } from "./project.ts";

const files = {
  "data/note.txt": "noted",
  "src/seen.js": `export function seen(meta) {
    const granted = (descriptor) => Deno.permissions.querySync(descriptor).state;
    const mayReadEnv = !globalThis.Deno || granted({ name: "env" }) === "granted";
    return {
      main: meta.main, argv: process.argv.slice(1), execArgv: process.execArgv, location: globalThis.location?.href,
      env: mayReadEnv && Object.entries(process.env).filter(([name]) => !/^TRACELOCK(?:_UPDATE)?$/.test(name)).sort(),
      globals: Object.keys(globalThis).filter((name) => /config/.test(name)),
      permissions: globalThis.Deno && [
        ...["read", "write"].flatMap((name) => [undefined, "/", ".", "data", "temp"].map((path) => granted({ name, path }))),
        ...["env", "run", "net", "sys", "ffi"].map((name) => granted({ name })), granted({ name: "sys", kind: "inspector" }),
      ].join(),
    };
  }`,
  "src/web.js": `import { seen } from "./seen.js";
    self.onmessage = async ({ data, ports, isTrusted }) => {
      if (data === "end") return postMessage({ ...seen(import.meta), name: self.name, note: await (await fetch("../data/note.txt")).text() });
      if (data === "throw") throw new TypeError("thrown");
      if (ports[0]) ports[0].postMessage("by port");
      postMessage([data, isTrusted], data instanceof ArrayBuffer ? [data] : []);
    };
    // It gets its messages while it waits here.
    await new Promise((resolve) => addEventListener("message", resolve, { once: true }));`,
  "src/thread.cjs": `const { parentPort, workerData } = require("node:worker_threads");
    const order = [];
    Promise.resolve().then(() => order.push("promise")); process.nextTick(() => order.push("tick"));
    parentPort.on("message", function listener(data) {
      if (data !== "end") return parentPort.postMessage(data, data instanceof ArrayBuffer ? [data] : []);
      parentPort.postMessage({ workerData, order, isMain: require.main === module, argv: process.argv.slice(1), execArgv: process.execArgv });
      parentPort.off("message", listener);
    });`,
  "src/thread.js": `import { parentPort } from "node:worker_threads"; import { seen } from "./seen.js";
    parentPort.postMessage(seen(import.meta)); process.exit(7);`,
  "src/broken.js": `throw new TypeError("at start-up");`,
  "src/cli.js": `#!/usr/bin/env -S deno run --allow-read=data
    import { seen } from "./seen.js";
    const { work } = await import("./work.js");
    console.log(JSON.stringify(seen(import.meta)), work(2)); console.error("to stderr");
    process.exitCode = 3;`,
  "src/cli.cjs": `const order = [];
    Promise.resolve().then(() => order.push("promise")); process.nextTick(() => order.push("tick"));
    function last() { console.log(order, require.main === module, Object.keys(require.cache).length, process.env.NODE_OPTIONS); }
    process.on("exit", last);`,
  "src/waits.js": `function leave() { console.log("left"); process.exit(4); }
    if (process.argv[2]) process.on("SIGTERM", leave);
    setInterval(() => {}, 1000); console.log("up");`,
  "unseen.test.js":
    `import { execFileSync, spawn, spawnSync } from "node:child_process"; import { once } from "node:events";
    import { writeFileSync } from "node:fs"; import { dirname } from "node:path"; import { after, test } from "node:test";
    import { Worker as Thread } from "node:worker_threads"; import { DENO, NODE } from "./test/programs.js";
    const all = {};
    const see = (name, look) => test(name, async () => void (all[name] = await look()));
    after(() => writeFileSync("seen.json", JSON.stringify(all, (_, value) => value instanceof ArrayBuffer ? value.byteLength : value, 1)));
    const url = (file) => new URL("./src/" + file, import.meta.url);
    const brief = ({ status, signal, stdout, stderr }) => [status, signal, \`\${stdout}\`, \`\${stderr}\`];
    const send = (worker) => {
      const buffer = new ArrayBuffer(8);
      for (let n = 0; n < 20; n++) worker.postMessage(n);
      try { worker.postMessage(() => {}); } catch (error) { all.refused = error.name; }
      worker.postMessage(buffer, [buffer]); worker.postMessage("end");
      return buffer.byteLength;
    };
    const lifeOf = (thread) => new Promise((resolve) => {
      const events = [];
      thread.on("message", (data) => events.push(data)).on("error", ({ message }) => events.push(message)).on("exit", (code) => resolve([events, code]));
    });
    if (globalThis.Deno) see("web worker", async () => {
      const worker = new Worker(url("web.js?a=1"), { type: "module", name: "named" });
      const { port1, port2 } = new MessageChannel();
      const got = [];
      worker.postMessage("port", [port2]);
      const left = send(worker);
      const byPort = new Promise((resolve) => port1.onmessage = ({ data }) => resolve(data));
      await new Promise((resolve) => worker.onmessage = ({ data }) => { got.push(data); if (data.note) resolve(); });
      worker.postMessage("throw");
      const error = await new Promise((resolve) => worker.onerror = (event) => { event.preventDefault(); resolve([event.message, event.lineno]); });
      const result = [got, left, await byPort, error, worker instanceof Worker, worker.constructor.name];
      port1.close();
      return result;
    });
    see("thread", async () => {
      const thread = new Thread(url("thread.cjs"), { workerData: { a: 1 }, argv: ["x"], execArgv: [] });
      return [send(thread), await lifeOf(thread)];
    });
    see("thread that exits", () => lifeOf(new Thread("./src/thread.js", { env: { A: "1" } })));
    see("thread that throws", () => lifeOf(new Thread(url("broken.js"))));
    see("deno with no permission", () => brief(spawnSync(DENO, ["run", "src/cli.js", "-A", "b c"])));
    if (globalThis.Deno) see("executable", async () => {
      const { code, stdout } = await new Deno.Command("./src/cli.js", { args: ["a"], env: { PATH: dirname(DENO) } }).output();
      return [code, new TextDecoder().decode(stdout)];
    });
    else see("deno with some permissions", () => {
      try { execFileSync(DENO, ["run", "-RE", "--allow-write=temp", "src/cli.js"], { stdio: "pipe" }); } catch (error) { return [error.message, brief(error)]; }
    });
    see("node", () => brief(spawnSync(NODE, ["--no-warnings", "src/cli.js"], { env: { A: "1" } })));
    see("CommonJS", () => brief(spawnSync(NODE, ["src/cli.cjs"], { env: { NODE_OPTIONS: "--no-deprecation" } })));
    see("signal", async () => {
      const child = spawn(process.execPath, ["src/waits.js", ...globalThis.Deno ? [] : ["handles"]]);
      await once(child.stdout, "data");
      child.kill();
      return [await once(child, "close"), child.spawnargs, child.spawnfile];
    });`,
};

const ADAPTER = `adapters: [defineAdapter({ name: "own", module: "node:dns", attach() {} })]`;
/** On a followed side, the configuration runs again for its adapters. */
const NOISE =
  `if (!/test\\.js$/.test(globalThis.Deno?.mainModule ?? process.argv[1]) && Symbol.for("tracelock.readConfigOnly") in globalThis
  && !process.execArgv.includes("./tracelock.config.js")) {
  console.log("noise"); globalThis.configured = true; try { process.env.CONFIGURED = "1"; } catch {}
}`;

for (const runtime of RUNTIMES) {
  Deno.test(`under ${runtime}, workers and children see and show the same when they are followed`, async () => {
    using project = await followProject(files, ADAPTER, NOISE);
    chmodSync(project.path("src/cli.js"), 0o755);
    const seen = async (env) => {
      const { output } = expectCode(await project.run(runtime, ["unseen.test.js"], env), 0);
      assert.doesNotMatch(output, /noise/);
      return JSON.parse(project.read("seen.json"));
    };
    const plain = await seen({ TRACELOCK: "off" });
    assert.deepEqual(await seen({ TRACELOCK_UPDATE: "1" }), plain);
    assert.match(plain["deno with no permission"][2], /"permissions":"(?:prompt,?)+"/);
    assert.deepEqual(project.litter(), []);

    const flows = project.flows("unseen.test.js");
    const untraced = Object.values(flows).join("\n").match(/not traced.*/g) ?? [];
    assert.deepEqual(untraced, runtime === "deno" ? ["not traced: it hands over a MessagePort"] : []);
    assert.match(flows["deno with no permission"], /→ exit 3\n +seen\n[^]*\n +work\n +check\n +square/);
    assert.match(flows.CommonJS, /→ exit 0\n[^]* last$/);
    assert.match(flows["thread that throws"], /worker start src\/broken.js \[effect\] → crashed/);
    assert.match(flows["thread that exits"], /worker start src\/thread.js \[effect\] → exit 7\n +seen/);
    assert.match(flows.signal, runtime === "deno" ? /→ SIGTERM$/ : /→ exit 4\n[^]*leave/);
  });
}
