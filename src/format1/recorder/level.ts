// How format 1 told which call an `await` or a `return` was for: by its form, and by the call just before it.

import { WAITS } from "../../instrument/table.ts";
import { Folder } from "../../reduce/fold.ts";
import type { Reduced as WithHeight } from "../../reduce/level.ts";
import { type Call, call, repeat, type Step, wait } from "../../reduce/trace.ts";
import { unfold } from "../../reduce/walk.ts";

type Reduced = Omit<WithHeight, "height">;
export type { Reduced };

/** By code, less one. */
const WAIT_STEPS = WAITS.map(({ form }) => wait(form.startsWith("Promise.") ? form : ""));

/** Turns the calls and awaits of one function into its steps. */
export class Level {
  /** It ends by returning the promise of its last call. */
  hasReturnedPromise = false;
  readonly #folder: Folder;
  /** The latest call, held back until we know whether it is awaited. */
  #last: Reduced | undefined;
  #hasCalled = false;
  /** How many async calls have started since the last await. */
  #running = 0;

  constructor(counts: boolean, readonly quiet: boolean) {
    this.#folder = new Folder(counts);
  }

  addCall(reduced: Reduced, count: number): void {
    this.#release();
    const { kind, steps, unfinished } = reduced.call;
    if (kind === "task" && steps.length === 0 && !unfinished) return;
    if (count > 1) this.#folder.add(reduced.call, count - 1);
    this.#last = reduced;
    this.#hasCalled = true;
    if (reduced.async) this.#running += count;
  }

  addWait(code: number, count: number): void {
    const { form, loop } = WAITS[code - 1]!;
    const inLoop = loop !== "none";
    const { quiet } = this;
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
    if (waits > 0) this.#folder.add(step, waits);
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
    this.#folder.add(call({ ...last.call, returned: true }), 1);
  }

  /** The steps of an awaited task are simply the next steps of its caller. */
  awaitLast(): void {
    const last = this.#last;
    this.#last = undefined;
    if (last?.call.kind === "task") this.addSteps(last.call.steps);
    else if (last) this.#folder.add(last.awaited ??= call({ ...last.call, awaited: true }), 1);
  }

  addSteps(steps: readonly Step[]): void {
    this.#release();
    for (const [step, count] of unfold(steps)) this.#folder.add(step, count);
  }

  /** Adds a call that came from the event loop. */
  addLater(later: Call): void {
    this.addSteps(asLater(later.kind === "task" && !later.unfinished ? later.steps : [later]));
  }

  finish(): readonly Step[] {
    this.#release();
    return this.#folder.finish();
  }

  #release(): void {
    const last = this.#last;
    this.#last = undefined;
    if (last) this.#folder.add(last.call, 1);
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
