// The two forms in which tracelock is installed, and what the tests' helpers lend to the benchmark.

import { execFileSync } from "node:child_process";
import { existsSync, globSync } from "node:fs";
import { join } from "node:path";
import type { Scratch } from "./scratch.ts";

export interface Edition {
  name: string;
  specifier: string;
  install(scratch: Scratch): void;
}

/** Loads a module of test/, where the type checker must not follow. */
export function testHelper<Exports>(path: string): Promise<Exports> {
  return import(new URL(`../../test/${path}`, import.meta.url).href);
}

export function npmInstall(scratch: Scratch, ...packages: string[]): void {
  const flags = ["--ignore-scripts", "--no-audit", "--no-engine-strict", "--prefer-offline"];
  execFileSync("npm", ["install", ...flags, ...packages], { cwd: scratch.root, stdio: "pipe" });
}

export const CHECKOUT: Edition = {
  name: "a checkout",
  specifier: new URL("../../mod.ts", import.meta.url).href,
  install() {},
};

/** The work tree as it is now, built and packed. */
export async function npmPackage(): Promise<Edition> {
  const { packWorkTree } = await testHelper<{ packWorkTree(): Promise<{ root: string }> }>(
    "packaging/work_tree.ts",
  );
  const [tarball] = globSync(join((await packWorkTree()).root, "*.tgz"));
  return {
    name: "the npm package",
    specifier: "tracelock",
    install(scratch) {
      if (!existsSync(join(scratch.root, "node_modules/tracelock"))) npmInstall(scratch, tarball!);
    },
  };
}
