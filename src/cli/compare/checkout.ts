// Writes the files of a commit through an index of its own, so that git applies line ends, filters and sparse patterns
// as in any checkout, and the repository's index stays as it is.

import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { git, gitList } from "../project/git.ts";
import { isTaken } from "./links.ts";

const SETTINGS = [
  "core.splitIndex=false",
  "core.fsmonitor=false",
  "index.sparse=false",
  "core.longpaths=true",
];
const LIST_INDEX = ["ls-files", "-z", "-t", "--stage"];
const SUBMODULE_MODE = "160000";

/** The files of one side. All paths are from the top of the repository. */
export interface Checkout {
  files: string[];
  /** The object id of each file that was left out, as it is outside the sparse checkout. */
  omitted: Map<string, string>;
}

interface IndexEntry {
  path: string;
  id: string;
  isSubmodule: boolean;
  /** It has the skip-worktree bit. */
  isSkipped: boolean;
}

/** What a repository tracks and has on disk, or would have if the user had not deleted it. */
export function trackedFiles(top: string): Checkout {
  const entries = parseIndex(gitList(top, LIST_INDEX));
  const omitted = entries.filter(({ path, isSkipped }) => isSkipped && !isTaken(join(top, path)));
  const ids = new Map(omitted.map(({ path, id }) => [path, id]));
  return {
    files: [...new Set(entries.map(({ path }) => path))].filter((path) => !ids.has(path)),
    omitted: ids,
  };
}

/** Writes a commit into the folder `copy`, less what the work tree at `top` leaves out. */
export function checkOut(top: string, commit: string, copy: string): Checkout {
  const checkout: Checkout = { files: [], omitted: new Map() };
  const repositories = [{ prefix: "", commit }];
  for (const { prefix, commit } of repositories) {
    const entries = writeCommit({
      repository: join(top, prefix),
      commit,
      folder: join(copy, prefix),
      index: `${copy}.index`,
      problem: `Cannot check out ${commit.slice(0, 7)}${
        prefix && ` of the submodule ${prefix.slice(0, -1)}`
      }`,
    });
    for (const { path: name, id, isSubmodule, isSkipped } of entries) {
      const path = prefix + name;
      if (isSkipped) checkout.omitted.set(path, id);
      else if (isSubmodule && existsSync(join(top, path, ".git"))) {
        repositories.push({ prefix: `${path}/`, commit: id });
      } else checkout.files.push(path);
    }
  }
  return checkout;
}

/** The files that were left out of a side, and are not the same on the other. */
export function differingOmissions({ omitted: one }: Checkout, { omitted: other }: Checkout): string[] {
  return [...new Set([...one.keys(), ...other.keys()])].filter((path) => one.get(path) !== other.get(path))
    .sort();
}

function writeCommit(
  { repository, commit, folder, index, problem }: Record<
    "repository" | "commit" | "folder" | "index" | "problem",
    string
  >,
): IndexEntry[] {
  const ask = (...args: string[]): string => git(repository, args, { problem }).toString().trim();
  const isSparse = ask("config", "--bool", "--default=false", "core.sparseCheckout") === "true";
  const options = [
    ...SETTINGS.flatMap((setting) => ["-c", setting]),
    ...isSparse ? ["-C", folder, `--git-dir=${ask("rev-parse", "--absolute-git-dir")}`, "--work-tree=."] : [],
  ];
  const run = (args: string[], paths: IndexEntry[] = []): string =>
    git(repository, [...options, ...args], {
      env: { GIT_INDEX_FILE: index },
      input: paths.map(({ path }) => `${path}\0`).join(""),
      problem,
    }).toString();
  mkdirSync(folder, { recursive: true });
  rmSync(index, { force: true });
  // Only an update of a work tree applies the patterns. Otherwise filters run in the real one, where their programs are.
  run(["read-tree", ...isSparse ? ["--reset", "-u"] : [], "--no-recurse-submodules", commit]);
  if (!isSparse) run(["checkout-index", "--all", `--prefix=${join(folder, "/")}`]);
  const entries = parseIndex(run(LIST_INDEX).split("\0").filter(Boolean));

  // The work tree need not follow its patterns: a file can be brought in, or left out, by hand.
  const broughtIn = entries.filter(({ path, isSkipped }) => isSkipped && isTaken(join(repository, path)));
  if (broughtIn.length > 0) {
    run(["update-index", "--no-skip-worktree", "-z", "--stdin"], broughtIn);
    run(["checkout-index", "-z", "--stdin"], broughtIn);
    for (const entry of broughtIn) entry.isSkipped = false;
  }
  const { omitted } = trackedFiles(repository);
  for (const entry of entries.filter(({ path, isSkipped }) => !isSkipped && omitted.has(path))) {
    rmSync(join(folder, entry.path), { recursive: true, force: true });
    entry.isSkipped = true;
  }
  return entries;
}

function parseIndex(rows: string[]): IndexEntry[] {
  return rows.map((row) => {
    const [, tag, mode, id, path] = /^(\S) (\d+) (\w+) \d\t(.*)$/s.exec(row)!;
    return { path: path!, id: id!, isSubmodule: mode === SUBMODULE_MODE, isSkipped: tag === "S" };
  });
}
