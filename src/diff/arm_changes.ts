import type { Arm, Trace } from "../reduce/trace.ts";
import type { CallComparison } from "./call_changes.ts";
import { takeCensus } from "./census.ts";
import { type ChangeDetail, functionKey } from "./change.ts";
import { TimedArms, withOwners } from "./timing/arms.ts";

/**
 * The arms that only one side entered, less those that a change of calls already explains.
 *
 * @param isExplained Whether something else does.
 */
export function compareArms(
  before: Trace,
  after: Trace,
  calls: CallComparison,
  isExplained: (arm: Arm, isEntered: boolean) => boolean,
): ChangeDetail[] {
  const [olds, news] = [Map.groupBy(before.arms, functionKey), Map.groupBy(after.arms, functionKey)];
  let explained: Set<string> | undefined;
  let timed: TimedArms | undefined;
  return [...new Set([...olds.keys(), ...news.keys()])].flatMap((key) => {
    const { left, entered } = unmatched(olds.get(key) ?? [], news.get(key) ?? []);
    if (left.length + entered.length === 0) return [];
    explained ??= withOwners(takeCensus(calls.unpaired).keys());
    timed ??= new TimedArms([before.steps, after.steps], [calls.before, calls.after]);
    if (explained.has(key) || timed.explain(key, left.length > 0 && entered.length > 0)) return [];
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
