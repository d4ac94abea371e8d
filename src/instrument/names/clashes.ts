import type { FunctionNode, Path } from "../ast.ts";
import { describe, type Description } from "./describe.ts";
import { type Clue, CLUES, type Setting } from "./setting.ts";

/** A function with the name that it has so far. */
export interface Candidate {
  path: Path<FunctionNode>;
  setting: Setting;
  description: Description;
}

/**
 * Gives functions that share a name each clue that tells some of them apart. `taken` has the names of functions
 * further out, which stay as they are, and gains the new ones.
 */
export function settleClashes(candidates: Candidate[], taken: Set<string>): void {
  const contenders = candidates.filter(({ description }) => !description.isBody);
  for (const clue of CLUES) {
    for (const [key, group] of Map.groupBy(contenders, keyOf)) {
      if (group.length > 1 || taken.has(key)) tryClue(group, clue, taken.has(key));
    }
  }
  for (const candidate of contenders) taken.add(keyOf(candidate));
}

/** Anonymous functions of different owners are told apart by those. */
function keyOf({ description: { name, anonymous }, setting }: Candidate): string {
  return anonymous ? `${name}\n${setting.around.owner ?? ""}` : name;
}

function tryClue(group: Candidate[], clue: Clue, isTaken: boolean): void {
  const { name, runsInPlace } = group[0]!.description;
  const trials = group.map(({ path, setting: old }) => {
    const setting = { ...old, clues: new Set([...old.clues, clue]) };
    return { setting, description: describe(path, setting) };
  });
  const names = new Set(trials.map(({ description }) => description.name));
  if (isTaken) names.add(name);
  // A second `map` is too common an edit to rename the first, unless both have a word of their own.
  if (runsInPlace) names.delete(name);
  if (names.size < 2) return;
  for (const [index, candidate] of group.entries()) Object.assign(candidate, trials[index]);
}
