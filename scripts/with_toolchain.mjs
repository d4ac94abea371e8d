// Runs a command with the pinned toolchain, installing it first when it is absent or out of date.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import process from "node:process";

function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function run(command, args) {
  // On Windows both npm and the tools' shims are batch files.
  return spawnSync(command, args, { stdio: "inherit", shell: process.platform === "win32" }).status ?? 1;
}

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  const status = run("npm", ["ci", "--ignore-scripts", "--include=dev"]);
  if (status !== 0) process.exit(status);
}
const [command, ...args] = process.argv.slice(2);
process.exit(run(command, args));
