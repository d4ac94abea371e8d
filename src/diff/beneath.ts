// Where a function is called more or less often, no call of it can be held against another. What it does in all
// its calls together still can.

import type { Call } from "../reduce/trace.ts";
import { type Census, takeCensus } from "./census.ts";
import { calleeOf, type ChangeDetail, keyOf } from "./change.ts";
import { runsOf, total } from "./runs.ts";

/** The calls that functions at or under `calls` make on one side and never on the other. */
export function changesBeneath(calls: readonly Call[], before: Census, after: Census): ChangeDetail[] {
  const concerned = new Set(
    [...takeCensus(calls).keys()].filter((key) =>
      [before, after].every((side) => side.get(key)?.unfinished === false)
    ),
  );
  return ([["added", after, before], ["removed", before, after]] as const).flatMap(([type, side, other]) =>
    [...side].flatMap(([key, { call, callers }]) => {
      const known = new Set(other.get(key)?.callers.map(keyOf));
      return callers.filter((caller) => concerned.has(keyOf(caller)) && !known.has(keyOf(caller))).map(
        (caller) => {
          const runs = runsOf(caller!.steps).filter((run) => keyOf(run.call) === key);
          const later = runs.every(({ timing }) => timing === "later");
          return {
            type,
            caller: calleeOf(caller!),
            callee: calleeOf(call),
            times: total(runs),
            ...later && { later },
          };
        },
      );
    })
  );
}

/** The errors that a function throws on one side and never on the other, told only where they start. */
export function newOutcomes(before: Census, after: Census): (ChangeDetail & { type: "outcome" })[] {
  return [[after, before], [before, after]].flatMap(([side, other]) => {
    const onlyHere = (key: string): string[] =>
      other!.get(key)?.unfinished === false
        ? [...side!.get(key)!.outcomes.difference(other!.get(key)!.outcomes)].filter((error) =>
          error !== undefined
        )
        : [];
    const thrown = [...side!].flatMap(([key, tally]) => onlyHere(key).map((error) => ({ ...tally, error })));
    const passedOn = new Set(
      thrown.flatMap(({ call, callers, error }) =>
        callers.filter((caller) => keyOf(caller) !== keyOf(call)).map((caller) =>
          `${error}\0${keyOf(caller)}`
        )
      ),
    );
    return thrown.filter(({ call, error }) => !passedOn.has(`${error}\0${keyOf(call)}`)).map((
      { call, error },
    ) => ({
      type: "outcome" as const,
      callee: calleeOf(call),
      was: side === before ? error : null,
      now: side === after ? error : null,
    }));
  });
}
