import assert from "node:assert/strict";
import { config, expectCode } from "../e2e/project.ts";
import { CliProject } from "./command.ts";

/** A test that prints what it may do. */
const probe = (name) => `const state = (query) => Deno.permissions.querySync(query).state;
  const writes = ["out", "prod", "a/out", "."].map((path) => state({ name: "write", path }));
  const variables = ["A", "B"].map((variable) => state({ name: "env", variable }));
  const report = () => console.log("${name}:", writes.join(), variables.join(), state({ name: "net" }));
  if (import.meta.url.endsWith("main.js")) report(); else Deno.test("${name}", report);`;

function projectWith(settings, files) {
  const project = new CliProject({ "tracelock.config.ts": config("{ all: true }"), ...files });
  project.write({ "deno.json": JSON.stringify({ ...JSON.parse(project.read("deno.json")), ...settings }) });
  return project;
}

const LOOK = { read: true, sys: true };

Deno.test("the permissions of deno.json hold, with what they deny and ignore", async () => {
  using project = projectWith({
    test: {
      permissions: { ...LOOK, env: { ignore: ["API_KEY"] }, write: { allow: ["out"], deny: ["./prod"] } },
    },
    permissions: { default: { ...LOOK, env: ["B"] }, wide: { all: true, write: ["./a/out"] } },
  }, {
    "x_test.js": `${probe("x")}\nconsole.log("key:", Deno.env.get("API_KEY"));`,
    "main.js": probe("main"),
  });
  const run = await project.cli(["test", "-u"], { env: { API_KEY: "secret" } });
  expectCode(run, 0, "1 recorded", "key: undefined", "x: granted,denied,prompt,prompt prompt,prompt prompt");
  await project.expectTest(
    ["-P=wide"],
    0,
    "1 matched",
    "x: prompt,prompt,granted,prompt granted,granted granted",
  );
  await project.expect(["run", "main.js"], 0, "main: prompt,prompt,prompt,prompt prompt,granted prompt");
});

Deno.test("each member of a workspace keeps its own permissions", async () => {
  using project = projectWith({
    workspace: ["./a", "./more/*"],
    permissions: { mine: { ...LOOK, env: ["B"] } },
    test: { exclude: ["skipped_test.js"] },
  }, {
    "a/deno.jsonc":
      `{ "test": { "permissions": { "read": true, "sys": true, "env": ["A"], "write": ["out"] } } }`,
    "a/a_test.js": probe("a"),
    "more/b/deno.json": `{ "test": { "permissions": "mine", "exclude": ["skipped_test.js"] } }`,
    "more/b/b_test.js": probe("b"),
    "more/b/skipped_test.js": "throw 1;",
    "skipped_test.js": "throw 1;",
    "top_test.js": probe("top"),
  });
  const a = "a: prompt,prompt,granted,prompt granted,prompt prompt";
  const b = "b: prompt,prompt,prompt,prompt prompt,granted prompt";
  const top = "top: granted,granted,granted,granted granted,granted granted";
  const run = await project.expectTest(["-u"], 0, "3 recorded");
  assert.deepEqual(run.stdout.match(/^\w+: .*/gm), [top, a, b]);
  await project.expectTest(["a", "--junit-path=a.xml"], 0, a, "1 matched");
  await project.expectTest(["--junit-path=all.xml"], 2, "Use --reporter junit=PATH");
});

Deno.test("permissions that leave no room to look are named, and not widened", async () => {
  using project = projectWith({ test: { permissions: { read: true } } }, { "x_test.js": probe("x") });
  await project.expectTest([], 2, `Add "sys": ["inspector"] to them`, "x: prompt,prompt,prompt,prompt");
  project.edit("deno.json", `"read":true`, `"read":["."],"sys":["inspector"]`);
  await project.expectTest(["-u"], 0, "1 recorded");
});
