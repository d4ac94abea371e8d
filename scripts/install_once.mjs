// Installs things that only the tests need, the first time they are asked for.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

/**
 * The folder that `install(folder)` has filled, below `directory`. Each `recipe` has a folder of its own, which
 * appears whole, as test files run in parallel.
 */
export function installOnce(directory, recipe, install) {
  const store = join(directory, "node_modules");
  const folder = join(store, createHash("sha256").update(recipe).digest("hex").slice(0, 12));
  if (existsSync(folder)) return folder;
  mkdirSync(store, { recursive: true });
  const staging = mkdtempSync(`${folder}-`);
  try {
    install(staging);
    renameSync(staging, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return folder;
}

/** The node_modules folder for the package.json in `directory`. No install script runs. */
export function installManifest(directory) {
  const manifest = readFileSync(join(directory, "package.json"));
  const installed = installOnce(directory, manifest, (folder) => {
    console.error(`Installing the ${basename(directory)} for the tests.`);
    writeFileSync(join(folder, "package.json"), manifest);
    // The engine that matters is the Node that the tests run on, not the one that runs npm.
    const command =
      "npm install --prefix . --ignore-scripts --include=dev --include=optional --no-engine-strict --no-package-lock --no-audit";
    const { status, stderr } = spawnSync(command, { cwd: folder, shell: true, encoding: "utf8" });
    if (status !== 0) throw new Error(`Cannot install the ${basename(directory)} for the tests:\n${stderr}`);
  });
  return join(installed, "node_modules");
}
