// Scripts that are named by their folder, or with no extension.

import assert from "node:assert/strict";
import { expectCode } from "../e2e/project.ts";
import { followProject } from "./project.ts";

const SCRIPT = `import { init } from "../work.js"; init();`;
const SNAPSHOT = "__traces__/a.test.js.trace";

Deno.test("they are followed as Node finds them, but not for an entry of revision 1", async () => {
  using project = await followProject({
    "src/plain/index.js": SCRIPT,
    "src/packaged/package.json": `{ "type": "module", "main": "start" }`,
    "src/packaged/start.js": SCRIPT,
    "src/packaged/index.js": "",
    "src/pool/member.js": `
      import { parentPort } from "node:worker_threads";
      import { tidy } from "../work.js";
      parentPort.on("message", () => { tidy(); parentPort.postMessage(0); });`,
    "a.test.js": `
      import { execSync, fork, spawnSync } from "node:child_process";
      import { once } from "node:events";
      import { after, test } from "node:test";
      import { Worker } from "node:worker_threads";
      const shared = new Worker("./src/pool/member");
      after(() => shared.terminate());
      test("dot", () => { spawnSync(process.execPath, ["."], { cwd: "src/packaged" }); });
      test("fork", async () => { await once(fork("./src/plain"), "exit"); });
      test("shell", () => { execSync("node src/plain"); });
      test("shared", async () => { shared.postMessage(0); await once(shared, "message"); });`,
  });
  expectCode(await project.run("node", [], { TRACELOCK_UPDATE: "1" }), 0);
  const { dot, fork, shell, shared } = project.flows("a.test.js");
  assert.match(dot, /process src\/packaged\/start.js \[effect\] → exit 0\n +init$/);
  assert.match(fork, /process src\/plain\/index.js \[effect\] → exit 0\n +init$/);
  assert.match(
    shell,
    /process src\/plain\/index.js \[effect\] → exit 0, not traced: it is started through a shell/,
  );
  assert.match(shared, /^worker message src\/pool\/member.js[^]* tidy/);

  // Revision 1 had the call that starts a child, and nothing else.
  const later = /^ {2}(?:revision: |code: |worker message | {2}).*\n/gm;
  project.write({ [SNAPSHOT]: project.read(SNAPSHOT).replace(later, "") });
  expectCode(await project.run("node"), 0, "An update would check more");
});
