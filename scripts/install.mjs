// Installs the pinned toolchain and dependencies, if they are absent or out of date. Runs under Node or Deno.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import process from "node:process";
import { locateLibraries } from "./libraries/locate.mjs";
import { locate } from "./runtimes/locate.mjs";

function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  // Through a shell, because on Windows npm is a batch file.
  const { status } = spawnSync("npm ci --ignore-scripts --include=dev", { stdio: "inherit", shell: true });
  if (status !== 0) {
    console.error("Cannot install the toolchain: `npm ci` failed. It needs Node and npm on the PATH.");
    process.exit(status ?? 1);
  }
}

// Up front, or each of the test files that run in parallel would download them. The demo needs neither.
if (!process.argv.includes("--toolchain-only")) {
  locate("node");
  locateLibraries();
}
