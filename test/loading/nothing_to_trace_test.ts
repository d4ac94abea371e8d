import assert from "node:assert/strict";
import { config, expectCode, Project } from "../e2e/project.ts";

const PROBED = `import { f } from "./f.js";
  const { getOwnPropertyNames } = Object;
  const tell = (name) => console.log(name, getOwnPropertyNames(globalThis).some((key) => key.startsWith("__tl")));`;

Deno.test("a file starts no tracing unless something that it imports may ask for it", async () => {
  const test = (name, head, body = "f") => ({
    [`${name}_test.js`]: `${PROBED} ${head} tell("${name}"); Deno.test("${name}", ${body});`,
  });
  using project = new Project({
    "f.js": "export function f() {}",
    "helper.js":
      `import { traced } from "tracelock"; import { never } from "tracelock/rules"; export const check = (fn) => traced(fn, { snapshot: false, rules: [never("fetch *")] });`,
    "between.js": `export * from "./helper.js";`,
    ...test("plain", `import "node:path";`),
    ...test("indirect", `import { check } from "./between.js";`, "check(f)"),
    ...test("mapped", `import { check } from "@/helper.js";`, "check(f)"),
    ...test("computed", `const { check } = await import("./hel" + "per.js");`, "check(f)"),
    ...test("stored", ""),
  });
  project.edit("deno.json", `"imports":{`, `"imports":{"@/":"./",`);
  project.edit("stored_test.js", `"stored", f`, `"stored", (await import("tracelock")).traced(f)`);
  await project.update(["stored_test.js"]);
  project.edit("stored_test.js", `(await import("tracelock")).traced(f)`, "f");

  const run = expectCode(await project.test([], { env: { CI: "1" } }), 0, "5 passed", "ran untraced");
  assert.deepEqual(
    run.stdout.match(/^\w+ (?:true|false)$/gm).sort(),
    ["computed true", "indirect true", "mapped true", "plain false", "stored true"],
  );
});

Deno.test("record() may come as a global, from what the configuration imports or from another preload", async () => {
  using project = new Project({
    "f.js": "export function f() {}",
    "globals.js": `import { record } from "tracelock"; globalThis.record = globalThis.observe = record;`,
    "tracelock.config.ts": `import "./globals.js"; ${config()}`,
    "a_test.js":
      `import { f } from "./f.js"; Deno.test("a", async () => console.log(\`saw \${(await observe(f)).trace}\`));`,
  });
  expectCode(await project.test(), 0, "saw f (f.js)");
  project.write({ "tracelock.config.ts": config() });
  project.edit("a_test.js", "observe", "record");
  expectCode(await project.test(["--preload", "./globals.js"]), 0, "saw f (f.js)");
});

Deno.test("a test that is traced by way of a package is told what to do, and then is", async () => {
  using project = new Project({
    "f.js": "export function f() {}",
    "package.json": `{ "type": "module" }`,
    "node_modules/wrapper/package.json": `{ "type": "module", "exports": "./index.js" }`,
    "node_modules/wrapper/index.js": `export { record as observe } from "${new URL(
      "../../mod.ts",
      import.meta.url,
    )}";`,
    "a_test.js": `import { observe } from "./node_modules/wrapper/index.js";
      import { f } from "./f.js";
      Deno.test("a", async () => void await observe(f));`,
  });
  const inCi = { env: { CI: "1" } };
  expectCode(await project.test([], inCi), 1, "tracing was not started", `Add \`import "tracelock";\``);
  project.edit("a_test.js", "import { f }", `import "tracelock"; import { f }`);
  expectCode(await project.test([], inCi), 0, "1 passed");
});
