// Copies of the work tree as it is now, to build and install from without disturbing the real one.

import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { digest } from "../../src/shared/hash.ts";
import { expectCode, Project, REPO } from "../e2e/project.ts";

/** A folder with nothing in it but `files`. */
export function bareProject(files = {}) {
  return new Project({ "deno.json": null, "tracelock.config.ts": null, ...files });
}

/** What a fresh clone would hold if everything were committed. */
function workTreeFiles() {
  const listing = execFileSync("git", ["ls-files", "-z", "-co", "--exclude-standard"], {
    cwd: REPO,
    encoding: "utf8",
  });
  return listing.split("\0").filter((file) => file && existsSync(join(REPO, file)));
}

/** The work tree, at `folder` of a new one. */
export function copyWorkTree(folder = ".") {
  const copy = bareProject();
  for (const file of workTreeFiles()) cpSync(join(REPO, file), copy.path(join(folder, file)));
  return copy;
}

/**
 * A copy in which `npm pack` has run, so that `dist/` is built. That takes seconds, so all test files share one until
 * the sources change, and none may write to it.
 */
export async function packWorkTree() {
  const sources = workTreeFiles().filter((file) => !/^(?:test|docs|examples|bench)\//.test(file));
  const version = digest(sources.map((file) => file + digest(readFileSync(join(REPO, file)))).join());
  const builds = join(realpathSync(tmpdir()), `tracelock_builds_${digest(REPO + userInfo().username)}`);
  const root = join(builds, version);
  if (!existsSync(root)) {
    const copy = copyWorkTree();
    symlinkSync(join(REPO, "node_modules"), copy.path("node_modules"), "junction");
    expectCode(await copy.exec("npm", ["pack", "--silent"]), 0);
    mkdirSync(builds, { recursive: true });
    for (const old of readdirSync(builds)) {
      if (old !== version) rmSync(join(builds, old), { recursive: true, force: true });
    }
    try {
      renameSync(copy.root, root);
    } catch (error) {
      // Another test file may have been quicker.
      if (!existsSync(root)) throw error;
      copy[Symbol.dispose]();
    }
  }
  return { root, path: (file) => join(root, file) };
}
