// What is sure to have finished where a call starts.

import { byNode, type FlowNode, type FlowStep, type Nodes, type Start } from "../flow/tree.ts";

/** Two bits for each kind of call that is asked about: one has finished at all, and in this very request. */
export type Facts = number;

const AT_ALL = 0x1555_5555;

export function hasFinished(facts: Facts, index: number, isInRequest: boolean): boolean {
  return (facts & (isInRequest ? 2 : 1) << 2 * index) !== 0;
}

/** A start, with what its caller has learnt by then. */
export interface Placed {
  start: Start;
  facts: Facts;
  times: number;
}

interface Scan {
  placed: Map<string, Placed>;
  atEnd: Facts;
  /** Undefined if it never waits. */
  atFirstWait: Facts | undefined;
  /** What workers and children have been set to do. No promise stands for it, so any later wait is taken to. */
  beside: Facts;
}

export class Order {
  readonly #scans = new Map<readonly FlowStep[], Map<Facts, Scan>>();
  /** What a caller learns once a call has returned, and once it has finished. */
  readonly #taught: (node: FlowNode) => { early: Facts; done: Facts; beside: Facts };

  constructor(nodes: Nodes, matchers: readonly ((node: FlowNode) => boolean)[]) {
    this.#taught = matchers.length === 0
      ? () => ({ early: 0, done: 0, beside: 0 })
      : byNode(nodes, (node) => {
        const { placed, atEnd, atFirstWait = atEnd, beside } = this.#scanOf(node);
        const hasSucceeded = !node.note.throws && !node.rejection && !node.unfinished;
        let done = matchers.reduce(
          (facts, matches, i) => hasSucceeded && matches(node) ? facts | 3 << 2 * i : facts,
          atEnd,
        );
        for (const { start: { node: callee } } of placed.values()) {
          if (callee.status !== undefined) done |= this.#taught(callee).done & AT_ALL;
        }
        if (node.isBeside) return { early: 0, done: done | beside, beside: done | beside };
        return { early: node.isAsync ? atFirstWait : done, done: done | beside, beside };
      });
  }

  /** The starts of a node, as they first occur. */
  startsOf(node: FlowNode): Iterable<Placed> {
    return this.#scanOf(node).placed.values();
  }

  #scanOf({ kind, groups, steps }: FlowNode): Scan {
    return this.#scan(steps, 0, kind === "sequence" || groups === "sequence");
  }

  /** @param isUnordered The steps are a library's calls, of which each says itself what it follows. */
  #scan(steps: readonly FlowStep[], first: Facts, isUnordered: boolean): Scan {
    const scans = this.#scans.get(steps) ?? this.#scans.set(steps, new Map()).get(steps)!;
    const known = scans.get(first);
    if (known) return known;
    const scan: Scan = { placed: new Map(), atEnd: first, atFirstWait: undefined, beside: 0 };
    const place = (start: Start, facts: Facts, times: number): void => {
      const key = `${start.hash} ${facts}`;
      const placed = scan.placed.get(key);
      if (placed) placed.times += times;
      else scan.placed.set(key, { start, facts, times });
    };
    for (const step of steps) {
      if (step.kind === "wait") {
        scan.atFirstWait ??= scan.atEnd;
        scan.atEnd |= this.#taughtBy(step.finished) | scan.beside;
      } else if (step.kind === "start") {
        place(step, scan.atEnd | this.#taughtBy(step.after), 1);
        if (!isUnordered && !step.isStray) scan.atEnd |= this.#taught(step.node).early;
        if (!step.isStray) scan.beside |= this.#taught(step.node).beside;
      } else {
        // Every round after the first knows the same.
        for (const times of step.count > 1 ? [1, step.count - 1] : [1]) {
          const round = this.#scan(step.steps, scan.atEnd, isUnordered);
          for (const placed of round.placed.values()) place(placed.start, placed.facts, placed.times * times);
          scan.atFirstWait ??= round.atFirstWait;
          scan.atEnd = round.atEnd | (round.atFirstWait === undefined ? 0 : scan.beside);
          scan.beside |= round.beside;
        }
      }
    }
    scans.set(first, scan);
    return scan;
  }

  #taughtBy(finished: readonly FlowNode[]): Facts {
    return finished.reduce((facts, node) => facts | this.#taught(node).done, 0);
  }
}
