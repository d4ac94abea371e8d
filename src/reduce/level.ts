import { POLL, WAITS } from "../instrument/table.ts";
import { Folder } from "./fold.ts";
import { type Call, call, isCall, type Repeat, repeat, type Step, wait } from "./trace.ts";
import { hasStatementInside, transactionOf } from "./transactions.ts";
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
  /** For a synchronous call that is left out: its steps, which are its caller's, and what it returned the promise of. */
  inlined?: { before: readonly Step[]; last: Reduced | undefined } | undefined;
}

export interface LevelOptions {
  counts: boolean;
  /**
   * Keep an `await` only where it waits for calls that are shown. So it is in tests and in other functions
   * that are left out: their awaits are not the flow under test.
   */
  quiet: boolean;
  /** The names of the statements that begin or end a transaction. */
  edges: ReadonlyMap<string, "begin" | "end">;
}

/** By code, less one. */
const WAIT_STEPS = WAITS.map(({ form }) => wait(form.startsWith("Promise.") ? form : ""));
const JOIN = wait("joined");
const RETURN = wait("return");

/** Whether a call leaves no line: it is a hidden function that called nothing. */
export function isBlank({ kind, steps, unfinished }: Call): boolean {
  return kind === "task" && steps.length === 0 && !unfinished;
}

/** Whether a call is as if it had not been made. An async one may still be what an `await` is for. */
export function isAbsent({ inlined, call, async }: Reduced): boolean {
  return inlined !== undefined && isBlank(call) && !async;
}

/** Splits the steps of a synchronous call into those that are over when it returns, and the rest. */
export function inlinedOf(steps: readonly Step[], height: number): NonNullable<Reduced["inlined"]> {
  const isReturned = (step: Step): boolean => isCall(step) ? step.returned : step.steps.some(isReturned);
  const asJoined = (step: Step): Step =>
    isCall(step)
      ? call({ ...step, returned: false, joined: 1 })
      : repeat((step as Repeat).count, step.steps.map(asJoined));
  const returned = steps.filter(isReturned);
  const [only] = returned;
  if (!only) return { before: steps, last: undefined };
  const last = returned.length === 1 && isCall(only)
    ? call({ ...only, returned: false })
    : call({ kind: "task", steps: [...returned.map(asJoined), JOIN] });
  return { before: steps.filter((step) => !isReturned(step)), last: { call: last, async: true, height } };
}

/** A loop is believed to be polling only while each round makes a few small calls, with no effect. */
const MOST_CALLS_IN_POLL = 8;
const TALLEST_POLL = 4;

export function isIdle(step: Step): boolean {
  return step.kind !== "effect" && step.kind !== "spy" && step.steps.every(isIdle);
}

