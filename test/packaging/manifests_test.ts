import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };
import { VERSION } from "../../src/shared/version.ts";
import { REPO } from "../e2e/project.ts";

const read = (file) => readFileSync(join(REPO, file), "utf8");

Deno.test("the version is that of both manifests", () => {
  assert.deepEqual([npm.version, deno.version], [VERSION, VERSION]);
});

Deno.test("the inline npm: specifiers are the dependencies of package.json, with their ranges", () => {
  const sources = globSync(["*.ts", "{src,reporters}/**/*.ts"], { cwd: REPO });
  const inline = sources.flatMap((file) => read(file).match(/(?<=(?:from |import\()"npm:)[^"]+/g) ?? []);
  const listed = Object.entries(npm.dependencies).map(([name, range]) => `${name}@${range}`);
  assert.deepEqual(new Set(inline), new Set(listed));
});

Deno.test("the npm package exports the modules that the Deno package does", () => {
  const { "./cli": _, ...modules } = deno.exports;
  assert.equal(npm.exports["./cli"], "./dist/cli.js");
  for (const [name, source] of Object.entries(modules)) {
    const built = source.replace("./", "./dist/").replace(/\.ts$/, "");
    const { types, default: code } = npm.exports[name];
    assert.deepEqual([types, code], [`${built}.d.ts`, `${built}.js`]);
  }
});
