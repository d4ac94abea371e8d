// Sorts the steps of one call into the rounds of its polls, by the marks that the recorder has left beside them.

import { POLL } from "../instrument/table.ts";
import type { PollMark } from "../record/recording.ts";
import { isIdle, Level } from "./level.ts";
import { type Ending, RoundKinds } from "./rounds.ts";

interface OpenPoll {
  /** Where the loop stands. */
  outer: Level;
  kinds: RoundKinds;
  /** Absent until the first round. */
  round: { level: Level; order: number } | undefined;
  /** The round has come to its last sleep, so it is whole even if the test ends there. */
  isDone: boolean;
  /** The loop does nothing but sleep until its condition holds. */
  onlySleeps: boolean;
}

/** What adds the work that other people's code did for a call. Each `order` is that of a mark. */
export interface Weaver {
  addWaitedFor(position: number, order: number): void;
  addFloating(from: number, to: number): void;
}

export class PollSteps {
  /** Where the next step goes: to the call itself, a round, or a sleep. */
  level: Level;
  weaver: Weaver | undefined;
  /** The next one last. */
  readonly #marks: PollMark[];
  readonly #open: OpenPoll[] = [];

  constructor(level: Level, marks: readonly PollMark[]) {
    this.level = level;
    this.#marks = marks.toReversed();
  }

  /** The position of the next mark. */
  get next(): number {
    return this.#marks.at(-1)?.position ?? Infinity;
  }

  /** Call before adding the step at a position. */
  reach(position: number): void {
    while (this.#marks.length > 0 && this.next <= position) this.#apply(this.#marks.pop()!);
  }

  /** Whether a wait only announces a loop that is open here. */
  takesWait(code: number): boolean {
    const poll = this.#open.at(-1);
    if (code !== POLL || !poll || poll.round) return false;
    return poll.onlySleeps = true;
  }

  finish(): void {
    this.reach(Infinity);
    for (let poll; (poll = this.#open.at(-1));) {
      this.#close(poll, poll.isDone ? "again" : "unfinished", Infinity);
    }
  }

  #apply({ kind, position, order }: PollMark): void {
    const poll = this.#open.at(-1)!;
    if (kind === "sleep") return void (this.level = new Level(this.level.options));
    if (kind === "wake" || kind === "done") {
      const sleep = this.level;
      this.level = poll.round?.level ?? poll.outer;
      const steps = sleep.finish();
      // A round may skip its sleep, and one may be cut short, so only a sleep with an effect is shown.
      if (!steps.every(isIdle)) this.level.addSteps(steps, sleep.height);
      poll.isDone = kind === "done";
      return;
    }
    this.weaver?.addWaitedFor(position, order);
    if (kind === "start") {
      const kinds = new RoundKinds();
      this.#open.push({ outer: this.level, kinds, round: undefined, isDone: false, onlySleeps: false });
    } else if (kind === "end") this.#close(poll, "last", order);
    else {
      this.#endRound(poll, "again", order);
      this.level = new Level(this.level.options);
      poll.round = { level: this.level, order };
      poll.isDone = false;
    }
  }

  #endRound({ outer, kinds, round }: OpenPoll, ending: Ending, order: number): void {
    if (!round) return;
    this.weaver?.addFloating(round.order, order);
    kinds.add(round.level.finish(), ending);
    outer.height = Math.max(outer.height, round.level.height);
    outer.hasReturnedPromise ||= round.level.hasReturnedPromise;
  }

  #close(poll: OpenPoll, ending: Ending, order: number): void {
    this.#endRound(poll, ending, order);
    this.#open.pop();
    const level = this.level = poll.outer;
    const rounds = poll.kinds.finish(false);
    if (poll.onlySleeps && isIdle(rounds)) {
      // That is one `await`, written in another way.
      level.addWait(POLL, 1);
      level.addSteps(ending === "last" ? rounds.steps.at(-1)?.steps ?? [] : []);
    } else if (!level.options.quiet || rounds.steps.some(({ steps }) => steps.length > 0)) {
      level.addSteps([rounds]);
    }
  }
}