/** Turns the calls and awaits of one function into its steps. */
export class Level {
  /** The height of the tallest call. */
  height = 0;
  /** It ends by returning a promise. */
  hasReturnedPromise = false;
  #folder: Folder;
  /** The transactions that have begun at this level, each with the steps that came before it. */
  #transactions: { begin: Call; outer: Folder }[] | undefined;
  /** The latest call, held back until we know whether it is awaited. */
  #last: Reduced | undefined;
  #hasCalled = false;
  /** In a loop that polls: the calls of this round, which are kept only if it turns out to be the last. */
  #round: Reduced[] | undefined;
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
    if (isAbsent(reduced)) return;
    const round = this.#round;
    if (
      round && count === 1 && round.length < MOST_CALLS_IN_POLL && reduced.height <= TALLEST_POLL
      && isIdle(reduced.call)
    ) {
      return void round.push(reduced);
    }
    this.#release();
    if (reduced.height > this.height) this.height = reduced.height;
    if (isBlank(reduced.call)) return;
    const { inlined } = reduced;
    if (inlined) {
      const { before, last } = inlined;
      if (count > 1) this.#addRounds(last ? [...before, last.call] : before, count - 1);
      this.#addRounds(before, 1);
    } else if (count > 1) this.#add(reduced.call, count - 1);
    this.#last = inlined ? inlined.last : reduced;
    this.#hasCalled = true;
  }

  /** An await that joins no earlier call, and for which nothing was called later. */
  addWait(code: number, count: number): void {
    const { form, loop } = WAITS[code - 1]!;
    if (loop === "sleeping" && code !== POLL && this.#round) return void (this.#round.length = 0);
    this.#endRound();
    const isCounted = loop === "none" || loop === "working";
    let waits = count;
    if (form === "call" && this.#last) {
      this.awaitLast();
      waits--;
    }
    this.#release();
    if (!isCounted) waits = code === POLL || loop === "timed" && this.#hasCalled ? 1 : 0;
    if (waits > 0 && !this.options.quiet) this.#add(WAIT_STEPS[code - 1]!, waits);
    this.#hasCalled = false;
    if (code === POLL) this.#round = [];
  }

  /** An await for calls that stand before it as `joined`. */
  addJoin(code: number): void {
    this.#release();
    const step = WAIT_STEPS[code - 1]!;
    this.#add(step.on ? step : JOIN, 1);
    this.#hasCalled = false;
  }

  /** The function has returned the promise of its last call. */
  returnLast(): void {
    this.#endRound();
    const last = this.#last;
    if (!last) return this.addReturn();
    this.hasReturnedPromise = true;
    if (last.call.kind === "task") return this.awaitLast();
    this.#last = undefined;
    this.#add(call({ ...last.call, returned: true }), 1);
  }

  /** The function has returned a promise of which nothing else is shown. */
  addReturn(): void {
    this.#release();
    this.hasReturnedPromise = true;
    if (!this.options.quiet) this.#add(RETURN, 1);
  }

  /** The steps of an awaited task are simply the next steps of its caller. */
  awaitLast(): void {
    this.#endRound();
    const last = this.#last;
    this.#last = undefined;
    if (last?.call.kind === "task") this.addSteps(last.call.steps);
    else if (last) this.#add(last.awaited ??= call({ ...last.call, awaited: true }), 1);
    this.#hasCalled = false;
  }

  addSteps(steps: readonly Step[], height = 0): void {
    this.#release();
    if (height > this.height) this.height = height;
    if (steps.length === 0) return;
    if (this.#isEmpty) {
      this.#whole = steps;
      this.#isEmpty = false;
    } else for (const [step, count] of unfold(steps)) this.#add(step, count);
  }

  finish(): readonly Step[] {
    this.#release();
    // One that does not end here shows that by having no COMMIT. With nothing in it, it is just a BEGIN.
    for (let open; (open = this.#transactions?.pop());) {
      const steps = this.#folder.finish();
      this.#folder = open.outer;
      const parts = hasStatementInside(steps) ? [transactionOf(open.begin, steps)] : [open.begin, ...steps];
      for (const [step, count] of unfold(parts)) this.#folder.add(step, count);
    }
    return this.#whole ?? this.#folder.finish();
  }

  #addRounds(steps: readonly Step[], rounds: number): void {
    const [first, second] = unfold(steps);
    if (!first) return;
    if (!second) return this.#add(first[0], first[1] * rounds);
    for (let round = 0; round < rounds; round++) {
      for (const [step, count] of unfold(steps)) this.#add(step, count);
    }
  }

  #endRound(): void {
    const round = this.#round;
    if (!round) return;
    this.#round = undefined;
    for (const reduced of round) this.addCall(reduced, 1);
  }

  #release(): void {
    this.#endRound();
    const last = this.#last;
    this.#last = undefined;
    if (last) this.#add(last.call, 1);
  }

  #add(step: Step, count: number): void {
    const whole = this.#whole;
    this.#whole = undefined;
    this.#isEmpty = false;
    if (whole) { for (const [step, count] of unfold(whole)) this.#add(step, count); }
    const edge = step.kind === "effect" ? this.options.edges.get(step.name) : undefined;
    if (edge && isCall(step) && !step.later) { for (let i = 0; i < count; i++) this.#addEdge(step, edge); }
    else this.#folder.add(step, count);
  }

  #addEdge(statement: Call, edge: "begin" | "end"): void {
    if (edge === "begin") {
      (this.#transactions ??= []).push({ begin: statement, outer: this.#folder });
      this.#folder = new Folder(this.options.counts);
      return;
    }
    this.#folder.add(statement);
    const open = this.#transactions?.pop();
    if (!open) return;
    const steps = this.#folder.finish();
    this.#folder = open.outer;
    this.#folder.add(transactionOf(open.begin, steps));
  }
}
