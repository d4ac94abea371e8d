// Links from a copy of the repository to what is too large to copy.

import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  statSync,
  symlinkSync,
  unlinkSync,
} from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import process from "node:process";
import { relativePath } from "../../harness/project.ts";

/** A repository, and where its copy lies while it runs. */
export interface Twin {
  top: string;
  live: string;
}

/** Windows lets anyone link a folder, but not a file. */
export function link(target: string, path: string, isFolder?: boolean): void {
  if (process.platform !== "win32") return symlinkSync(target, path);
  try {
    if (isFolder ?? statSync(target).isDirectory()) symlinkSync(target, path, "junction");
    else copyFileSync(target, path);
  } catch {
    // The system's own files, which no test needs, cannot be read.
  }
}

/** Whether anything is there, even a link that leads nowhere. */
export function isTaken(path: string): boolean {
  try {
    return !!lstatSync(path);
  } catch {
    return false;
  }
}

/** The path from the top of the repository, if it is the repository's own and not a package's. */
export function ownPath(top: string, path: string): string | undefined {
  const inner = relativePath(top, path);
  return isAbsolute(inner) || /^\.\.(?:\/|$)|(?:^|\/)node_modules(?:\/|$)/.test(inner) ? undefined : inner;
}

/** Links to what `source` is or leads to. What leads into the repository, as a workspace's package does, leads into the copy. */
export function linkAnew(source: string, path: string, { top, live }: Twin): void {
  if (!existsSync(source)) return;
  const target = realpathSync(source);
  const inner = ownPath(top, target);
  link(inner === undefined ? target : join(live, inner), path, statSync(target).isDirectory());
}

/** Makes a `node_modules` with a link for each package. Returns what tells this installation from another. */
export function linkPackages(source: string, path: string, twin: Twin): string {
  mkdirSync(path, { recursive: true });
  if (!existsSync(source)) return "";
  return readdirSync(source).sort().map((name) => {
    const [from, to] = [join(source, name), join(path, name)];
    if (name.startsWith("@")) return linkPackages(from, to, twin);
    if (isTaken(to) || name === ".cache") return "";
    linkAnew(from, to, twin);
    const manifest = name.startsWith(".") || !existsSync(join(from, "package.json"))
      ? from
      : join(from, "package.json");
    const isInstalled = existsSync(manifest) && ownPath(twin.top, realpathSync(manifest)) === undefined;
    return `${name} ${isInstalled && statSync(manifest).ctimeMs}`;
  }).join();
}

/** Points a package's name at a folder of the copy. */
export function relink(path: string, target: string): void {
  if (isTaken(path)) unlinkSync(path);
  mkdirSync(dirname(path), { recursive: true });
  link(target, path, true);
}
