import assert from "node:assert/strict";
import { denoFiles } from "../../src/runtime/deno_files.ts";
import { SnapshotStore } from "../../src/snapshot/store.ts";
import { Project } from "../e2e/project.ts";

const files = denoFiles(() => true);
const open = (project, disk = files) =>
  new SnapshotStore(disk, project.root, "__traces__/a_test.ts.trace", 1e6);

const entry = (line) => ({ lines: [line] });
const contentOf = (store) => [...store.read()].map(([name, { lines }]) => `${name}=${lines}`).join();

/** A disk on which the `nth` change fails half done. After a kill, nothing more happens at all. */
function failingDisk(nth, isKill) {
  let changes = 0;
  const guard = (name) => (...args) => {
    if (++changes < nth || changes > nth && !isKill) return files[name](...args);
    if (changes === nth && name === "write") files.write(args[0], args[1].subarray(0, 2));
    throw new Error("No space left on device");
  };
  return {
    ...files,
    write: guard("write"),
    rename: guard("rename"),
    remove: isKill ? guard("remove") : files.remove,
  };
}

Deno.test("a kill at any point of an update leaves the old snapshot or the new one", () => {
  const seen = new Set();
  for (let nth = 1; nth <= 3; nth++) {
    using project = new Project();
    open(project).write(new Map([["a", entry("old")]]));
    assert.throws(() => open(project, failingDisk(nth, true)).write(new Map([["a", entry("new")]])));
    seen.add(contentOf(open(project)));
  }
  assert.deepEqual([...seen], ["a=old", "a=new"]);
});

Deno.test("the update after a kill gets past the lock, and sweeps up", () => {
  using project = new Project();
  assert.throws(() => open(project, failingDisk(2, true)).write(new Map([["a", entry("lost")]])));
  open(project).write(new Map([["b", { lines: [] }]]));
  assert.deepEqual(files.list(project.path("__traces__")), ["a_test.ts.trace"]);
});

Deno.test("a full disk gives a clear error and leaves the snapshot as it was", () => {
  using project = new Project();
  open(project).write(new Map([["a", { lines: [] }]]));
  assert.throws(
    () => open(project, failingDisk(1, false)).write(new Map([["b", { lines: [] }]])),
    /Cannot write snapshot "__traces__\/a_test.ts.trace": No space left on device\. It is as it was\. Check that the disk has room/,
  );
  assert.equal(contentOf(open(project)), "a=");
  assert.deepEqual(files.list(project.path("__traces__")), ["a_test.ts.trace"]);
});

Deno.test("two runs that read the same snapshot both get their entries in", () => {
  using project = new Project();
  const [one, two] = [open(project), open(project)];
  one.read();
  two.read();
  one.write(new Map([["a", entry("1")]]));
  two.write(new Map([["b", entry("2")]]));
  assert.equal(contentOf(open(project)), "a=1,b=2");
});

Deno.test("removing the last entry removes the file and the folder", () => {
  using project = new Project();
  open(project).write(new Map([["a", entry("1")]]));
  open(project).write(new Map([["a", undefined]]));
  assert.ok(!project.exists("__traces__"));
});
