// Which functions may enter other arms only because one run had more time.

import { isTimedRounds } from "../../reduce/rounds.ts";
import type { Step } from "../../reduce/trace.ts";
import { distinctParents } from "../../reduce/walk.ts";
import { upsert } from "../../shared/upsert.ts";
import { type Census, takeCensus } from "../census.ts";
import { keyOf } from "../change.ts";
import { type Both, both, SIDES } from "./steps.ts";

export class TimedArms {
  /** Unfinished work, and all that it calls. */
  readonly #unfinished: Set<string>;
  /** What runs more often in a longer run. */
  readonly #repeated: Set<string>;
  /** Where there are rounds: all that has a line. The rest ran in their sleeps. */
  readonly #shown: Set<string> | undefined;

  /** @param evened The calls that are left once the traces have been evened out. */
  constructor(traces: Both<readonly Step[]>, evened: Both<Census>) {
    const censuses = both((side) => takeCensus(traces[side]));
    const tallies = censuses.flatMap((census) => [...census]);
    const calleesOf = new Map<string, string[]>();
    for (const [key, { callers }] of tallies) {
      for (const caller of callers) upsert(calleesOf, keyOf(caller), () => []).push(key);
    }
    const unfinished = new Set(tallies.filter(([, { unfinished }]) => unfinished).map(([key]) => key));
    for (const caller of unfinished) for (const key of calleesOf.get(caller) ?? []) unfinished.add(key);
    // An unfinished task has no name, so whatever only one side reached may be its doing.
    for (const [key] of tallies) if (censuses.some((census) => !census.has(key))) unfinished.add(key);
    this.#unfinished = withOwners(unfinished);

    const owners = distinctParents(traces.flat()).filter(({ steps }) => steps.some(isTimedRounds));
    const rounds = [...traces, ...owners.map(({ steps }) => steps)].flat().filter(isTimedRounds);
    this.#repeated = withOwners([
      ...owners.flatMap((owner) => owner.kind === "function" ? keyOf(owner) : []),
      ...takeCensus(rounds).keys(),
      ...SIDES.flatMap((side) =>
        [...censuses[side]].filter(([key, { times }]) => evened[side].get(key)?.times !== times).map((
          [key],
        ) => key)
      ),
    ]);
    this.#shown = rounds.length > 0 ? withOwners(tallies.map(([key]) => key)) : undefined;
  }

  /** @param isSwapped Each side has entered an arm that the other has not, which more rounds alone do not lead to. */
  explain(key: string, isSwapped: boolean): boolean {
    return this.#unfinished.has(key)
      || !isSwapped && (this.#repeated.has(key) || this.#shown?.has(key) === false);
  }
}

/** A closure's arms go by the name of the function that made it. */
export function withOwners(keys: Iterable<string>): Set<string> {
  return new Set([...keys].flatMap((key) => [key, key.replace(/ closure$/, "")]));
}
