import { WAITS } from "../instrument/table.ts";
import { Folder } from "./fold.ts";
import { type Call, call, repeat, type Step, wait } from "./trace.ts";
import { unfold } from "./walk.ts";

/** A call that has been reduced, with what its caller needs to know of it. */
export interface Reduced {
  call: Call;
  /** It may go on after it has returned. */
  async: boolean;
  /** How many levels of calls it spans. */
  height: number;
  /** The same call, awaited. Kept because a loop asks for it again and again. */
  awaited?: Call;
}

export interface LevelOptions {
  counts: boolean;
  /**
   * Keep an `await` only where it waits for calls that are shown. So it is in tests and in other functions
   * that are left out: their awaits are not the flow under test.
   */
  quiet: boolean;
}

/** By code, less one. */
const WAIT_STEPS = WAITS.map(({ form }) => wait(form.startsWith("Promise.") ? form : ""));

/** Turns the calls and awaits of one function into its steps. */
export class Level {
  /** The height of the tallest call. */
  height = 0;
  /** It ends by returning the promise of its last call. */
  hasReturnedPromise = false;
  readonly #folder: Folder;
  /** The latest call, held back until we know whether it is awaited. */
  #last: Reduced | undefined;
  #hasCalled = false;
  /** How many async calls have started since the last await. */
  #running = 0;
  /** The steps of a task, while they are all that this level has. They need no second folding. */
  #whole: readonly Step[] | undefined;
  #isEmpty = true;

  constructor(readonly options: LevelOptions) {
    this.#folder = new Folder(options.counts);
  }

  /** How many steps there are so far. */
  get size(): number {
    return this.#folder.size;
  }

  addCall(reduced: Reduced, count: number): void {
    this.#release();
    if (reduced.height > this.height) this.height = reduced.height;
    const { kind, steps, unfinished } = reduced.call;
    if (kind === "task" && steps.length === 0 && !unfinished) return;
    if (count > 1) this.#add(reduced.call, count - 1);
    this.#last = reduced;
    this.#hasCalled = true;
    if (reduced.async) this.#running += count;
  }

  addWait(code: number, count: number): void {
    const { form, inLoop } = WAITS[code - 1]!;
    const { quiet } = this.options;
    const last = this.#last;
    const step = WAIT_STEPS[code - 1]!;
    let waits = count;
    if (last && (form === "call" || form === "value" && last.async && this.#running === 1)) {
      this.awaitLast();
      waits = quiet || inLoop ? 0 : count - 1;
    } else if (quiet) waits = this.#running > 0 || step.on && this.#hasCalled ? 1 : 0;
    // A loop that only waits is polling, and its number of rounds is a matter of timing.
    else if (inLoop) waits = this.#hasCalled ? 1 : 0;
    this.#release();
    if (waits > 0) this.#add(step, waits);
    this.#hasCalled = false;
    this.#running = 0;
  }

  /** The function has returned a promise, which is taken to be that of its last call if that call is async. */
  addReturn(): void {
    const last = this.#last;
    if (!last?.async) return;
    this.hasReturnedPromise = true;
    if (last.call.kind === "task") return this.awaitLast();
    this.#last = undefined;
    this.#add(call({ ...last.call, returned: true }), 1);
  }

  /** The steps of an awaited task are simply the next steps of its caller. */
  awaitLast(): void {
    const last = this.#last;
    this.#last = undefined;
    if (last?.call.kind === "task") this.addSteps(last.call.steps);
    else if (last) this.#add(last.awaited ??= call({ ...last.call, awaited: true }), 1);
  }

  addSteps(steps: readonly Step[]): void {
    this.#release();
    if (steps.length === 0) return;
    if (this.#isEmpty) {
      this.#whole = steps;
      this.#isEmpty = false;
    } else for (const [step, count] of unfold(steps)) this.#add(step, count);
  }

  /** Adds a call that came from the event loop. */
  addLater({ call: later, height }: Reduced): void {
    this.height = Math.max(this.height, height);
    this.addSteps(asLater(later.kind === "task" && !later.unfinished ? later.steps : [later]));
  }

  finish(): readonly Step[] {
    this.#release();
    return this.#whole ?? this.#folder.finish();
  }

  #release(): void {
    const last = this.#last;
    this.#last = undefined;
    if (last) this.#add(last.call, 1);
  }

  #add(step: Step, count: number): void {
    const whole = this.#whole;
    this.#whole = undefined;
    this.#isEmpty = false;
    if (whole) { for (const [step, count] of unfold(whole)) this.#folder.add(step, count); }
    this.#folder.add(step, count);
  }
}

function asLater(steps: readonly Step[]): Step[] {
  return steps.flatMap((step): Step[] => {
    if (step.kind === "wait") return [];
    if (step.kind !== "repeat") return [call({ ...step, later: true })];
    const body = asLater(step.steps);
    return body.length === 0 ? [] : [repeat(step.count, body)];
  });
}
