import type { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { relativePath } from "../harness/project.ts";
import { currentRuntime } from "../runtime/current.ts";
import type { Files } from "../runtime/files.ts";
import { TracelockError } from "../shared/error.ts";

/** The files of the project as they were in one commit. */
export class Commit {
  /** By path from the project root. */
  readonly blobs: Map<string, { id: string; size: number }> = new Map();

  /** @param ref With `...` at its end, the commit where it and HEAD parted. */
  constructor(readonly root: string, ref: string) {
    const name = ref.replace(/\.\.\.(?:HEAD)?$/, "");
    const problem = `Cannot compare with "${ref}"`;
    this.#git(["rev-parse", "--git-dir"], problem);
    const remedy = "Check its spelling. In CI, fetch it first: a shallow clone has no history.";
    const lookup = name === ref
      ? ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`]
      : ["merge-base", "--end-of-options", name, "HEAD"];
    const id = this.#git(lookup, problem, `git knows no such commit. ${remedy}`).toString().trim();
    for (const row of this.#git(["ls-tree", "-r", "-l", "-z", id], problem).toString().split("\0")) {
      const [, id, size, path] = /^\d+ blob (\w+) +(\d+)\t(.*__traces__\/.*)$/s.exec(row) ?? [];
      if (path) this.blobs.set(path, { id: id!, size: Number(size) });
    }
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
        return blob && this.#git(["cat-file", "blob", blob.id], `Cannot read ${path} from git`);
      },
    };
  }

  #git(args: string[], problem: string, reason?: string): Buffer {
    const { error, status, stdout, stderr } = spawnSync("git", args, { cwd: this.root, maxBuffer: Infinity });
    if (error) {
      throw new TracelockError(`${problem}: git did not run (${error.message}). Check that it is installed.`);
    }
    if (status !== 0) throw new TracelockError(`${problem}: ${reason ?? stderr.toString().trim()}`);
    return stdout;
  }
}
