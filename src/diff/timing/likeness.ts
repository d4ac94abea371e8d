// The ways in which a round of a poll can be like others without being the same.

import { isTimedRounds } from "../../reduce/rounds.ts";
import { type Call, isCall } from "../../reduce/trace.ts";
import { forEachCall } from "../../reduce/walk.ts";
import { keyOf } from "../change.ts";
import { isPlaceholder, listOf } from "./steps.ts";
import { nested, type Work } from "./work.ts";

function callsOf({ steps }: Call): Call[] {
  return listOf(steps).filter(isCall).filter((step) => !isPlaceholder(step));
}

function isSameLine(a: Call, b: Call): boolean {
  return keyOf(a) === keyOf(b) && a.awaited === b.awaited && a.args === b.args
    && (a.throws === b.throws && a.result === b.result || a.unfinished || b.unfinished);
}

/** Tells whether one call did nothing that another did not do too, as a poll that finds no work does. */
export class Parts {
  readonly #known = new Map<string, boolean>();

  *isPart(part: Call, whole: Call): Work<boolean> {
    if (part.hash === whole.hash || isTimedRounds(part)) return true;
    const key = `${part.hash} ${whole.hash}`;
    if (!this.#known.has(key)) this.#known.set(key, yield* nested(this.#hasStepsOf(part, whole)));
    return this.#known.get(key)!;
  }

  *#hasStepsOf(part: Call, whole: Call): Work<boolean> {
    const offered = callsOf(whole);
    let next = 0;
    for (const step of callsOf(part)) {
      if (next === offered.length && whole.unfinished) return true;
      for (let isFound = false; !isFound;) {
        const other = offered[next++];
        if (!other) return false;
        isFound = isSameLine(step, other) && (yield* this.isPart(step, other));
      }
    }
    return true;
  }
}

/** Whether a round has only some of another's effects and spied calls, whatever it does within the project. */
export function doesLessOutside(round: Call, other: Call): boolean {
  const spare = new Map<string, number>();
  for (const [{ steps }, sign] of [[other, 1], [round, -1]] as const) {
    forEachCall(steps, (step, times) => {
      if (step.kind !== "function") spare.set(keyOf(step), (spare.get(keyOf(step)) ?? 0) + sign * times);
    });
  }
  return spare.values().every((count) => count >= 0) && spare.values().some((count) => count > 0);
}

/** Whether each call under `mix` did what it did, at the same place, in one or another of `sources`. */
export function isMix(mix: Call, sources: readonly Call[]): boolean {
  const pending = [{ mix, sources }];
  for (const { mix, sources } of pending) {
    if (isTimedRounds(mix) || sources.some(({ hash }) => hash === mix.hash)) continue;
    const own = callsOf(mix);
    const alike = sources.flatMap((source) => {
      const calls = callsOf(source);
      const isAsLong = calls.length === own.length || (calls.length < own.length ? source : mix).unfinished;
      return isAsLong && own.every((step, at) => !calls[at] || isSameLine(step, calls[at])) ? [calls] : [];
    });
    if (alike.length === 0) return false;
    for (const [at, step] of own.entries()) {
      const there = alike.flatMap((calls) => calls[at] ?? []);
      if (there.length > 0) pending.push({ mix: step, sources: there });
    }
  }
  return true;
}
