// The rounds of a poll or an interval in a trace. The clock decides how many there are, so each kind is there once:
//
//   [timed rounds]
//     [one round]
//       await fetchJobs
//     [last round]

import { type Call, call, isCall, type Step } from "./trace.ts";

/** The names of the tasks that are more than work of a function which is not shown. */
export const TIMED_ROUNDS = "timed rounds";
export const ONE_ROUND = "one round";
/** The first round, where no later one is like it. */
export const FIRST_ROUND = "first round";
/** The round in which a loop ended. */
export const LAST_ROUND = "last round";
/** Holds the place of a timeout that had not gone off when the test ended. */
export const PENDING_TIMER = "pending timer";

export const TASK_NAMES: readonly string[] = [
  TIMED_ROUNDS,
  FIRST_ROUND,
  ONE_ROUND,
  LAST_ROUND,
  PENDING_TIMER,
];

export function isTimedRounds(step: Step): step is Call & { name: typeof TIMED_ROUNDS } {
  return isCall(step) && step.kind === "task" && step.name === TIMED_ROUNDS;
}

export type Ending = "again" | "last" | "unfinished";

/** Collects rounds, the first one first. */
export class RoundKinds {
  readonly #kinds = new Map<number, Call>();
  #first: Call | undefined;

  add(steps: readonly Step[], ending: Ending): void {
    if (ending === "unfinished" && steps.length === 0) return;
    const name = ending === "last" ? LAST_ROUND : ONE_ROUND;
    const round = call({ kind: "task", name, unfinished: ending === "unfinished", steps });
    if (this.#first || this.#kinds.size > 0 || ending === "last") this.#kinds.set(round.hash, round);
    else this.#first = round;
  }

  /** @param later They are those of a timer. */
  finish(later: boolean): Call {
    const rank = ({ name, unfinished }: Call): number => unfinished ? 2 : +(name === LAST_ROUND);
    const steps = [...this.#kinds.values()].sort((a, b) =>
      rank(a) - rank(b) || a.steps.length - b.steps.length || a.hash - b.hash
    );
    const first = this.#first;
    if (first && !this.#kinds.has(first.hash)) steps.unshift(call({ ...first, name: FIRST_ROUND }));
    return call({ kind: "task", name: TIMED_ROUNDS, later, steps });
  }
}
