// Accounts for every edit. A function or a module's top level whose code differs has its change reported, or is a
// refactor, or is in one of the two lists that this makes.

import type { FunctionRun } from "../coverage/functions_run.ts";
import { type Callee, type Change, functionKey, partiesOf } from "../diff/change.ts";
import { compareText } from "../reduce/trace.ts";
import type { Comparison, Edit } from "../report/report.ts";
import { type Named, type Side, SIDES } from "./pairing.ts";
import type { RefactorCheck } from "./refactor_check.ts";
import type { SourceFunction } from "./source/module.ts";
import { editedTopLevels } from "./top_level.ts";

/** The functions that ran, by the file of each module that was loaded. */
export type Executed = Map<string, FunctionRun[]>;

export type EditLists = Required<Pick<Comparison, "editsWithNoDifference" | "editsNotRun">>;

/** Of the tests that have a change other than a refactor: their changes, and all that they ran on either side. */
export interface Reported {
  changes: readonly Change[];
  functions: readonly Named[];
}

export function unaccountedEdits(
  check: RefactorCheck,
  reported: Reported,
  executed: Record<Side, Executed>,
): EditLists {
  const { pairing } = check;
  const { versions } = pairing;
  const lists: EditLists = { editsWithNoDifference: [], editsNotRun: [] };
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

  const actors = new Set(
    reported.changes.filter(({ impact }) => impact !== "refactor").flatMap(actorsOf).map(functionKey),
  );
  const participants = new Set(reported.functions.map(functionKey));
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

/** The functions that a change says to act differently. */
function actorsOf(change: Change): Callee[] {
  if (change.type === "moved") return [change.caller, change.from].filter((party) => party !== null);
  if (!("caller" in change)) return partiesOf(change);
  return change.caller ? [change.caller] : [];
}

function hasRun(source: SourceFunction, executed: Executed): boolean {
  const { module, name, line, isAnonymous, parent } = source;
  const functions = executed.get(module.file);
  if (!functions) return false;
  return functions.some((one) => {
    if (one.line === undefined) {
      // V8 knows a method without its class, and has no name for a callback.
      return isAnonymous ? !parent || hasRun(parent, executed) : lastWordOf(one.name) === lastWordOf(name);
    }
    if (one.name === name) return !isAnonymous || one.line === line;
    return one.line === line && !module.functions.some((other) => other.name === one.name);
  });
}

function lastWordOf(name: string): string {
  return name.split(/[ .]/).at(-1)!;
}
