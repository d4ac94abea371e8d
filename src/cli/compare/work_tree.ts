// Makes the copies that a comparison runs. It only reads the repository: no index, ref or work tree is written.

import {
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import process from "node:process";
import { WORK_FOLDER } from "../../harness/project.ts";
import { digest } from "../../shared/hash.ts";
import { gitList } from "../project/git.ts";
import { JsonFile } from "../project/json_file.ts";
import { type Checkout, checkOut, trackedFiles } from "./checkout.ts";
import { isTaken, link, linkAnew, linkPackages, ownPath, type Twin } from "./links.ts";
import { MANIFEST } from "./manifests.ts";
import { linkWorkspaces } from "./workspaces.ts";

/** A file or folder that git does not track is linked if it is larger, and otherwise copied. */
const MAX_COPIED = { files: 2_000, bytes: 32 * 1024 * 1024 };
/** The same for a package's build. Behind a link it would lie outside the copy, and get no probes. */
const MAX_COPIED_BUILD = { files: 20_000, bytes: 320 * 1024 * 1024 };
/** An untracked file of these kinds is a part of the change. Any other is taken for something that tests need. */
const CODE = /\.(?:[cm]?[jt]sx?|sql)$/;
const SKIPPED = ["node_modules", WORK_FOLDER].map((name) => `--exclude=${name}`);

/** The repository as it is on disk. All paths are from its top. */
export class WorkTree {
  readonly tracked: string[];
  /** Neither tracked nor ignored. */
  readonly untracked: string[];
  /** Files, and folders as a whole. */
  readonly ignored: string[];
  readonly #omitted: Checkout["omitted"];

  /** @param unwanted Absolute paths that no copy needs. */
  constructor(readonly twin: Twin, unwanted: readonly string[]) {
    const { top } = twin;
    const list = (...flags: string[]): string[] =>
      [...new Set(gitList(top, ["ls-files", "-z", ...flags]))].map((path) => path.replace(/\/$/, ""));
    const isWanted = (path: string): boolean =>
      basename(path) !== WORK_FOLDER
      && !unwanted.some((other) => ownPath(other, join(top, path)) !== undefined);
    ({ files: this.tracked, omitted: this.#omitted } = trackedFiles(top));
    this.untracked = list("--others", "--exclude-standard", ...SKIPPED).filter(isWanted);
    const ignored = list("--others", "--ignored", "--directory", "--exclude-standard", ...SKIPPED);
    // git names a folder that holds only ignored things, and then those things.
    const parents = new Set(ignored.flatMap(foldersAbove));
    this.ignored = ignored.filter((path) => !parents.has(path) && isWanted(path));
  }

  /** The untracked files that a side gets, by the files that it has. A new package's manifest goes with its code. */
  sharedWith(files: readonly string[]): string[] {
    const folders = new Set([".", ...files.flatMap(foldersAbove)]);
    return this.untracked.filter((path) =>
      !CODE.test(path) && !path.includes("__traces__/")
      && (!MANIFEST.test(basename(path)) || folders.has(dirname(path)))
    );
  }

  isIgnored(path: string): boolean {
    return [path, ...foldersAbove(path)].some((part) => this.ignored.includes(part));
  }

  /** Writes a commit, or else the work tree less what git ignores. */
  export(commit: string | undefined, folder: string): Checkout {
    mkdirSync(folder, { recursive: true });
    if (commit) return checkOut(this.twin.top, commit, folder);
    const paths = [...this.tracked, ...this.untracked];
    for (const path of paths) this.#copy(join(this.twin.top, path), join(folder, path));
    return { files: paths, omitted: this.#omitted };
  }

  /** Adds to a copy what tests may need and no commit has. Returns a digest of all that. */
  furnish(folder: string, files: readonly string[]): string {
    const stamps = [...this.ignored, ...this.sharedWith(files)].map((path) => {
      const [source, target] = [join(this.twin.top, path), join(folder, path)];
      const { stamp, isSmall } = survey(source, isBuild(source) ? MAX_COPIED_BUILD : MAX_COPIED);
      if (!canHold(folder, path)) return "";
      if (isSmall) return path + stamp + this.#copy(source, target);
      mkdirSync(dirname(target), { recursive: true });
      if (!isTaken(target)) link(source, target);
      return path;
    });
    linkWorkspaces(this.twin, folder, files, [...this.tracked, ...this.untracked]);
    return digest(stamps.join("\n"));
  }

  /** Overwrites nothing. Returns what tells the packages that it linked from others. */
  #copy(source: string, target: string): string {
    if (!isTaken(source)) return "";
    if (basename(source) === "node_modules") {
      return isManagedByDeno(dirname(source)) ? "" : linkPackages(source, target, this.twin);
    }
    const stats = lstatSync(source);
    if (isTaken(target) && !(stats.isDirectory() && lstatSync(target).isDirectory())) return "";
    mkdirSync(stats.isDirectory() ? target : dirname(target), { recursive: true });
    if (stats.isDirectory()) {
      const names = readdirSync(source).filter((name) => name !== ".git" && name !== WORK_FOLDER).sort();
      return names.map((name) => this.#copy(join(source, name), join(target, name))).join("");
    }
    if (stats.isFile()) copyFileSync(source, target, constants.COPYFILE_FICLONE);
    else if (!stats.isSymbolicLink()) link(source, target);
    // Windows has no relative link that takes no privilege.
    else if (isAbsolute(readlinkSync(source)) || process.platform === "win32") {
      linkAnew(source, target, this.twin);
    } else symlinkSync(readlinkSync(source), target);
    return "";
  }
}

function foldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

/** A commit may have a file or a link where the work tree has a folder. */
function canHold(folder: string, path: string): boolean {
  return foldersAbove(path).map((above) => join(folder, above)).every((above) =>
    !isTaken(above) || lstatSync(above).isDirectory()
  );
}

/** Deno then installs into the copy what its side asks for, and must not do so through links. */
function isManagedByDeno(folder: string): boolean {
  return ["deno.json", "deno.jsonc"].some((name) => {
    const manifest = JsonFile.lenient(join(folder, name));
    return ["auto", true].includes((manifest?.get("nodeModulesDir") ?? manifest?.get("vendor")) as string);
  });
}

/** Whether the package.json beside a folder has an entry point in it. */
function isBuild(folder: string): boolean {
  const manifest = JsonFile.lenient(join(dirname(folder), "package.json"));
  const entries = JSON.stringify(["main", "module", "exports"].map((key) => manifest?.get(key)));
  return [`"${basename(folder)}/`, `"./${basename(folder)}/`].some((start) => entries.includes(start));
}

/** Whether a file or folder can be copied, and if so a digest of its content. */
function survey(source: string, limits: typeof MAX_COPIED): { isSmall: boolean; stamp: string } {
  const [paths, files] = [[source], [] as string[]];
  let bytes = 0;
  try {
    for (const path of paths) {
      if (["node_modules", ".git", WORK_FOLDER].includes(basename(path))) continue;
      const stats = lstatSync(path);
      if (stats.isFile()) files.push(path);
      if (stats.isDirectory()) { for (const name of readdirSync(path).sort()) paths.push(join(path, name)); }
      if ((bytes += stats.size) > limits.bytes || paths.length > limits.files) {
        return { isSmall: false, stamp: "" };
      }
    }
    return { isSmall: true, stamp: digest(files.map((file) => file + digest(readFileSync(file))).join()) };
  } catch {
    // Such as the folder of a database that runs as another user.
    return { isSmall: false, stamp: "" };
  }
}
