// Installs a manifest of things that only the tests need, the first time they are asked for.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";

/**
 * The node_modules folder for the package.json in `directory`. No install script runs: `finish` is given a new
 * node_modules folder to do their work. Each state of the manifest has a folder of its own, which appears whole,
 * as test files run in parallel.
 */
export function installOnce(directory, finish) {
  const manifest = readFileSync(join(directory, "package.json"));
  const store = join(directory, "node_modules");
  const folder = join(store, createHash("sha256").update(manifest).digest("hex").slice(0, 12));
  const modules = join(folder, "node_modules");
  if (existsSync(folder)) return modules;
  console.error(`Installing the ${basename(directory)} for the tests.`);
  mkdirSync(store, { recursive: true });
  const staging = mkdtempSync(`${folder}-`);
  try {
    // Under root, the servers in here run as another user.
    chmodSync(staging, 0o755);
    writeFileSync(join(staging, "package.json"), manifest);
    // The engine that matters is the Node that the tests install, not the one that runs npm.
    const command =
      "npm install --prefix . --ignore-scripts --include=dev --include=optional --no-engine-strict --no-package-lock --no-audit";
    const { status, stderr } = spawnSync(command, { cwd: staging, shell: true, encoding: "utf8" });
    if (status !== 0) throw new Error(`Cannot install the ${basename(directory)} for the tests:\n${stderr}`);
    finish?.(join(staging, "node_modules"));
    renameSync(staging, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return modules;
}
