// Accounts for every edit. A function or a module's top level whose code differs has its change reported, or is a
// refactor, or is in one of the two lists that this makes.

import { takeCensus } from "../diff/census.ts";
import { type Callee, type Change, functionKey, partiesOf } from "../diff/change.ts";
import { compareText } from "../reduce/trace.ts";
import type { Comparison, Edit, TestResult } from "../report/report.ts";
import { type Side, SIDES } from "./pairing.ts";
import type { RefactorCheck } from "./refactor_check.ts";
import type { SourceFunction } from "./source/module.ts";
import { editedTopLevels } from "./top_level.ts";

/** The functions that ran, by the file of each module that was loaded. With no line, the name is V8's. */
export type Executed = ReadonlyMap<string, readonly { name: string; line?: number }[]>;

type Lists = Required<Pick<Comparison, "editsWithNoDifference" | "editsNotRun">>;

/** @param tests With their refactors checked. */
export function unaccountedEdits(
  check: RefactorCheck,
  tests: readonly TestResult[],
  executed: Record<Side, Executed>,
): Lists {
  const { pairing } = check;
  const { versions } = pairing;
  const lists: Lists = { editsWithNoDifference: [], editsNotRun: [] };
  const add = (edit: Edit, hasRun: boolean): void =>
    void lists[hasRun ? "editsWithNoDifference" : "editsNotRun"].push(edit);

  const unreadable = new Set(
    [...pairing.files].filter((file) => SIDES.some((side) => versions[side].isUnreadable(file))),
  );
  const topLevels = new Map([
    ...editedTopLevels(pairing),
    ...[...unreadable].map((file) => [file, 1] as const),
  ]);
  for (const [file, line] of topLevels) {
    const [had, has] = SIDES.map((side) => versions[side].read(file) !== undefined);
    const kind = had && has ? "changed" : has ? "added" : "removed";
    add({ kind, name: null, file, line }, executed[has ? "after" : "before"].has(file));
  }

  const { actors, participants } = reportedIn(tests);
  for (const side of SIDES) {
    const isOneSided = (source: SourceFunction): boolean => !pairing.counterpartOf(source, side);
    for (const source of pairing.functions(side)) {
      const { name, line, parent, isAnonymous, module: { file } } = source;
      // What comes or goes with the code around it is a part of that edit.
      const isOwnEdit = isOneSided(source)
        ? !parent || !isAnonymous && !isOneSided(parent)
        : side === "after" && check.isEdited(source);
      const isReported = (isOneSided(source) ? participants : actors).has(functionKey({ name, file }));
      if (!isOwnEdit || isReported || check.isKept(source) || unreadable.has(file)) continue;
      const kind = !isOneSided(source) ? "changed" : side === "after" ? "added" : "removed";
      add({ kind, name, file, line }, hasRun(source, executed[side]));
    }
  }
  for (const list of Object.values(lists)) {
    list.sort((a, b) => compareText(a.file, b.file) || a.line - b.line);
  }
  return lists;
}

/** The keys of the functions that are said to act differently, and of all that a test with such a change ran. */
function reportedIn(tests: readonly TestResult[]): Record<"actors" | "participants", Set<string>> {
  const [actors, participants] = [new Set<string>(), new Set<string>()];
  for (const test of tests) {
    const changes = test.changes.filter(({ impact }) => impact !== "refactor");
    for (const actor of changes.flatMap(actorsOf)) actors.add(functionKey(actor));
    if (changes.length === 0) continue;
    for (const trace of [test.before, test.after]) {
      for (const key of takeCensus(trace?.steps ?? []).keys()) participants.add(key);
    }
  }
  return { actors, participants };
}

function actorsOf(change: Change): Callee[] {
  if (change.type === "moved") return [change.caller, change.from].filter((party) => party !== null);
  if (!("caller" in change)) return partiesOf(change);
  return change.caller ? [change.caller] : [];
}

function hasRun(source: SourceFunction, executed: Executed): boolean {
  const { module, name, line, isAnonymous, parent } = source;
  const functions = executed.get(module.file);
  if (!functions) return false;
  // A module that is excluded has no probes, and V8 has no names for its callbacks.
  if (functions.length > 0 && functions.every((one) => one.line === undefined)) {
    const own = name.split(/[ .]/).at(-1);
    return isAnonymous
      ? !parent || hasRun(parent, executed)
      : functions.some((one) => one.name.split(/[ .]/).at(-1) === own);
  }
  return functions.some((one) =>
    one.name === name
      ? !isAnonymous || one.line === line
      : one.line === line && !module.functions.some((other) => other.name === one.name)
  );
}
