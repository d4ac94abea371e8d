// The `deno.json` files that Deno would read, found as it finds them.

import { existsSync, globSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { flagsIn, valueIn } from "../terminal/arguments.ts";
import { findDenoManifest, JsonFile } from "./json_file.ts";

/** The settings of one folder: its own manifest's, and behind those its workspace's. */
export class DenoConfig {
  /** What applies to a Deno that starts in `cwd` with these arguments. @param start Where it looks first. */
  static find(cwd: string, args: readonly string[], start: string = cwd): DenoConfig {
    if (flagsIn(args).some(({ name }) => name === "no-config")) return new DenoConfig(cwd, []);
    const named = valueIn(args, "config");
    const chosen = named && resolve(cwd, named);
    const folder = chosen ? dirname(chosen) : foldersUpFrom(start).find(hasManifest) ?? cwd;
    const workspace = foldersUpFrom(folder).slice(1).find((above) => membersOf(above).includes(folder));
    const paths = [chosen || findDenoManifest(folder), workspace && findDenoManifest(workspace)];
    // Deno says better than we could what is wrong with one that cannot be read.
    return new DenoConfig(folder, paths.flatMap((path) => path && JsonFile.lenient(path) || []));
  }

  private constructor(readonly folder: string, readonly files: readonly JsonFile[]) {}

  /** The nearest manifest that has this setting. */
  fileWith(...keys: string[]): JsonFile | undefined {
    return this.files.find((file) => (file.get(...keys) ?? undefined) !== undefined);
  }

  get(...keys: string[]): unknown {
    return this.fileWith(...keys)?.get(...keys);
  }

  /** The root and the members of the workspace that this folder belongs to, or else this folder alone. */
  workspace(): DenoConfig[] {
    const top = this.files.at(-1);
    if (!top) return [this];
    const root = dirname(top.path);
    const members = membersOf(root, top).map((folder) => {
      const path = findDenoManifest(folder);
      const own = path && JsonFile.lenient(path);
      return new DenoConfig(folder, own ? [own, top] : [top]);
    });
    return [new DenoConfig(root, [top]), ...members];
  }
}

export function foldersUpFrom(folder: string): string[] {
  const folders = [folder];
  for (let above = dirname(folder); above !== folders.at(-1); above = dirname(above)) folders.push(above);
  return folders;
}

function hasManifest(folder: string): boolean {
  return !!findDenoManifest(folder) || existsSync(join(folder, "package.json"));
}

function membersOf(root: string, manifest?: JsonFile): string[] {
  const deno = manifest ?? JsonFile.lenient(findDenoManifest(root) ?? join(root, "deno.json"));
  const npm = JsonFile.lenient(join(root, "package.json"));
  const patterns = [
    deno?.get("workspace"),
    deno?.get("workspace", "members"),
    npm?.get("workspaces"),
    npm?.get("workspaces", "packages"),
  ].filter(Array.isArray).flat().map(String);
  const foldersOf = (pattern: string): string[] =>
    (pattern.includes("*") ? globSync(pattern, { cwd: root }) : [pattern]).map((path) => resolve(root, path));
  const left = patterns.filter((item) => item.startsWith("!")).flatMap((item) => foldersOf(item.slice(1)));
  return [...new Set(patterns.flatMap(foldersOf))].filter((folder) =>
    folder !== root && !left.includes(folder) && hasManifest(folder)
  );
}
