// The path handling, run with `node:path/win32` and Windows file URLs on whichever system this is.

import assert from "node:assert/strict";
import { registerHooks } from "node:module";
import { win32 } from "node:path";

const SOURCE = new URL("../../src/", import.meta.url).href;

/** Deno's own ignores `{ windows: true }`. */
function fileURLToPath(url) {
  const { host, pathname } = new URL(url);
  return decodeURIComponent(host ? `//${host}${pathname}` : pathname.slice(1)).replaceAll("/", "\\");
}

const hooks = registerHooks({
  load(url, context, next) {
    const loaded = next(url, context);
    if (!url.startsWith(SOURCE)) return loaded;
    const source = loaded.source.replace(`"node:path"`, `"node:path/win32"`)
      .replace(`import { fileURLToPath } from "node:url";`, `${fileURLToPath}`);
    return { ...loaded, source };
  },
});
const { pathOfScript } = await import(`${SOURCE}runtime/script_url.ts`);
const { findRoot, relativePath } = await import(`${SOURCE}harness/project.ts`);
const { filterFromConfig } = await import(`${SOURCE}harness/loading/from_config.ts`);
const { labelProgram } = await import(`${SOURCE}labels/shell.ts`);
const { labelUrl } = await import(`${SOURCE}labels/url.ts`);
const { maskPath, maskText } = await import(`${SOURCE}record/masks.ts`);
const { snapshotOf } = await import(`${SOURCE}snapshot/place.ts`);
const { SnapshotStore } = await import(`${SOURCE}snapshot/store.ts`);
hooks.deregister();

const ROOT = String.raw`C:\Users\Zoë\my shop`;
const PLACES = {
  root: "C:/Users/Zoë/my shop",
  temp: ["C:/Users/Zoë/AppData/Local/Temp"],
  home: "C:/Users/Zoë",
  tempPrefixes: new Set(),
};

/** A runtime whose disk holds empty files at `paths`. */
function runtimeWith(paths, cwd = ROOT) {
  const disk = new Map(paths.map((path) => [path, new Uint8Array()]));
  const list = (folder) =>
    [...disk.keys()].filter((path) => win32.dirname(path) === folder).map((path) => win32.basename(path));
  const files = {
    read: (path) => disk.get(path),
    stat: (path) =>
      disk.has(path) || list(path).length > 0 ? { size: 1, modified: 0, version: "" } : undefined,
    list,
    realPath: (path) => path,
    write: (path, bytes) => disk.set(path, bytes),
    rename: (from, to) => disk.set(to, disk.get(from)).delete(from),
    remove: (path) => disk.delete(path),
    makeFolder() {},
    claimFolder: () => true,
  };
  return { disk, files, cwd: () => cwd, env: () => undefined, may: () => true };
}

Deno.test("a script is found by its URL or its path", () => {
  assert.equal(pathOfScript("file:///C:/Users/Zo%C3%AB/my%20shop/a.ts"), `${ROOT}\\a.ts`);
  assert.equal(pathOfScript("file://server/share/a.ts"), String.raw`\\server\share\a.ts`);
  assert.equal(pathOfScript(`${ROOT}\\a.cjs`), `${ROOT}\\a.cjs`);
  assert.equal(pathOfScript("node:fs"), undefined);
});

Deno.test("the root is found on a drive and on a share", () => {
  for (const root of [ROOT, "D:\\", String.raw`\\server\share\shop`]) {
    const runtime = runtimeWith([win32.join(root, "deno.json")]);
    assert.equal(findRoot(runtime, win32.join(root, "src", "deep")), root);
  }
  assert.equal(findRoot(runtimeWith([]), `${ROOT}\\src`), ROOT);
});

