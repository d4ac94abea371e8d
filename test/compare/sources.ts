// Two versions of a few files, compared with no test run.

import { unaccountedEdits } from "../../src/compare/edits.ts";
import { RefactorCheck } from "../../src/compare/refactor_check.ts";
import { Version } from "../../src/compare/source/version.ts";

/** Each version is the text of lib.ts, or texts by file. */
export function checkOf(before, after, changes = []) {
  const [olds, news] = [before, after].map((files) =>
    typeof files === "string" ? { "lib.ts": files } : files
  );
  const edited = Object.keys({ ...olds, ...news }).filter((file) => olds[file] !== news[file]);
  const versions = { before: new Version((file) => olds[file]), after: new Version((file) => news[file]) };
  return new RefactorCheck(versions, new Set(edited), changes);
}

/** What differs in `main` beside its shape, or undefined. */
export function differenceIn(before, after, name = "main") {
  const file = typeof after === "string" ? "lib.ts" : Object.keys(after)[0];
  const change = { type: "restructured", impact: "refactor", caller: { name, file }, summary: "" };
  return checkOf(before, after).refutationOf(change)?.difference;
}

/** The edits that are no refactor, as `changed main`. */
export function editsIn(before, after) {
  const { editsNotRun } = unaccountedEdits(
    checkOf(before, after),
    { changes: [], functions: [] },
    { before: new Map(), after: new Map() },
  );
  return editsNotRun.map(({ kind, name, file }) => `${kind} ${name ?? file}`);
}
