// The rest of tracelock, on flows that cross into a worker or a child.

import assert from "node:assert/strict";
import { expectCode } from "../e2e/project.ts";
import { dedent } from "../record/flows.ts";
import { followProject } from "./project.ts";

const files = {
  "src/mail.js": `export const mailer = { send() {} };`,
  "src/pay.js": `import { mailer } from "./mail.js";
    export async function authorize() { await null; }
    export function charge() { mailer.send("receipt"); }
    export async function pay(isHasty) { if (isHasty) authorize(); else await authorize(); charge(); }`,
  "src/thread.js":
    `import { parentPort } from "node:worker_threads"; import { authorize, charge, pay } from "./pay.js";
    parentPort.on("message", async function answer(what) { await { authorize, charge, pay }[what](); parentPort.postMessage(what); });`,
  "src/client.js":
    `import { once } from "node:events"; import { Worker } from "node:worker_threads"; import { charge } from "./pay.js";
    export const worker = new Worker("./src/thread.js");
    export async function ask(what) { worker.postMessage(what); await once(worker, "message"); }
    export async function checkThere() { await ask("authorize"); charge(); }
    export async function chargeAtOnce() { const asked = ask("authorize"); charge(); await asked; }`,
  "src/cli.js":
    `import { pay } from "./pay.js"; import { init, tidy } from "./work.js"; import { parse } from "tiny";
    async function main() { init(); tidy(); parse(); await pay(process.argv[2]); }
    await main();`,
  "package.json": `{ "type": "module", "dependencies": { "tiny": "*" } }`,
  "src/node_modules/tiny/package.json": `{ "name": "tiny", "type": "module", "exports": "./index.js" }`,
  "src/node_modules/tiny/index.js": `function setUp() {} setUp(); export function parse() { setUp(); }`,
  "src/script.js": `import { spawnSync } from "node:child_process"; import { ask, worker } from "./client.js";
    spawnSync(process.execPath, ["src/cli.js"]); await ask("charge"); await worker.terminate();`,
  "queries.test.js":
    `import { spawnSync } from "node:child_process"; import { writeFileSync } from "node:fs"; import { test } from "node:test";
    import { atMost, never, noFloatingEffects, noNPlusOne, precedes, record, violationsOf } from "./test/tracelock.js";
    import { ask, chargeAtOnce, checkThere, worker } from "./src/client.js"; import { authorize } from "./src/pay.js";
    const rules = [precedes("authorize", "charge"), never("mail *", { within: "process *" }), atMost(2, "charge"), noFloatingEffects(), noNPlusOne()];
    const cases = {
      there: [() => ask("pay")],
      "there, then here": [checkThere],
      "here, then there": [async () => { await authorize(); await ask("charge"); }],
      "here, too soon": [chargeAtOnce],
      "there, alone": [() => ask("charge")],
      thrice: [async () => { for (let i = 0; i < 3; i++) await ask("pay"); }],
      "hasty child": [() => spawnSync(process.execPath, ["src/cli.js", "hasty"]), { scope: "effects" }],
      effects: [() => ask("pay"), { scope: "effects" }],
      depth: [() => ask("pay"), { depth: 3 }],
      ignore: [() => ask("pay"), { ignore: [/^auth/, "answer"], effects: false, values: true }],
      "too large": [() => ask("pay"), { limits: { depth: 3 } }],
    };
    test("records", async () => {
      const results = {};
      for (const [name, [body, options]] of Object.entries(cases)) {
        results[name] = await record(body, { branches: false, ...options }).then(
          ({ trace }) => ({ text: String(trace), broken: violationsOf(trace, rules).map(({ summary }) => summary) }),
          ({ message }) => ({ message }));
      }
      await worker.terminate();
      writeFileSync("results.json", JSON.stringify(results));
    });`,
  "cli.test.js": `import { spawnSync } from "node:child_process"; import { test } from "node:test";
    test("pays", () => { spawnSync(process.execPath, ["src/cli.js"]); });`,
};

const MAIL = `adapters: [defineAdapter({ name: "mail", module: "./src/mail.js",
  attach: ({ mailer }, hooks) => hooks.effect(mailer, "send", ({ args }) => "mail " + args[0]) })]`;

Deno.test("rules, options and the project's adapters hold on the other side", async () => {
  using project = await followProject(files, MAIL);
  expectCode(await project.run("deno", ["queries.test.js"], { TRACELOCK_UPDATE: "1" }), 0);
  const results = JSON.parse(project.read("results.json"));
  const broken = Object.entries(results).flatMap(([name, { broken = [] }]) =>
    broken.map((summary) => `${name}: ${summary}`)
  );
  assert.deepEqual(broken, [
    "here, too soon: `chargeAtOnce` calls `charge` without waiting for `authorize` to finish",
    "there, alone: `answer` calls `charge` with no `authorize` before it",
    "thrice: The test makes 3 calls of `charge`, and may make 2",
    "hasty child: `pay` calls `charge` without waiting for `authorize` to finish",
    "hasty child: `charge` runs `mail receipt` within `process *`",
  ]);
  const flow = (name) => results[name].text.replace(/^options: .*\n/, "").replace(/ \(src\/.*?\)/g, "");
  assert.equal(
    flow("effects"),
    dedent(`
    await ask
      worker message src/thread.js [effect]
        mail receipt [effect]
        reply [effect]`),
  );
  assert.equal(
    flow("hasty child"),
    "run deno [effect]\n  process src/cli.js [effect] → exit 0\n    mail receipt [effect]",
  );
  assert.equal(
    flow("depth"),
    "await ask\n  worker message src/thread.js [effect]\n    await answer\n  await",
  );
  assert.equal(
    flow("ignore"),
    `await ask ← "pay"\n  await pay\n    await\n    charge\n      mailer.send\n  await`,
  );
  assert.match(results["too large"].message, /its calls nest more than 3 deep/);
});

Deno.test("extracting a helper inside a child is a refactor, and a child and a worker are participants", async () => {
  using project = await followProject(files, `libraries: ["tiny"]`);
  expectCode(await project.run("node", ["cli.test.js"], { TRACELOCK_UPDATE: "1" }), 0);
  assert.deepEqual(project.flows("cli.test.js").pays.match(/\w+ \(npm:tiny\)/g), ["parse (npm:tiny)"]);
  project.edit(
    "src/cli.js",
    "async function main() { init(); tidy();",
    "function prepare() { init(); tidy(); }\nasync function main() { prepare();",
  );
  expectCode(
    await project.run("node", ["cli.test.js"]),
    1,
    "has changed, by a refactor",
    "`prepare` was extracted from `main`",
    "src/cli.js:2",
  );

  const { stdout } = expectCode(
    await project.tracelock("run", "--runtime=node", "--format=mermaid", "src/script.js"),
    0,
  );
  const party = (name) => new RegExp(`participant (p\\d+) as ${name}\n`).exec(stdout)[1];
  const [worker, child] = [party("worker src/thread.js"), party("process src/cli.js")];
  assert.ok(stdout.includes(`${worker}->>${party("src/thread.js")}: await answer`), stdout);
  assert.ok(stdout.includes(`${party("src/thread.js")}->>${worker}: reply`), stdout);
  assert.ok(stdout.includes(`${child}->>${party("src/cli.js")}: main`), stdout);
  // How tracelock loads modules is no part of a script's trace.
  assert.doesNotMatch(stdout, /: fs\./);
  assert.deepEqual(project.litter(), []);
});
