import type { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { relativePath } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import type { Files } from "../../runtime/files.ts";
import { TracelockError } from "../../shared/error.ts";
import { gitVariablesFor, type Variables, withVariables } from "./git_environment.ts";

/** Two states of a project, by the ids of their commits. */
export interface Range {
  base: string;
  /** Undefined for the work tree. */
  newer: string | undefined;
}

/** The top of the work tree that a folder is in. */
export function topOf(folder: string): string {
  const problem = "Cannot compare commits";
  return resolve(folder, git(folder, ["rev-parse", "--show-cdup"], { problem }).toString().trim());
}

/** `A` and `A..B` start at A, and `A...` and `A...B` where the two parted. `A...HEAD` is `A...`. */
export function resolveRange(root: string, ref: string): Range {
  const [, from, dots, to] = /^(.*?)(?:(\.\.\.?)(.*))?$/s.exec(ref.replace(/\.\.\.HEAD$/, "..."))!;
  const problem = `Cannot compare with "${ref}"`;
  git(root, ["rev-parse", "--git-dir"], { problem });
  const lookUp = (...args: string[]): string =>
    git(root, args, {
      problem,
      reason:
        "git knows no such commit. Check its spelling. In CI, fetch it first: a shallow clone has no history.",
    }).toString().trim();
  const commit = (name: string | undefined): string =>
    lookUp("rev-parse", "--verify", "--quiet", "--end-of-options", `${name || "HEAD"}^{commit}`);
  return {
    base: dots === "..." ? lookUp("merge-base", commit(from), commit(to)) : commit(from),
    newer: to ? commit(to) : undefined,
  };
}

/** The snapshots of the project as they were in one commit. */
export class Commit {
  /** By path from the project root. */
  readonly blobs: Map<string, { id: string; size: number }> = new Map();

  constructor(readonly root: string, readonly id: string) {
    for (const row of gitList(root, ["ls-tree", "-r", "-l", "-z", id])) {
      const [, id, size, path] = /^\d+ blob (\w+) +(\d+)\t(.*__traces__\/.*)$/s.exec(row) ?? [];
      if (path) this.blobs.set(path, { id: id!, size: Number(size) });
    }
  }

  /** Any file, by its path from the project root. Throws if the commit has none there. */
  read(file: string): Uint8Array {
    return git(this.root, ["cat-file", "blob", `${this.id}:./${file}`], {
      problem: `Cannot read ${file} from git`,
    });
  }

  /** For reading snapshots. */
  get files(): Files {
    const blobAt = (path: string): { id: string; size: number } | undefined =>
      this.blobs.get(relativePath(this.root, path));
    return {
      ...currentRuntime().files,
      stat: (path) => {
        const blob = blobAt(path);
        return blob && { size: blob.size, modified: 0, version: blob.id };
      },
      read: (path) => {
        const blob = blobAt(path);
        return blob
          && git(this.root, ["cat-file", "blob", blob.id], { problem: `Cannot read ${path} from git` });
      },
    };
  }
}

interface GitCall {
  /** How the message starts, if it fails. */
  problem?: string;
  /** In place of git's own. */
  reason?: string;
  env?: Variables;
  /** For its standard input. */
  input?: string;
}

export function git(
  cwd: string,
  args: string[],
  { problem = "Cannot read the repository", reason, env, input }: GitCall = {},
): Buffer {
  const { error, status, stdout, stderr } = withVariables(
    { ...gitVariablesFor(cwd), ...env },
    () => spawnSync("git", args, { cwd, input, maxBuffer: Infinity }),
  );
  if (error) {
    throw new TracelockError(`${problem}: git did not run (${error.message}). Check that it is installed.`);
  }
  if (status !== 0) throw new TracelockError(`${problem}: ${reason ?? stderr.toString().trim()}`);
  return stdout;
}

/** The rows that a command prints under `-z`. */
export function gitList(cwd: string, args: string[]): string[] {
  return git(cwd, args).toString().split("\0").filter(Boolean);
}

/** False outside a repository, and where there is no git. */
export function isIgnored(cwd: string, path: string): boolean {
  const args = ["check-ignore", "--quiet", "--", path];
  return withVariables(gitVariablesFor(cwd), () => spawnSync("git", args, { cwd })).status === 0;
}
