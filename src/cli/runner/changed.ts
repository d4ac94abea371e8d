// `deno test --changed` follows imports. A test file imports neither its snapshot nor the configuration.

import { existsSync } from "node:fs";
import { relativePath } from "../../harness/project.ts";
import { gitList } from "../project/git.ts";
import type { Project } from "../project/project.ts";
import { snapshottedFiles, testFileOf } from "../project/snapshots.ts";

/** The absolute paths of the test files whose snapshot, or whose options, `--changed[=ref]` would overlook. */
export function overlookedByChanged(project: Project, ref: string | undefined): string[] {
  const { root, configFile } = project;
  const diff = (...args: string[]): string[] =>
    gitList(root, ["diff", "--name-only", "--no-renames", "--relative", "-z", ...args, "--"]);
  const changed = [
    ...diff(),
    ...diff("--cached"),
    ...ref ? diff("--end-of-options", `${ref}...HEAD`) : [],
    ...gitList(root, ["ls-files", "--others", "--exclude-standard", "-z"]),
  ];
  // No import leads to what a worker or a child process runs.
  const mayBeFollowed = !!project.config.follow?.length
    && changed.some((path) => /\.[cm]?[jt]sx?$/.test(path));
  const files = mayBeFollowed || configFile && changed.includes(relativePath(root, configFile))
    ? snapshottedFiles(project)
    : [];
  files.push(...changed.flatMap((path) => testFileOf(path.replace(/\.\w+\.gz$/, "")) ?? []));
  return [...new Set(files)].map((file) => project.path(file)).filter(existsSync);
}
