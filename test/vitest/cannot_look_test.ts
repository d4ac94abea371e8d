// Where tracelock cannot look, under Vitest and under the runners that it does not support, it says so.

import assert from "node:assert/strict";
import { noNPlusOne } from "../../src/rules/mod.ts";
import { tracelock } from "../../src/vitest/mod.ts";
import { config, expectCode } from "../e2e/project.ts";
import { vitestConfig, vitestProject } from "./project.ts";

const SUPPORTED =
  "it supports Deno.test, node:test, and Vitest's forks and threads pools with its plugin, so";
const IN_CI = { env: { CI: "1" } };

const testOf = (module) =>
  `import { it } from "vitest";\nimport * as lib from "./${module}.js";\nit("${module}", () => void lib.run(lib.size));`;
const LIB = "export const size = 1;\nexport function run() { return inner(); }\nfunction inner() {}\n";

Deno.test("the plugin refuses an option that cannot reach a worker, and names its place", () => {
  for (const options of [{ rules: [noNPlusOne()] }, { spy: { cache: new Map() } }, { reporters: ["html"] }]) {
    const [name] = Object.keys(options);
    assert.throws(
      () => tracelock(options),
      RegExp(`"${name}" cannot be given.*tracelock.config.ts.*${name}: …`),
    );
  }
  assert.throws(() => tracelock({ al: true }), /Did you mean "all"/);
  assert.equal(tracelock({ ignore: [/^log/], limits: { size: 9 } }).name, "tracelock");
});

Deno.test("each module is traced or named, and so is a file that two projects run", async () => {
  const modules = ["external", "moved", "early", "constants", "shared"];
  const project1 =
    `{ name: "one", include: ["*.test.js"], server: { deps: { external: [/external\\.js/] } } }`;
  using project = await vitestProject({
    "vitest.config.js": vitestConfig(
      "{ all: true, ignore: [/^inner$/] }",
      `projects: ["./vitest.one.config.js", { test: { name: "two", include: ["shared.test.js"] } }]`,
    ),
    "vitest.one.config.js": `const mover = {
        name: "mover",
        transform: (code, id) => id.endsWith("moved.ts") ? "\\n".repeat(9) + code : undefined,
      };
      export default { plugins: [mover], test: ${project1} };`,
    "tracelock.config.js": `import "./early.js";\nimport "./constants.js";\n${config()}`,
    ...Object.fromEntries(
      modules.flatMap((name) => [[`${name}.js`, LIB], [`${name}.test.js`, testOf(name)]]),
    ),
    "moved.js": `export * from "./moved.ts";`,
    "moved.ts": LIB,
    "constants.js": "export const size = 1, run = Number;",
  });
  const { tests } = expectCode(await project.outcomes(["-u"]), 1);
  assert.deepEqual([tests.external, tests.constants], ["passed", "passed"]);
  assert.deepEqual(project.flows("external.test.js"), { external: `options: {"ignore":["/^inner$/"]}\nrun` });
  assert.equal(project.flows("moved.test.js").moved, project.flows("external.test.js").external);
  assert.match(tests.early, /`run` in "early.js" ran with no probes.*\nImport it in no tracelock.config.ts/);
  assert.match(tests.shared, /the projects "one" and "two" run it.*\n.*--project/);
  assert.ok(!project.exists("__traces__/early.test.js.trace"));
});

Deno.test("a vm pool, and Vitest without the plugin, get one sentence", async () => {
  using project = await vitestProject({
    "vitest.config.js": vitestConfig("{ all: true }", "pool: 'vmThreads'"),
    "lib.js": LIB,
    "a.test.js": testOf("lib"),
  });
  const inPool = `tracelock cannot trace under Vitest's vmThreads pool: ${SUPPORTED} set \`pool\``;
  expectCode(await project.vitest(), 0, `Warning: ${inPool}`, "1 passed");
  expectCode(await project.vitest([], IN_CI), 1, inPool);

  const projects =
    `projects: [{ test: { name: "vm", pool: "vmThreads", include: ["a.*"] } }, { test: { name: "plain", include: ["b.*"] } }]`;
  project.write({ "vitest.config.js": vitestConfig("{ all: true }", projects), "b.test.js": testOf("lib") });
  expectCode(await project.vitest(["b.test.js", "-u"]), 0, "1 recorded");

  project.write({
    "vitest.config.js": "export default {};",
    "a.test.js":
      `import { it } from "vitest";\nimport { traced } from "tracelock";\nit("a", traced(() => {}));`,
  });
  expectCode(
    await project.vitest([], IN_CI),
    1,
    `under Vitest without the plugin: ${SUPPORTED} import { tracelock }`,
  );
});

/** The real ones are too large to install for this, so these are programs in their places. */
Deno.test("Mocha and Jest get one sentence", async () => {
  using project = await vitestProject({
    "tracelock.config.js": config("{ all: true }"),
    "node_modules/mocha/bin/mocha.js": "",
    "node_modules/jest/bin/jest.js": `require("tracelock").traced(() => {});`,
  });
  const mocha = ["--import", "./tracelock.config.js", "node_modules/mocha/bin/mocha.js"];
  expectCode(await project.node(mocha), 0, `Warning: tracelock cannot trace under Mocha: ${SUPPORTED} move`);
  expectCode(await project.node(mocha, IN_CI), 1, "under Mocha");
  // As Jest resolves a package.
  const jest = ["--no-experimental-require-module", "node_modules/jest/bin/jest.js"];
  expectCode(await project.node(jest, { env: { JEST_WORKER_ID: "1" } }), 1, `under Jest: ${SUPPORTED} move`);
  expectCode(await project.node(jest, { env: { JEST_WORKER_ID: "1", TRACELOCK: "off" } }), 0);
});
