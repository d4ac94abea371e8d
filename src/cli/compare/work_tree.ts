// Makes the copies that a comparison runs. It only reads the repository: no index, ref or work tree is written.

import {
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { WORK_FOLDER } from "../../harness/project.ts";
import { digest } from "../../shared/hash.ts";
import { git, gitList } from "../project/git.ts";
import { JsonFile } from "../project/json_file.ts";
import { MANIFEST } from "./configuration.ts";
import { isTaken, link, linkAnew, linkPackages, ownPath, relink, type Twin } from "./links.ts";

/** A file or folder that git does not track is linked if it is larger, and otherwise copied. */
const MOST_COPIED = { files: 2_000, bytes: 32 * 1024 * 1024 };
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

  /** @param unwanted Absolute paths that no copy needs. */
  constructor(readonly twin: Twin, unwanted: readonly string[]) {
    const { top } = twin;
    const list = (...flags: string[]): string[] =>
      [...new Set(gitList(top, ["ls-files", "-z", ...flags]))].map((path) => path.replace(/\/$/, ""));
    const isWanted = (path: string): boolean =>
      basename(path) !== WORK_FOLDER
      && !unwanted.some((other) => ownPath(other, join(top, path)) !== undefined);
    this.tracked = list("--cached");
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

  /** Writes a commit, or else the work tree less what git ignores. Returns the paths of its files. */
  export(commit: string | undefined, folder: string): string[] {
    mkdirSync(folder, { recursive: true });
    if (commit) return this.#checkOut("", commit, folder);
    const paths = [...this.tracked, ...this.untracked];
    for (const path of paths) this.#copy(join(this.twin.top, path), join(folder, path));
    return paths;
  }

  /** Adds to a copy what tests may need and no commit has. Returns a digest of all that. */
  furnish(folder: string, files: readonly string[]): string {
    const stamps = [...this.ignored, ...this.sharedWith(files)].map((path) => {
      const [source, target] = [join(this.twin.top, path), join(folder, path)];
      const { stamp, isSmall } = survey(source);
      if (!canHold(folder, path)) return "";
      if (isSmall) return path + stamp + this.#copy(source, target);
      mkdirSync(dirname(target), { recursive: true });
      if (!isTaken(target)) link(source, target);
      return path;
    });
    this.#linkWorkspaces(folder, files);
    return digest(stamps.join("\n"));
  }

  /** Through an index of its own, so that git applies line ends and filters as in any checkout. */
  #checkOut(inner: string, commit: string, copy: string): string[] {
    const [repository, folder] = [join(this.twin.top, inner), join(copy, inner)];
    const env = { GIT_INDEX_FILE: `${copy}.index` };
    const settings = ["sparseCheckout", "splitIndex", "fsmonitor"].flatMap((
      name,
    ) => ["-c", `core.${name}=false`]);
    const problem = `Cannot check out ${commit.slice(0, 7)}${inner && ` of the submodule ${inner}`}`;
    rmSync(env.GIT_INDEX_FILE, { force: true });
    git(repository, [...settings, "read-tree", commit], { env, problem });
    git(repository, [...settings, "checkout-index", "--all", `--prefix=${folder}/`], { env, problem });
    return gitList(repository, ["ls-tree", "-r", "-z", commit]).flatMap((row) => {
      const [, type, id, name] = /^\d+ (\w+) (\w+)\t(.*)$/s.exec(row)!;
      const path = inner ? `${inner}/${name}` : name!;
      const isSubmodule = type === "commit" && existsSync(join(this.twin.top, path, ".git"));
      return isSubmodule ? this.#checkOut(path, id!, copy) : [path];
    });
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
    else if (isAbsolute(readlinkSync(source))) linkAnew(source, target, this.twin);
    else symlinkSync(readlinkSync(source), target);
    return "";
  }

  /** What is installed knows the workspace of the work tree, and a commit may have a package in another place. */
  #linkWorkspaces(folder: string, files: readonly string[]): void {
    const { top, live } = this.twin;
    const manifests = files.filter((file) =>
      basename(file) === "package.json" && ownPath(top, join(top, file))
    );
    const read = (file: string, key: string): unknown => JsonFile.lenient(join(folder, file))?.get(key);
    for (const home of manifests.filter((file) => read(file, "workspaces")).map(dirname)) {
      if (!existsSync(join(folder, home, "node_modules"))) continue;
      for (const file of manifests.filter((file) => home === "." || file.startsWith(`${home}/`))) {
        const name = read(file, "name");
        if (typeof name !== "string" || !/^(?:@[\w.-]+\/)?\w[\w.-]*$/.test(name) || dirname(file) === home) {
          continue;
        }
        const path = join(folder, home, "node_modules", name);
        const linked = isTaken(path) && lstatSync(path).isSymbolicLink() && ownPath(live, readlinkSync(path));
        const isAstray = !isTaken(path) || linked && !existsSync(join(folder, linked, "package.json"));
        if (isAstray) relink(path, join(live, dirname(file)));
      }
    }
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

/** Whether a file or folder can be copied, and if so a digest of its content. */
function survey(source: string): { isSmall: boolean; stamp: string } {
  const [paths, files] = [[source], [] as string[]];
  let bytes = 0;
  try {
    for (const path of paths) {
      if (["node_modules", ".git", WORK_FOLDER].includes(basename(path))) continue;
      const stats = lstatSync(path);
      if (stats.isFile()) files.push(path);
      if (stats.isDirectory()) { for (const name of readdirSync(path).sort()) paths.push(join(path, name)); }
      if ((bytes += stats.size) > MOST_COPIED.bytes || paths.length > MOST_COPIED.files) {
        return { isSmall: false, stamp: "" };
      }
    }
    return { isSmall: true, stamp: digest(files.map((file) => file + digest(readFileSync(file))).join()) };
  } catch {
    // Such as the folder of a database that runs as another user.
    return { isSmall: false, stamp: "" };
  }
}
