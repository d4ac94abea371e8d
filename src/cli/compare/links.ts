// Links from a copy of the repository to what is too large to copy.

import {
  copyFileSync,
  existsSync,
  linkSync,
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

/**
 * Makes a symbolic link, or on Windows a junction for a folder, which takes no privilege. Returns false for a file
 * where Windows refuses, as it does outside Developer Mode.
 *
 * @param source What has the target's content now. The target may be in a copy that is not in place yet.
 */
export function trySymlink(target: string, path: string, source: string = target): boolean {
  if (process.platform !== "win32") symlinkSync(target, path);
  else if (statSync(source, { throwIfNoEntry: false })?.isDirectory()) {
    symlinkSync(target, path, "junction");
  } else {
    try {
      symlinkSync(target, path, "file");
    } catch {
      return false;
    }
  }
  return true;
}

/** A link of the best kind that the system allows, or else a copy. */
export function link(target: string, path: string, source: string = target): void {
  if (trySymlink(target, path, source) || !existsSync(source)) return;
  // A hard link to a file of the repository would let a test write to the work tree.
  if (source !== target) return copyFileSync(source, path);
  try {
    linkSync(source, path);
  } catch {
    // It is on another drive.
    copyFileSync(source, path);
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
  link(inner === undefined ? target : join(live, inner), path, target);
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
  symlinkSync(target, path, "junction");
}
