// The stored pairs of one call as steps of a flow. A stretch is opened only where something is woven into it.

import { LAST_WAIT, POLL, WAITS } from "../instrument/table.ts";
import type { CallStore } from "../record/call_store.ts";
import { RETURNED } from "../record/recording.ts";
import { RETURN, RETURN_LAST, STRETCH } from "../record/sites.ts";
import { type FlowNode, type FlowStep, NO_NODES, rounds, type Start, start, wait } from "./tree.ts";

/** What is known of one position beyond the stored pair. */
export interface Woven {
  /** What stands before it. */
  sequences: Start[];
  /** Where a round of a poll begins or ends there. */
  marks?: FlowStep[];
  /** Takes the place of the stored call. */
  call?: Start;
  collects: FlowNode[];
  finished?: FlowNode[];
}

export interface Context {
  store: CallStore;
  nodeOf(call: number): FlowNode;
  /** What each stretch came to, by its id and the start that it followed. */
  stretches: Map<string, { steps: FlowStep[]; last: Start | undefined }>;
  lengths: Map<number, number>;
}

export class OwnSteps {
  hasReturnedPromise = false;
  readonly #steps: FlowStep[] = [];
  /** The positions that have something woven in, the next one last. */
  readonly #positions: number[];
  #position = 0;
  /** The latest start, held back until we know whether it is awaited. */
  #last: Start | undefined;
  #returnsLast = false;

  /** @param end The position before which to stop. */
  constructor(
    readonly context: Context,
    readonly woven: ReadonlyMap<number, Woven>,
    readonly end = Infinity,
  ) {
    this.#positions = [...woven.keys(), end].filter((at) => at >= 0 && at <= end).sort((a, b) => b - a);
  }

  read(call: number): FlowStep[] {
    this.context.store.forEachPair(call, this.#addPair);
    if (this.end === Infinity) {
      const rest = this.#positions.toReversed().flatMap((at) => this.woven.get(at)?.sequences ?? []);
      const woven = this.woven.get(RETURNED);
      // The root and a served request wait in their last step, and learn the outcome like a call that returns.
      if (!this.hasReturnedPromise && woven?.finished && this.#steps.at(-1)?.kind === "wait") {
        const { collects } = this.#steps.pop() as ReturnType<typeof wait>;
        this.#steps.push(wait(collects, woven.finished));
      }
      if (this.hasReturnedPromise || woven) this.#addWait(this.#returnsLast, undefined, rest, woven);
      else this.#addSequences(rest);
      for (const at of this.#positions.toReversed()) this.#addSequences(this.woven.get(at)?.marks ?? []);
    }
    this.#release();
    return this.#steps;
  }

  readonly #addPair = (callee: number, count: number): void => {
    if (callee === RETURN || callee === RETURN_LAST) {
      this.hasReturnedPromise = true;
      this.#returnsLast = callee === RETURN_LAST;
      return;
    }
    const length = this.#lengthOf(callee);
    for (let left = count; left > 0 && this.#position < this.end;) {
      const free = Math.min(left, Math.floor((this.#positions.at(-1)! - this.#position) / length));
      if (this.context.store.siteOf(callee) !== STRETCH) {
        const woven = free > 0 ? undefined : this.woven.get(this.#positions.pop()!);
        this.#addStep(callee, free || 1, woven);
        this.#position += free || 1;
        left -= free || 1;
      } else if (free > 0) left -= this.#addStretch(callee, free, length);
      else {
        this.context.store.forEachPair(callee, this.#addPair);
        left--;
      }
    }
  };

  #addStep(callee: number, count: number, woven: Woven | undefined): void {
    if (woven?.marks) this.#addSequences(woven.marks);
    if (callee > 0 && callee <= LAST_WAIT) {
      const { form, loop } = WAITS[callee - 1]!;
      const poll = callee === POLL ? "start" : loop === "sleeping" ? "round" : undefined;
      return this.#addWait(form === "call", poll, woven?.sequences ?? [], woven);
    }
    this.#addSequences(woven?.sequences ?? []);
    this.#last = woven?.call ?? start(this.context.nodeOf(callee));
    if (count > 1) this.#steps.push(rounds(count - 1, [this.#last]));
  }

  #addWait(isForLast: boolean, poll: "start" | "round" | undefined, sequences: Start[], woven?: Woven): void {
    const last = isForLast ? this.#last : undefined;
    if (last && !last.waiting) this.#last = start(last.node, { waiting: "waited" });
    this.#addSequences(sequences);
    const own = last ? [last.node] : NO_NODES;
    this.#steps.push(wait([...own, ...woven?.collects ?? []], woven?.finished ?? own, poll));
  }

  #addSequences(sequences: FlowStep[]): void {
    this.#release();
    for (const sequence of sequences) this.#steps.push(sequence);
  }

  /** Returns how many rounds it has added. */
  #addStretch(stretch: number, most: number, length: number): number {
    const { context } = this;
    const key = `${stretch} ${this.#last?.hash}`;
    let read = context.stretches.get(key);
    if (!read) {
      const inner = new OwnSteps(context, new Map());
      inner.#last = this.#last;
      context.store.forEachPair(stretch, inner.#addPair);
      context.stretches.set(key, read = { steps: inner.#steps, last: inner.#last });
    }
    const count = read.last?.hash === this.#last?.hash ? most : 1;
    this.#steps.push(rounds(count, read.steps));
    this.#last = read.last;
    this.#position += count * length;
    return count;
  }

  #lengthOf(callee: number): number {
    const { store, lengths } = this.context;
    if (store.siteOf(callee) !== STRETCH) return 1;
    let length = lengths.get(callee);
    if (length !== undefined) return length;
    length = 0;
    store.forEachPair(callee, (_, count) => length! += count);
    lengths.set(callee, length);
    return length;
  }

  #release(): void {
    if (this.#last) this.#steps.push(this.#last);
    this.#last = undefined;
  }
}
