import { spawnSync } from "node:child_process";
import { TracelockError } from "../../../src/shared/error.ts";

/** A commit to replay. */
export interface Commit {
  /** Whose tests are run and whose code is traced, from the repository's root. */
  folder: string;
  commit: string;
  /** What sort of commit it is. A `fix` is checked with its parent's tests. */
  class: string;
}

export function git(repository: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync("git", args, { cwd: repository, encoding: "utf8" });
  if (status !== 0) {
    throw new TracelockError(`git ${args.join(" ")} failed: ${error?.message ?? stderr.trim()}`);
  }
  return stdout.trim();
}

/** Rows of folder, commit and class. A heading and further columns are passed over. */
export function commitsInTable(path: string): Commit[] {
  return Deno.readTextFileSync(path).split(/\r?\n/).flatMap((line, index) => {
    const [folder, commit, sort] = line.split("\t");
    if (line.trim() === "" || index === 0 && commit === "commit") return [];
    if (!folder || !commit || !sort) {
      throw new TracelockError(
        `${path}:${index + 1} needs a folder, a commit and a class, with tabs between them.`,
      );
    }
    return [{ folder, commit, class: sort }];
  });
}

/** The commits that touch each folder, oldest first. Their class is the type in a subject like `fix(yaml): …`. */
export function commitsInRange(repository: string, range: string, folders: string[]): Commit[] {
  const flags = ["--reverse", "--min-parents=1", "--max-parents=1", "--format=%h %s", "--end-of-options"];
  return folders.flatMap((folder) =>
    git(repository, "log", ...flags, range, "--", folder).split("\n").filter(Boolean).map((line) => ({
      folder,
      commit: line.split(" ")[0]!,
      class: line.match(/^\S+ (\w+)(?:\(.*?\))?!?:/)?.[1]?.toLowerCase() ?? "other",
    }))
  );
}
