import { cpSync } from "node:fs";
import { expectCode, Project } from "../e2e/project.ts";
import { checkFlows } from "./flows.ts";

const DEPENDENCY = `import fs from "node:fs";
  export const read = (path) => fs.promises.readFile(path).catch(() => {});
  export const open = (path, flags) => fs.promises.open(path, flags).then((file) => file.close(), () => {});
  export async function save(path) {
    await fs.promises.mkdir(path.replace(/[^/]*$/, ""), { recursive: true });
    await Deno.writeTextFile(path, "");
  }
  export const list = (folder) => fs.promises.readdir(folder);
  export async function walk(folder) {
    for await (const { name, isDirectory } of Deno.readDir(folder)) {
      await (isDirectory ? walk(folder + "/" + name) : name === "index.txt" && read(folder + "/" + name));
    }
  }`;
const PACKAGES = {
  "node_modules/tool/index.mjs": DEPENDENCY,
  "node_modules/fs-extra/index.mjs": DEPENDENCY,
  "node_modules/expect-snapshot/index.mjs": DEPENDENCY,
  "routes/shop/index.txt": "",
  "routes/docs/old/README.md": "",
};

function casesFor(origin, url) {
  const using = (body) =>
    `import * as tool from "${url}"; export { tool }; export async function main() {\n${body}\n}`;
  return {
    [`a dependency from ${origin} works for itself`]: {
      source: using(`await tool.read("/proc/self/maps"); await tool.open("/etc/os-release", "r");
        await tool.read("routes/package.json"); await tool.save("node_modules/.cache/tool/index");`),
      trace: `
        await main
          4× await`,
    },
    [`a dependency from ${origin} works for the program`]: {
      source: using(`await tool.save("__snapshots__/disk.snap"); await tool.read("/etc/shop/prices.json");
        await tool.open("routes/shop/package.json", "r+");`),
      trace: `
        await main
          await fs.mkdir __snapshots__ [effect]
          await Deno.writeTextFile __snapshots__/disk.snap [effect]
          await fs.readFile /etc/shop/prices.json [effect]
          await fs.open routes/shop/package.json [effect]`,
    },
    [`a walk by a dependency from ${origin} is one line, and what it reads`]: {
      source: using(`await tool.walk("routes");`),
      trace: `
        await main
          await Deno.readDir routes [effect]
          await fs.readFile routes/shop/index.txt [effect]`,
    },
    [`a dependency from ${origin} keeps the test's snapshots, and writes another file for it`]: {
      source: using(""),
      test: `async () => { await app.tool.save("__snapshots__/a.snap"); await app.tool.save("out/a.txt"); }`,
      trace: `
        await fs.mkdir out [effect]
        await Deno.writeTextFile out/a.txt [effect]`,
    },
  };
}

Deno.test("a dependency's housekeeping is left out, and the program's files are not", async (t) => {
  await using registry = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(DEPENDENCY, { headers: { "content-type": "text/javascript" } }),
  );
  await checkFlows(t, {
    ...casesFor("npm", "./node_modules/tool/index.mjs"),
    ...casesFor("JSR", `http://127.0.0.1:${registry.addr.port}/@acme/tool/1.0.0/mod.js`),
    "the program's own calls, also through a file library": {
      source: `import { read } from "./node_modules/fs-extra/index.mjs";
        export async function main() { await Deno.readFile("/proc/absent").catch(Boolean); await read("package.json"); }`,
      trace: `
        await main
          await Deno.readFile /proc/absent [effect]
          await fs.readFile package.json [effect]`,
    },
    "two listings that the program asks for": {
      source: `import { list } from "./node_modules/tool/index.mjs";
        export async function main() {
          await list("routes");
          await list("routes/docs");
        }`,
      trace: `
        await main
          await fs.readdir routes [effect]
          await fs.readdir routes/docs [effect]`,
    },
    "a snapshot library with a folder of the user's choice": {
      source: `export { save } from "./node_modules/expect-snapshot/index.mjs"; export function main() {}`,
      test: `async () => { await app.save("golden/page.html"); app.main(); }`,
      trace: "main",
    },
  }, PACKAGES);
});

Deno.test("a released entry keeps its housekeeping, is spared more of it, and still drifts", async () => {
  using project = new Project({ "tracelock.config.ts": null });
  cpSync(new URL("../fixtures/released/housekeeping", import.meta.url), project.root, { recursive: true });
  cpSync(project.path("loader"), project.path("node_modules/loader"), { recursive: true });
  project.write({ "pages/drafts/note.md": "" });
  expectCode(await project.test(), 0, "An update would check more");
  project.edit("site.js", "\"pages\"", "\"pages/blog\"");
  expectCode(await project.test(), 1, "`fs.readdir pages`");
});
