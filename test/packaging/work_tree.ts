// Copies of the work tree as it is now, to build and install from without disturbing the real one.

import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expectCode, Project, REPO } from "../e2e/project.ts";

/** A folder with nothing in it but `files`. */
export function bareProject(files = {}) {
  return new Project({ "deno.json": null, "tracelock.config.ts": null, ...files });
}

/** What a fresh clone would hold if everything were committed, at `folder` of a new one. */
export async function copyWorkTree(folder = ".") {
  const copy = bareProject();
  const listing = await copy.exec("git", ["-C", REPO, "ls-files", "-z", "-co", "--exclude-standard"]);
  for (const file of expectCode(listing, 0).stdout.split("\0")) {
    if (file && existsSync(join(REPO, file))) cpSync(join(REPO, file), copy.path(join(folder, file)));
  }
  return copy;
}

/** A copy in which `npm pack` has run. `tarball` is what it made, and `dist/` is built. */
export async function packWorkTree() {
  const copy = await copyWorkTree();
  symlinkSync(join(REPO, "node_modules"), copy.path("node_modules"), "junction");
  const { stdout } = expectCode(await copy.exec("npm", ["pack", "--silent"]), 0);
  return Object.assign(copy, { tarball: copy.path(stdout.trim()) });
}
