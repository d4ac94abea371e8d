import assert from "node:assert/strict";
import { ModuleFilter } from "../../src/harness/loading/module_filter.ts";
import { maskIds } from "../../src/labels/ids.ts";
import { maskText } from "../../src/record/masks.ts";

const places = (root) => ({ root, temp: [], home: undefined, tempPrefixes: new Set() });

Deno.test("the project root is masked however it is spelled", () => {
  for (const [root, text, masked] of [
    ["/srv/my shöp", "file:///srv/my%20sh%C3%B6p/a.ts", "file://<root>/a.ts"],
    ["C:/My Shop", "file:///C:/My%20Shop/a.ts", "file://<root>/a.ts"],
    ["C:/My Shop", String.raw`see c:\my shop\src\a.ts`, "see <root>/src/a.ts"],
    ["/srv/shop", "/srv/shopping/a.ts", "/srv/shopping/a.ts"],
  ]) assert.equal(maskText(text, places(root)), masked);
});

Deno.test("on Windows a module is the project's in any case of its path", () => {
  const scope = new ModuleFilter({
    roots: ["C:/My Shop"],
    foreign: [],
    entry: undefined,
    include: [],
    exclude: [],
    packages: [],
  });
  for (const path of [String.raw`c:\my shop\src\a.ts`, String.raw`\\?\C:\My Shop\src\a.ts`]) {
    assert.equal(scope.classify(path)?.file, "src/a.ts");
  }
});

Deno.test("ids in a path are masked, and words are not", () => {
  for (const id of [
    "42",
    "2026-12-20",
    "01ARZ3NDEKTSV4RRFFQ69G5FAV",
    "V1StGXR8_Z5jdHi6B-myT",
    "9f86d081884c7d65",
    crypto.randomUUID(),
  ]) {
    assert.equal(maskIds(id), "<id>");
  }
  for (const word of ["v2", "oauth2", "userPreferencesPanel", "unstable_rolling_counter.ts", "sha256.ts"]) {
    assert.equal(maskIds(word), word);
  }
});
