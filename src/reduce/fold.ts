import { NO_STEPS, repeat, type Step } from "./trace.ts";

/** How many earlier places are tried as the start of a repeated group. It bounds the work for each step. */
const CANDIDATES = 8;
/** Most levels have no more steps than this, and to search them is cheaper than to index them. */
const MOST_SEARCHED = 16;

interface Loop {
  body: readonly Step[];
  count: number;
  /** How far into the body the round under way has come. */
  at: number;
}

/**
 * Folds one level's steps as they come: `a a a` into `3× a`, and `a b a b` into `2× (a b)`. The result depends
 * on the sequence alone, and unfolds to it again. A steady loop takes constant memory.
 */
export class Folder {
  readonly #steps: Step[] = [];
  /** For each step, the last place before it that holds the same step, or -1. */
  readonly #previous: number[] = [];
  /** By key. Made only once there are too many steps to search. */
  #lastPlace: Map<number, number> | undefined;
  /** The places of the repeated groups. */
  readonly #groups: number[] = [];
  #run: Step | undefined;
  #runLength = 0;
  #loop: Loop | undefined;

  /** @param counts When false, a repeat is reduced to one round, which does lose its count. */
  constructor(readonly counts: boolean = true) {}

  get size(): number {
    return this.#steps.length;
  }

  add(step: Step, count = 1): void {
    if (step !== this.#run && step.hash !== this.#run?.hash) {
      this.#endRun();
      this.#run = step;
    }
    this.#runLength += count;
  }

  finish(): readonly Step[] {
    this.#endRun();
    while (this.#loop) this.#endLoop(this.#loop);
    // A copy has no spare capacity, and traces hold many of these.
    return this.#steps.length === 0 ? NO_STEPS : this.#steps.slice();
  }

  #endRun(): void {
    const run = this.#run;
    if (run) this.#offer(this.#runLength > 1 && this.counts ? repeat(this.#runLength, [run]) : run);
    this.#run = undefined;
    this.#runLength = 0;
  }

  #offer(step: Step): void {
    for (let loop = this.#loop; loop; loop = this.#loop) {
      if (loop.body[loop.at]!.hash === step.hash) {
        if (++loop.at === loop.body.length) {
          loop.at = 0;
          loop.count++;
        }
        return;
      }
      this.#endLoop(loop);
    }
    this.#push(step);
  }

  #endLoop({ body, count, at }: Loop): void {
    this.#loop = undefined;
    if (this.counts) this.#offer(repeat(count, body));
    else for (const step of body) this.#offer(step);
    for (let i = 0; i < at; i++) this.#offer(body[i]!);
  }

  #push(step: Step): void {
    const key = keyOf(step);
    this.#previous.push(this.#lastPlaceOf(key));
    const place = this.#steps.push(step) - 1;
    this.#lastPlace?.set(key, place);
    if (!this.#extendGroup() && !this.#findGroup() && step.kind === "repeat" && step.steps.length > 1) {
      this.#groups.push(place);
    }
  }

  #lastPlaceOf(key: number): number {
    const steps = this.#steps;
    if (steps.length > MOST_SEARCHED) {
      this.#lastPlace ??= new Map(steps.map((step, place) => [keyOf(step), place]));
    }
    if (this.#lastPlace) return this.#lastPlace.get(key) ?? -1;
    let place = steps.length - 1;
    while (place >= 0 && keyOf(steps[place]!) !== key) place--;
    return place;
  }

  /** Whether the last steps are one more round of a group just before them. */
  #extendGroup(): boolean {
    const steps = this.#steps;
    for (let i = this.#groups.length - 1; i >= 0 && i >= this.#groups.length - CANDIDATES; i--) {
      const place = this.#groups[i]!;
      const group = steps[place]!;
      if (group.kind !== "repeat" || place + 1 + group.steps.length !== steps.length) continue;
      if (!this.#endsWith(group.steps, 0, group.steps.length)) continue;
      this.#startLoop(place, group.steps, group.count + 1);
      return true;
    }
    return false;
  }

  /** Whether the last steps repeat those just before them. */
  #findGroup(): boolean {
    const steps = this.#steps;
    const last = steps.length - 1;
    for (let place = this.#previous[last]!, tries = 0; place >= 0 && tries < CANDIDATES; tries++) {
      const length = last - place;
      const start = place + 1 - length;
      if (start < 0) break;
      if (this.#endsWith(steps, start, length)) {
        this.#startLoop(start, steps.slice(start, start + length), 2);
        return true;
      }
      place = this.#previous[place]!;
    }
    return false;
  }

  #endsWith(source: readonly Step[], start: number, length: number): boolean {
    const offset = this.#steps.length - length;
    for (let i = length - 1; i >= 0; i--) {
      if (source[start + i]!.hash !== this.#steps[offset + i]!.hash) return false;
    }
    return true;
  }

  #startLoop(place: number, body: readonly Step[], count: number): void {
    while (this.#steps.length > place) {
      const key = keyOf(this.#steps.pop()!);
      const previous = this.#previous.pop()!;
      this.#lastPlace?.set(key, previous);
    }
    while ((this.#groups.at(-1) ?? -1) >= place) this.#groups.pop();
    this.#loop = { body, count, at: 0 };
  }
}

/** Part of the hash, small enough for V8 to keep unboxed. */
function keyOf(step: Step): number {
  return step.hash & 0x3fffffff;
}
