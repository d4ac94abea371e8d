import { isTimedRounds, LAST_ROUND, ONE_ROUND } from "../reduce/rounds.ts";
import type { Call, Step } from "../reduce/trace.ts";
import type { Timing } from "./change.ts";

/** A call that one caller made, some number of times. */
export interface Run {
  call: Call;
  count: number;
  timing: Timing;
  /** It is made in the rounds of a poll or an interval. */
  isRound: boolean;
  /** Tells one kind of those rounds from another. */
  round: number | undefined;
}

/** Past this many runs, the rounds of a group are counted rather than listed. */
const MOST_UNFOLDED = 200_000;

/** The calls of one level in order, looking through repeats and tasks. */
export function runsOf(steps: readonly Step[]): Run[] {
  const runs: Run[] = [];
  const levels = [{
    steps,
    next: 0,
    rounds: 1,
    weight: 1,
    ofTask: undefined as Timing | undefined,
    isRound: false,
    round: undefined as number | undefined,
  }];
  let unfolded = 0;
  for (let level = levels.at(-1); level; level = levels.at(-1)) {
    const step = level.steps[level.next++];
    const { weight, ofTask, isRound, round } = level;
    if (!step) {
      level.next = 0;
      if (--level.rounds === 0) levels.pop();
    } else if (step.kind === "repeat") {
      const size = step.count * step.steps.length;
      const isListed = step.steps.length > 1 && unfolded + size <= MOST_UNFOLDED;
      if (isListed) unfolded += size;
      const [rounds, factor] = isListed ? [step.count, 1] : [1, step.count];
      levels.push({ steps: step.steps, next: 0, rounds, weight: weight * factor, ofTask, isRound, round });
    } else if (step.kind === "task") {
      levels.push({
        steps: step.steps,
        next: 0,
        rounds: 1,
        weight,
        ofTask: step.name === ""
          ? step.joined || step.returned ? "concurrent" : "unawaited"
          : step.later
          ? "later"
          : ofTask,
        isRound: isRound || isTimedRounds(step),
        round: step.name === ONE_ROUND || step.name === LAST_ROUND ? step.hash : round,
      });
    } else if (step.kind !== "wait") {
      const timing = step.later ? "later" : ofTask ?? timingOf(step);
      runs.push({ call: step, count: weight, timing, isRound, round });
    }
  }
  return runs;
}

function timingOf({ awaited, returned, joined }: Call): Timing {
  return awaited ? "awaited" : returned ? "returned" : joined ? "concurrent" : "unawaited";
}

export function total(runs: readonly Run[]): number {
  return runs.reduce((sum, { count }) => sum + count, 0);
}

/** Pairs the first call of each side, then the second, and so on, until one side ends. */
export function* zip(before: readonly Run[], after: readonly Run[]): Generator<[Run, Run]> {
  let [i, j, usedBefore, usedAfter] = [0, 0, 0, 0];
  while (i < before.length && j < after.length) {
    const [a, b] = [before[i]!, after[j]!];
    yield [a, b];
    const count = Math.min(a.count - usedBefore, b.count - usedAfter);
    if ((usedBefore += count) === a.count) [i, usedBefore] = [i + 1, 0];
    if ((usedAfter += count) === b.count) [j, usedAfter] = [j + 1, 0];
  }
}

/** The calls of `runs` that have no equal among `others`. */
export function without(runs: readonly Run[], others: readonly Run[]): Run[] {
  // A call in a task has the timing of the task, which its hash knows nothing of.
  const idOf = ({ call, timing }: Run): string => `${timing} ${call.hash}`;
  const spare = new Map<string, number>();
  for (const run of others) spare.set(idOf(run), (spare.get(idOf(run)) ?? 0) + run.count);
  return runs.flatMap((run) => {
    const available = spare.get(idOf(run)) ?? 0;
    const matched = Math.min(available, run.count);
    spare.set(idOf(run), available - matched);
    return matched < run.count ? [{ ...run, count: run.count - matched }] : [];
  });
}
