// git tells a hook where its repository is through environment variables, which hold only at the top of the work tree.
// In a linked work tree they make git take any folder for the top, and lead a test's own `git init` to that repository.

import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";

/** Changes to this process's environment, for a child. An undefined value takes a variable out. */
export type Variables = Record<string, string | undefined>;

const LOCATIONS = ["GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE"];
const OTHERS = [
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_GRAFT_FILE",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_OBJECT_DIRECTORY",
  "GIT_PREFIX",
  "GIT_QUARANTINE_PATH",
  "GIT_SHALLOW_FILE",
];

/** Takes out every variable that points git to a repository. */
export const NO_REPOSITORY: Variables = without([...LOCATIONS, ...OTHERS]);

/** What makes git find the repository of a folder, both there and below. */
export function gitVariablesFor(folder: string): Variables {
  if (!process.env.GIT_DIR || hasDotGitAbove(folder)) return without(LOCATIONS);
  // A work tree with no `.git` is known only by the variables, whose paths start where the command was typed.
  const given: Variables = { GIT_WORK_TREE: ".", ...process.env };
  return Object.fromEntries(LOCATIONS.map((name) => [name, given[name] && resolve(given[name])]));
}

/** Does something with these variables. Deno's `spawnSync` passes on those of this process even if `env` lacks them. */
export function withVariables<T>(variables: Variables, work: () => T): T {
  const assign = (values: Variables): void => {
    for (const [name, value] of Object.entries(values)) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  };
  const before = Object.fromEntries(Object.keys(variables).map((name) => [name, process.env[name]]));
  assign(variables);
  try {
    return work();
  } finally {
    assign(before);
  }
}

function without(names: string[]): Variables {
  return Object.fromEntries(names.map((name) => [name, undefined]));
}

function hasDotGitAbove(folder: string): boolean {
  return existsSync(join(folder, ".git")) || dirname(folder) !== folder && hasDotGitAbove(dirname(folder));
}
