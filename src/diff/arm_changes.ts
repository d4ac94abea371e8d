import type { Arm } from "../reduce/trace.ts";
import { upsert } from "../shared/upsert.ts";
import type { CallComparison } from "./call_changes.ts";
import { takeCensus, type Tally } from "./census.ts";
import { type ChangeDetail, functionKey, keyOf } from "./change.ts";

/**
 * The arms that only one side entered, less those that a change of calls already explains.
 *
 * @param isExplained Whether something else does.
 */
export function compareArms(
  before: readonly Arm[],
  after: readonly Arm[],
  calls: CallComparison,
  isExplained: (arm: Arm, isEntered: boolean) => boolean,
): ChangeDetail[] {
  const [olds, news] = [Map.groupBy(before, functionKey), Map.groupBy(after, functionKey)];
  let explained: Set<string> | undefined;
  return [...new Set([...olds.keys(), ...news.keys()])].flatMap((key) => {
    const { left, entered } = unmatched(olds.get(key) ?? [], news.get(key) ?? []);
    if (left.length + entered.length === 0) return [];
    // A closure's arms go by the name of the function that made it.
    explained ??= new Set(
      [...takeCensus(calls.unpaired).keys(), ...unsettled(calls)].flatMap((
        key,
      ) => [key, key.replace(/ closure$/, "")]),
    );
    if (explained.has(key)) return [];
    return [...entered, ...left].filter((arm) => !isExplained(arm, entered.includes(arm))).map((
      arm,
    ): ChangeDetail => ({
      type: "branch",
      caller: { kind: "function", name: arm.name, file: arm.file },
      label: arm.label,
      entered: entered.includes(arm),
    }));
  });
}

/** The functions whose arms depend on how far unfinished work had come: that work, and all that it calls. */
function unsettled({ before, after }: CallComparison): Set<string> {
  const tallies: [string, Tally][] = [...before, ...after];
  const calleesOf = new Map<string, string[]>();
  for (const [key, { callers }] of tallies) {
    for (const caller of callers) upsert(calleesOf, keyOf(caller), () => []).push(key);
  }
  const keys = new Set(tallies.filter(([, { unfinished }]) => unfinished).map(([key]) => key));
  for (const caller of keys) for (const key of calleesOf.get(caller) ?? []) keys.add(key);
  // An unfinished task has no name, so whatever only one side reached may be its doing.
  for (const [key] of tallies) if (!before.has(key) || !after.has(key)) keys.add(key);
  return keys;
}

/** Pairs up as many arms as can be. Two are the same if they share their condition or their body. */
function unmatched(olds: readonly Arm[], news: readonly Arm[]): { left: Arm[]; entered: Arm[] } {
  const partnerOf = new Map<Arm, Arm>();
  const place = (old: Arm, tried: Set<Arm>): boolean =>
    news.some((arm) => {
      if (tried.has(arm) || arm.label !== old.label && arm.mark !== old.mark) return false;
      tried.add(arm);
      const rival = partnerOf.get(arm);
      if (rival && !place(rival, tried)) return false;
      partnerOf.set(arm, old);
      return true;
    });
  // Whatever is left over should be the arm that changed, so the ones that kept their condition choose first.
  const keptLabel = (old: Arm): number => news.some(({ label }) => label === old.label) ? 0 : 1;
  const left = olds.toSorted((a, b) => keptLabel(a) - keptLabel(b)).filter((old) => !place(old, new Set()));
  return { left, entered: news.filter((arm) => !partnerOf.has(arm)) };
}
