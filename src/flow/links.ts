// What is learnt of causes is kept beside the recorder's frames and strands, which know nothing of it.

import type { Stack } from "../record/call_site.ts";
import type { Frame, Handover, Strand } from "../record/recording.ts";

/** It has run up to its first `await`. */
export const STARTED = -1;
export const FINISHED = -2;

/** How far a call has come. It implies all that the call knew by then. */
export class Mark {
  /** It has led to the `resolve` of a promise that other code made. */
  hasSignalled = false;
  /** Its work has been noted as waited for. */
  isCredited = false;
  /** The last union that has met it. */
  seen = 0;

  /** @param reached One of the two above, or how many steps it has taken. */
  constructor(readonly call: Frame, public reached: number) {}
}

export type Known = readonly Mark[];

export const NOTHING: Known = [];

/** Of a frame or a strand. */
class Links {
  /** What a call that came from the event loop knew at its start, or what a strand knows by now. */
  known: Known | undefined = undefined;
  /** What only the runs that a strand asks for will know. */
  bequest: Known = NOTHING;
  /** For a request that is served: what was known where its body was asked for. */
  ofReader: Known | undefined = undefined;
  /** How far it comes in its present run, once that is over. */
  run: Mark | undefined = undefined;
  /** It is an async generator that no `for await` drives, so all its runs are one call. */
  isDrivenByHand = false;
  finished: Mark | undefined = undefined;
  /** The position of the wait under way, unless it is simply for the last call. */
  waitsAt: number | undefined = undefined;
  /** That wait is stored as one for the last call all the same. */
  isMisleading = false;
  joins: { at: number; known: Known }[] | undefined = undefined;
  /** What a frame's waits are for, beyond what has a fate. */
  collects: { at: number; start: Frame | Handover }[] | undefined = undefined;
  /** One of its callers waits for it although it has no fate, or some other call does. */
  waiting: "waited" | "shared" | undefined = undefined;
  /** Its starter's own promise does not wait for it, but something else does. Only rules go by this. */
  isAwaitedElsewhere = false;
  /** The class of the error with which the promise that it returned was rejected. */
  rejection: string | undefined = undefined;
  /** By statement: the position at which a frame first handed a closure over. */
  closures: Record<number, number> | undefined = undefined;
  /** Where a handover is awaited. */
  stack: Stack | undefined = undefined;
}

/** Its methods are bound now, in case a test stubs them. */
export function sideTable<T>(make: () => T): (key: object) => T {
  const table = new WeakMap<object, T>();
  const [get, set] = [table.get.bind(table), table.set.bind(table)];
  return (key) => {
    let value = get(key);
    if (!value) set(key, value = make());
    return value;
  };
}

export const linksOf: (owner: Frame | Strand) => Links = sideTable(() => new Links());

export function knownIn(strand: Strand): Known {
  const unknown: Strand[] = [];
  for (let link: Strand | undefined = strand; link && !linksOf(link).known; link = link.parent) {
    unknown[unknown.length] = link;
  }
  for (let i = unknown.length - 1; i >= 0; i--) {
    const { parent } = unknown[i]!;
    linksOf(unknown[i]!).known = parent ? union(linksOf(parent).known!, linksOf(parent).bequest) : NOTHING;
  }
  return linksOf(strand).known!;
}

export function bequeath(strand: Strand, mark: Mark): void {
  const links = linksOf(strand);
  if (links.bequest === NOTHING) links.bequest = [];
  (links.bequest as Mark[])[links.bequest.length] = mark;
}

let unions = 0;

export function union(a: Known, b: Known): Known {
  if (b.length === 0 || a === b) return a;
  const all: Mark[] = [];
  unions++;
  for (let i = 0; i < a.length + b.length; i++) {
    const mark = i < a.length ? a[i]! : b[i - a.length]!;
    if (mark.seen !== unions) all[all.length] = mark;
    mark.seen = unions;
  }
  return all;
}
