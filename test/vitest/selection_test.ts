// Vitest's own ways to run less, and to load faster.

import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { LIBRARIES } from "../backend/servers.ts";
import { expectCode } from "../e2e/project.ts";
import { vitestConfig, vitestProject } from "./project.ts";

function testOf(name) {
  return `import { test } from "vitest"; import { ${name} } from "./${name}.js"; test("${name}", () => { ${name}(); });`;
}

Deno.test("--changed runs the tests whose snapshot or configuration changed", async () => {
  using project = await vitestProject({
    ".gitignore": "node_modules\n.tracelock\n",
    "vitest.config.js": vitestConfig("{ all: true }"),
    "buy.js": "function charge() {}\nexport function buy() { charge(); }",
    "greet.js": "export function greet() {}",
    "idle.js": "export function idle() {}",
    ...Object.fromEntries(["buy", "greet", "idle"].map((name) => [`${name}.test.js`, testOf(name)])),
  });
  expectCode(await project.vitest(["-u"]), 0);
  const identity = "-c user.name=test -c user.email=test@example.invalid";
  expectCode(
    await project.exec("sh", ["-c", `git init -q && git add . && git ${identity} commit -qm start`]),
    0,
  );

  project.edit("greet.js", "{}", "{ }");
  project.edit("__traces__/buy.test.js.trace", "    charge", "    refund");
  expectCode(await project.tracelock(["test", "--changed", "HEAD"]), 1, "1 matched | 1 drifted");

  project.edit("__traces__/buy.test.js.trace", "    refund", "    charge");
  project.write({
    "tracelock.config.js": `import { setup } from "tracelock"; import { never } from "tracelock/rules";
      export default await setup({ rules: [never("charge")] });`,
  });
  expectCode(await project.tracelock(["test", "--changed"]), 1, "2 matched | 1 violated");
  expectCode(await project.vitest(["--changed"]), 1, "1 failed | 2 passed");
});

Deno.test("a package that the optimizer bundles keeps its adapter, and cannot be included", async () => {
  const optimizer = (names) =>
    `deps: { optimizer: { ssr: { enabled: true, include: ${JSON.stringify(names)} } } }`;
  using project = await vitestProject({
    "vitest.config.js": vitestConfig("{ all: true }", optimizer(["pg", "ioredis", "hono/bearer-auth"])),
    "store.js": `
      import { bearerAuth } from "hono/bearer-auth";
      import Redis from "ioredis";
      import pg from "pg";
      export function store() {
        bearerAuth({ token: "t" });
        new pg.Client().query("delete from carts");
        new Redis({ lazyConnect: true, Connector: class { connect = () => new Promise(() => {}); } }).get("cart");
      }`,
    "store.test.js": testOf("store"),
  });
  for (const name of ["pg", "ioredis", "hono"]) {
    symlinkSync(join(LIBRARIES, name), project.path(`node_modules/${name}`), "junction");
  }
  expectCode(await project.vitest(["-u"]), 0);
  assert.match(
    project.flows("store.test.js").store,
    /bearerAuth\n.*postgres DELETE FROM carts[^]*redis GET cart/,
  );

  project.edit("vitest.config.js", "all: true", `all: true, include: ["*.js", "pg"]`);
  expectCode(await project.vitest(["-u"]), 1, "Vite's optimizer has bundled \"npm:pg/", "`deps.optimizer`");
});