Deno.test("modules get the names that they have on other systems", () => {
  const runtime = runtimeWith([`${ROOT}\\src\\cart.ts`]);
  const config = { include: [".\\src\\**"], exclude: ["src\\generated"] };
  const scope = filterFromConfig(
    runtime,
    ROOT,
    config,
    assert.fail,
    `${ROOT}\\preload.ts`,
    `${ROOT}\\src\\check.ts`,
  );
  const describe = (path) => {
    const module = scope.classify(path);
    return module && `${module.role} ${module.file}`;
  };
  assert.equal(describe(`${ROOT}\\src\\cart.ts`), "traced src/cart.ts");
  assert.equal(
    describe(pathOfScript("file:///c:/Users/Zo%C3%AB/my%20shop/src/cart.ts")),
    "traced src/cart.ts",
  );
  assert.equal(describe(`${ROOT}\\src\\check.ts`), "hidden src/check.ts");
  assert.equal(describe(`${ROOT}\\src\\tests\\data.ts`), "hidden src/tests/data.ts");
  const untouched = [
    "\\src\\generated\\api.ts",
    "\\preload.ts",
    "\\node_modules\\zod\\index.js",
    " 2\\src\\cart.ts",
  ];
  for (const rest of untouched) assert.equal(describe(ROOT + rest), undefined, rest);
  assert.equal(describe(`D${ROOT.slice(1)}\\src\\cart.ts`), undefined);
});

Deno.test("a project at the top of a drive or on a share is traced", () => {
  for (const root of ["D:\\", String.raw`\\server\share\shop`]) {
    const scope = filterFromConfig(runtimeWith([]), root, {});
    assert.equal(scope.classify(win32.join(root, "src", "cart.ts")).file, "src/cart.ts");
  }
});

Deno.test("an included package is found in node_modules and in Deno's cache", () => {
  const runtime = runtimeWith([`${ROOT}\\node_modules\\@acme\\db\\index.js`]);
  const scope = filterFromConfig(runtime, ROOT, { include: ["npm:@acme/db"] });
  const cache = String.raw`C:\Users\Zoë\AppData\Local\deno\npm\registry.example\@acme\db\1.2.3`;
  for (const folder of [`${ROOT}\\node_modules\\@acme\\db`, cache]) {
    assert.equal(scope.classify(`${folder}\\lib\\query.js`).file, "npm:@acme/db/lib/query.js");
  }
});

Deno.test("a snapshot lies beside its test file, and has no backslash or carriage return", () => {
  const snapshot = snapshotOf(relativePath(ROOT, `c${ROOT.slice(1)}\\src\\cart_test.ts`));
  assert.equal(snapshot, "src/__traces__/cart_test.ts.trace");
  const { disk, files } = runtimeWith([]);
  new SnapshotStore(files, ROOT, snapshot, 1000).write(new Map([["pays", { lines: ["pay (src/pay.ts)"] }]]));
  assert.deepEqual([...disk.keys()], [`${ROOT}\\src\\__traces__\\cart_test.ts.trace`]);
  assert.doesNotMatch(new TextDecoder().decode([...disk.values()][0]), /[\\\r]/);
  assert.deepEqual([...new SnapshotStore(files, ROOT, snapshot, 1000).read().keys()], ["pays"]);
});

Deno.test("effects and values hide this machine's folders", () => {
  const mask = (path) => maskPath(path, PLACES);
  assert.equal(mask(`${ROOT}\\data\\prices.json`), "data/prices.json");
  assert.equal(mask(`c${ROOT.slice(1)}\\data`), "data");
  assert.equal(mask(String.raw`C:\Users\Zoë\AppData\Local\Temp\a1b2\out.txt`), "<tmp>/out.txt");
  assert.equal(mask(String.raw`C:\Users\Zoë\.config\shop`), "~/.config/shop");
  assert.equal(labelUrl("file:///C:/Users/Zo%C3%AB/my%20shop/a.json", mask), "file:a.json");
  assert.equal(labelProgram(String.raw`C:\Program Files\Git\bin\git.EXE`), "git");
  assert.equal(maskText(`cannot open ${ROOT}\\data\\a.json`, PLACES), "cannot open <root>/data/a.json");
});
