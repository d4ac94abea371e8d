// A runner's `--changed` follows imports. A test file imports neither its snapshot nor the configuration.

import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { CONFIG_FILES, readText, relativePath } from "../../harness/project.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { gitList } from "../project/git.ts";
import type { Project } from "../project/project.ts";
import { testFileOf } from "../project/snapshots.ts";
import { findVitestConfig } from "../project/vitest_project.ts";
import { flagsIn } from "../terminal/arguments.ts";

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*["'](\.\.?\/[^"'\n]+)["']/g;

/** What `--changed` is to run. The paths are absolute. */
export interface Selection {
  /** The files that have changed, anywhere in the repository. */
  changed: string[];
  /** The test files whose snapshot is among them. */
  overlooked: string[];
}

/**
 * Reads `--changed[=ref]` among a runner's arguments. Where every test has to run, it is taken out of them.
 *
 * @param valueFlags Tells whether the ref may be the next word.
 */
export function selectChanged(
  project: Project,
  words: string[],
  valueFlags: RegExp,
): { words: string[]; selection?: Selection } {
  const flag = flagsIn(words).findLast(({ name }) => name === "changed");
  if (!flag) return { words };
  const next = words[flag.index + 1];
  const isNextRef = flag.value === undefined && valueFlags.test(flag.rawName)
    && next?.startsWith("-") === false;
  const changed = changedFiles(project.root, isNextRef ? next : flag.value);
  if (reachesEveryTest(project, changed)) return { words: words.toSpliced(flag.index, isNextRef ? 2 : 1) };
  const owners = changed.flatMap((path) => testFileOf(path.replace(/\.\w+\.gz$/, "")) ?? []);
  const absolute = (paths: string[]): string[] => [...new Set(paths)].map((path) => join(project.root, path));
  return {
    words,
    selection: { changed: absolute(changed), overlooked: absolute(owners).filter(existsSync) },
  };
}

/** From the project root, which they may lie outside. */
function changedFiles(root: string, ref: string | undefined): string[] {
  const top = gitList(root, ["rev-parse", "--show-cdup"]).join("").trim();
  const diff = (...args: string[]): string[] =>
    gitList(root, ["diff", "--name-only", "--no-renames", "--no-relative", "-z", ...args, "--"]);
  return [
    ...diff(),
    ...diff("--cached"),
    ...ref ? diff("--end-of-options", `${ref}...HEAD`) : [],
    ...gitList(root, ["ls-files", "--others", "--exclude-standard", "--full-name", "-z", ":/"]),
  ].map((path) => relativePath(root, join(root, top, path)));
}

/** Rules hold for tests with no snapshot too, and no import leads to what a worker or a child process runs. */
function reachesEveryTest({ root, config }: Project, changed: string[]): boolean {
  const vitestConfig = findVitestConfig(root);
  const follows = !!config.follow?.length
    || !!vitestConfig && /\bfollow\s*:/.test(readText(currentRuntime(), vitestConfig));
  if (follows && changed.some((path) => /\.[cm]?[jt]sx?$/.test(path))) return true;
  // By all its names, since it may have been deleted.
  const configuration = withImports(CONFIG_FILES.map((name) => join(root, name)));
  return changed.some((path) => configuration.has(join(root, path)));
}

/** Some modules, and the project's modules that they import, such as a file of rules. */
function withImports(roots: string[]): Set<string> {
  const paths = new Set(roots);
  for (const path of paths) {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    for (const [, specifier] of readText(currentRuntime(), path).matchAll(RELATIVE_IMPORT)) {
      paths.add(join(dirname(path), specifier!));
    }
  }
  return paths;
}
