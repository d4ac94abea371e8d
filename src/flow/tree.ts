// The whole flow of a test, as starts and waits. A trace says how a function waited; this says for what. It is never
// stored, so it is free to hold more than a snapshot may. Equal nodes are one object, and loops stay folded.

import type { Note } from "../record/call_store.ts";
import { hashSteps, type Step } from "../reduce/trace.ts";
import { Hasher } from "../shared/hash.ts";

export interface FlowNode {
  /**
   * A `task` is a function of the test's, or one that was stored with no name. A `sequence` is what other people's
   * code called for one statement.
   */
  readonly kind: "function" | "effect" | "spy" | "task" | "sequence";
  readonly site: number;
  readonly name: string;
  readonly note: Note;
  /** It may go on after it has returned. */
  readonly isAsync: boolean;
  readonly unfinished: boolean;
  /** The class of the error with which the promise that it returned was rejected. */
  readonly rejection: string | undefined;
  /** Set for a request that was served: its status, or nothing. */
  readonly status: string | undefined;
  /** Set for a transaction, which is no call but a part of its caller's steps, or of a sequence. */
  readonly groups: "steps" | "sequence" | undefined;
  /** Its steps are a worker's or a child's, and go on beside the caller, which has no promise for them. */
  readonly isBeside: boolean;
  /** In a flow that is to be stored: what a worker or a child did for it, in its final form. */
  readonly abroad: readonly Step[] | undefined;
  readonly steps: readonly FlowStep[];
  readonly hash: number;
  /** Greater than that of each node that its steps name. */
  readonly rank: number;
}

export type FlowStep = Start | Wait | Rounds;

export interface Start {
  readonly kind: "start";
  readonly node: FlowNode;
  /** `shared`: by a call that is not among its callers. */
  readonly waiting: "waited" | "shared" | undefined;
  /** It came from the event loop, and no statement is known to have asked for it. */
  readonly isStray: boolean;
  /** It goes on from the start before it, as a `.then` does. */
  readonly isSequel: boolean;
  /** What had to finish first, beyond what its caller has waited for. */
  readonly after: readonly FlowNode[];
  readonly hash: number;
}

export interface Wait {
  readonly kind: "wait";
  /** What it is for. */
  readonly collects: readonly FlowNode[];
  /** What is sure to have finished after it. That is less after a race, and more after a shared promise. */
  readonly finished: readonly FlowNode[];
  /** It comes before a loop that only sleeps, or ends a round of one. The rest are the marks of timed_rounds.ts. */
  readonly poll: "start" | "round" | "open" | "next" | "done" | "end" | undefined;
  readonly hash: number;
}

export interface Rounds {
  readonly kind: "repeat";
  /** One or more. */
  readonly count: number;
  readonly steps: readonly FlowStep[];
  readonly hash: number;
}

export const NO_NODES: readonly FlowNode[] = [];

export function start(node: FlowNode, fields: Partial<Start> = {}): Start {
  const { waiting, isStray = false, isSequel = false, after = NO_NODES } = fields;
  const hash = hashAll(after, new Hasher().integer(node.hash).text(waiting).word(+isStray | +isSequel << 1));
  return { kind: "start", node, waiting, isStray, isSequel, after, hash };
}

export function wait(collects = NO_NODES, finished = collects, poll?: Wait["poll"]): Wait {
  const hash = hashAll(finished, new Hasher().integer(hashAll(collects, new Hasher())).text(poll));
  return { kind: "wait", collects, finished, poll, hash };
}

export function rounds(count: number, steps: readonly FlowStep[]): Rounds {
  return { kind: "repeat", count, steps, hash: hashAll(steps, new Hasher().word(3).integer(count)) };
}

function hashAll(items: readonly { hash: number }[], hasher: Hasher): number {
  for (const { hash } of items) hasher.integer(hash);
  return hasher.finish();
}

/** Makes the nodes of one flow. */
export class Nodes {
  /** By rank. */
  readonly all: FlowNode[] = [];
  readonly #byHash = new Map<number, FlowNode>();

  make(fields: Partial<FlowNode> & Pick<FlowNode, "kind" | "steps">): FlowNode {
    const {
      kind,
      steps,
      site = 0,
      name = "",
      note = {},
      isAsync = false,
      unfinished = false,
      rejection,
      status,
      groups,
      isBeside = false,
      abroad,
    } = fields;
    const hash = hashAll(
      steps,
      new Hasher().text(kind).word(site).text(name).text(rejection).text(status).text(groups).text(
        note.throws,
      ).text(note.args)
        .text(note.result).text(note.transaction).integer(abroad ? hashSteps(abroad) : +isBeside)
        .word(
          +isAsync | +unfinished << 1 | +!!note.leftOut << 2 | +!!note.promised << 3 | +!!note.resumed << 4,
        ),
    );
    let node = this.#byHash.get(hash);
    if (node) return node;
    node = {
      kind,
      site,
      name,
      note,
      isAsync,
      unfinished,
      rejection,
      status,
      groups,
      isBeside,
      abroad,
      steps,
      hash,
      rank: this.all.length,
    };
    this.all.push(node);
    this.#byHash.set(hash, node);
    return node;
  }
}

/** Computes something for each node from what it is for the nodes that its steps name, with no recursion. */
export function byNode<T>(nodes: Nodes, compute: (node: FlowNode) => T): (node: FlowNode) => T {
  const values: T[] = [];
  return ({ rank }) => {
    while (values.length <= rank) values.push(compute(nodes.all[values.length]!));
    return values[rank]!;
  };
}

/** Each start among some steps once, with how often it ran. Rounds nest only a few levels deep. */
export function startsIn(steps: readonly FlowStep[]): Map<Start, number> {
  const starts = new Map<Start, number>();
  for (let level = new Map([[steps, 1]]); level.size > 0;) {
    const below = new Map<readonly FlowStep[], number>();
    for (const [steps, times] of level) {
      for (const step of steps) {
        if (step.kind === "start") starts.set(step, (starts.get(step) ?? 0) + times);
        else if (step.kind === "repeat") {
          below.set(step.steps, (below.get(step.steps) ?? 0) + times * step.count);
        }
      }
    }
    level = below;
  }
  return starts;
}
