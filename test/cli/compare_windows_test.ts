// The links of `compare` as Windows allows them outside Developer Mode: junctions for folders, and none for files.

import assert from "node:assert/strict";
import { lstatSync, mkdirSync, readdirSync } from "node:fs";
import { registerHooks } from "node:module";
import { dirname, join } from "node:path";
import { bareProject } from "../packaging/work_tree.ts";

const SOURCE = new URL("../../src/cli/compare/", import.meta.url).href;

const hooks = registerHooks({
  load(url, context, next) {
    const loaded = next(url, context);
    if (url !== `${SOURCE}links.ts`) return loaded;
    const source = loaded.source.replaceAll("process.platform", `"win32"`).replaceAll(
      "symlinkSync(",
      "junctionOnly(",
    );
    return {
      ...loaded,
      source: `${source.replace(/\/\/# sourceMappingURL.*/, "")}
      function junctionOnly(target, path, type) {
        if (type !== "junction") throw Object.assign(new Error("EPERM"), { code: "EPERM" });
        symlinkSync(target, path);
      }`,
    };
  },
});
const { linkAnew } = await import(`${SOURCE}links.ts`);
const { mirrorSurroundings } = await import(`${SOURCE}surroundings.ts`);
hooks.deregister();

Deno.test("of the loose files above a repository, only those that it may need are mirrored", () => {
  using project = bareProject({
    "repo/app.ts": `import "../shared"; read(join("..", "rates.csv"));`,
    "lib/mod.ts": "",
    "package.json": "{}",
    "shared.ts": "",
    "shared.iso": "",
    "rates.csv": "1,2",
    "holiday.mp4": "",
  });
  using stage = bareProject();
  const mirrored = (path) => stage.path(path);
  const twin = { top: project.path("repo"), live: mirrored(project.path("repo")) };
  mkdirSync(dirname(twin.live), { recursive: true });
  mirrorSurroundings(twin, mirrored, ["app.ts", "deleted.ts"]);
  assert.deepEqual(readdirSync(dirname(twin.live)).sort(), ["lib", "package.json", "rates.csv", "shared.ts"]);
  assert.equal(stage.read(join(project.root, "rates.csv")), "1,2");

  // A link to a file of the repository becomes a copy, through which no test can write to the work tree.
  linkAnew(project.path("repo/app.ts"), stage.path("linked.ts"), twin);
  assert.equal(stage.read("linked.ts"), project.read("repo/app.ts"));
  assert.equal(lstatSync(stage.path("linked.ts")).nlink, 1);
});
