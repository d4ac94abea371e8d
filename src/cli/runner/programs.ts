// The npm command loads this under a Node that is too old for the rest, so it imports nothing of ours.

import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";

/** The Deno that runs this command, or else the project's, or else the one on the PATH. */
export function findDeno(): string | undefined {
  if ("deno" in process.versions) return process.execPath;
  const folders: string[] = [];
  for (
    let folder = process.cwd(), below = "";
    folder !== below;
    [below, folder] = [folder, dirname(folder)]
  ) {
    // The package's own folder has the binary. What is in `.bin` starts Node first, and on Windows needs a shell.
    folders.push(join(folder, "node_modules", "deno"), join(folder, "node_modules", ".bin"));
  }
  return findProgram("deno", folders);
}

/** Looks in `folders`, and then on the PATH. */
export function findProgram(name: string, folders: string[] = []): string | undefined {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  // Where there is no Node, Deno adds a folder to the PATH in which it stands in for one.
  const path = process.env.PATH?.split(delimiter).filter((folder) => !folder.endsWith("node_compat_bin"))
    ?? [];
  return [...folders, ...path].map((folder) => join(folder, file)).find(existsSync);
}
