// Redraws a trace as if a refactor had not happened, so that what is left to compare is the work itself.

import { Folder } from "../../reduce/fold.ts";
import { type Call, call, isCall, repeat, type Step, type Wait, wait } from "../../reduce/trace.ts";
import { distinctParents } from "../../reduce/walk.ts";
import { upsert } from "../../shared/upsert.ts";
import { type Callee, isAnonymous, keyOf } from "../change.ts";
import { runsOf, total } from "../runs.ts";
import { isHost } from "./call_graph.ts";

/** Past this many steps in one level, the rounds of a group keep the folding that they have. */
const MOST_UNFOLDED = 200_000;

type Replace = (step: Call | Wait) => readonly Step[];

export class Redrawer {
  /** @param counts False for traces that keep only one round of each loop. */
  constructor(readonly counts: boolean) {}

  /** @param renames By old key. */
  rename(steps: readonly Step[], renames: ReadonlyMap<string, Callee>): readonly Step[] {
    if (renames.size === 0) return steps;
    return this.#rebuild(steps, (step) => {
      const heir = renames.get(keyOf(step));
      return heir
        ? call({ ...step, ...heir, steps: this.#relocate(step.steps, step.file, heir.file) })
        : step;
    });
  }

  /** @param helpers For each host, the functions whose steps are to stand in the place of their calls. */
  splice(steps: readonly Step[], helpers: ReadonlyMap<string, ReadonlySet<string>>): readonly Step[] {
    if (helpers.size === 0) return steps;
    const under = (host: Call | undefined, steps: readonly Step[]): readonly Step[] => {
      const own = helpers.get(keyOf(host));
      return own ? this.#settle(this.#dissolve(steps, own, host?.file)) : steps;
    };
    const redrawn = (step: Call): Call =>
      helpers.has(keyOf(step))
        ? call({ ...step, steps: under(step, step.steps), throws: failureOf(step) })
        : step;
    return under(undefined, this.#rebuild(steps, redrawn));
  }

  /** Applies `change` to each distinct call, from the leaves up. */
  #rebuild(steps: readonly Step[], change: (step: Call) => Call): readonly Step[] {
    const rebuilt = new Map<number, Step[]>();
    const replace: Replace = (step) => upsert(rebuilt, step.hash, () => [isCall(step) ? change(step) : step]);
    for (const parent of distinctParents(steps).filter(isCall)) {
      rebuilt.set(parent.hash, [change(withSteps(parent, this.#map(parent.steps, replace)))]);
    }
    return this.#map(steps, replace);
  }

  #dissolve(steps: readonly Step[], helpers: ReadonlySet<string>, file: string | undefined): readonly Step[] {
    return this.#map(steps, (step) => {
      if (!isCall(step)) return [step];
      const key = keyOf(step);
      if (!helpers.has(key) || step.later) {
        return [
          isHost(step) ? step : withSteps(step, this.#settle(this.#dissolve(step.steps, helpers, file))),
        ];
      }
      // A helper that calls itself is more than its code written out.
      const others = isHost(step) ? helpers.difference(new Set([key])) : helpers;
      const inner = this.#dissolve(step.steps, others, step.file);
      return this.#inPlaceOf(step, this.#relocate(inner, step.file, file ?? step.file));
    });
  }

  /** What a caller would do if it did a helper's steps itself, and waited for as much. */
  #inPlaceOf(
    { awaited, returned, joined, resumed, unfinished }: Call,
    steps: readonly Step[],
  ): readonly Step[] {
    if (!awaited && !returned && !resumed && steps.some(suspends)) {
      return [call({ kind: "task", steps, joined, unfinished })];
    }
    // Several calls are returned together only through a `Promise.all` or its like.
    const isGathered = awaited && total(runsOf(steps).filter(({ call }) => call.returned)) > 1;
    const fate = isGathered ? { returned: false, joined: 1 } : { awaited, returned, joined };
    const own = this.#map(steps, (step) => {
      if (isCall(step)) return [step.returned ? call({ ...step, ...fate }) : step];
      return step.on !== "return" || returned ? [step] : awaited && !isGathered ? [wait()] : [];
    });
    return isGathered ? [...own, wait()] : own;
  }

  /** Evens out what depends on which function a step is in: how a wait is named, and where late calls stand. */
  #settle(steps: readonly Step[]): readonly Step[] {
    const isLate = (step: Step): boolean => isCall(step) && step.later;
    const plain = this.#map(
      steps,
      (step) => isLate(step) ? [] : [isCall(step) || step.on === "return" ? step : wait()],
    );
    const late = this.#map(steps, (step) => isLate(step) ? [step] : []);
    return this.#fold([...withLoneJoinsAwaited(plain), ...late]);
  }

  /** An anonymous function goes wherever the function around it does. */
  #relocate(steps: readonly Step[], from: string, to: string): readonly Step[] {
    if (from === to) return steps;
    return this.#map(steps, (step) => {
      if (!isCall(step) || step.kind === "function" && !(step.file === from && isAnonymous(step))) {
        return [step];
      }
      return [call({ ...step, file: step.file && to, steps: this.#relocate(step.steps, from, to) })];
    });
  }

  /** One level with each step replaced, and folded as a recording of that would be. */
  #map(steps: readonly Step[], replace: Replace): readonly Step[] {
    let hasChanged = false;
    const replaced = (steps: readonly Step[]): Step[] =>
      steps.flatMap((step) => {
        if (step.kind === "repeat") {
          const round = replaced(step.steps);
          return round.length > 0 ? [repeat(step.count, round)] : [];
        }
        const result = replace(step);
        hasChanged ||= result.length !== 1 || result[0]!.hash !== step.hash;
        return result;
      });
    const result = replaced(steps);
    return hasChanged ? this.#fold(result) : steps;
  }

  #fold(steps: readonly Step[]): readonly Step[] {
    const folder = new Folder(this.counts);
    let unfolded = 0;
    const add = (step: Step): void => {
      if (step.kind !== "repeat") return folder.add(step);
      const round = this.#fold(step.steps);
      const [only] = round.length === 1 ? round : [];
      if (only?.kind === "repeat") add(repeat(step.count * only.count, only.steps));
      else if (only) folder.add(only, step.count);
      else if ((unfolded += step.count * round.length) > MOST_UNFOLDED) folder.add(repeat(step.count, round));
      else for (let done = 0; done < step.count; done++) round.forEach(add);
    };
    steps.forEach(add);
    return folder.finish();
  }
}

/** A function that returns a promise is not shown to throw when that is rejected, but it fails all the same. */
function failureOf(step: Call): string | undefined {
  let current: Call | undefined = step;
  while (current && current.throws === undefined) {
    current = runsOf(current.steps).findLast(({ call }) => call.returned)?.call;
  }
  return current?.throws;
}

function withSteps(step: Call, steps: readonly Step[]): Call {
  return steps === step.steps ? step : call({ ...step, steps });
}

/** A `Promise.all` of one call is an `await` of it. */
function withLoneJoinsAwaited(steps: readonly Step[]): Step[] {
  const result: Step[] = [];
  let open = 0;
  for (const step of steps) {
    const last = result.at(-1);
    if (step.kind === "wait" && open === 1 && last && isCall(last) && last.joined === 1) {
      result[result.length - 1] = call({ ...last, joined: 0, awaited: true });
    } else result.push(step);
    open = step.kind === "wait"
      ? 0
      : open + total(runsOf([step]).filter(({ timing }) => timing === "concurrent"));
  }
  return result;
}

function suspends(step: Step): boolean {
  if (step.kind === "repeat") return step.steps.some(suspends);
  return step.kind === "wait" ? step.on !== "return" : step.awaited;
}
