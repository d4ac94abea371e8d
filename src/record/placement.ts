// Where a call belongs that has no caller with probes: one that a library or the event loop makes.

import type { Border } from "./abroad.ts";
import { runningStrand } from "./handovers.ts";
import { added } from "./lists.ts";
import { isPending } from "./promises.ts";
import {
  clock,
  extraOf,
  type Frame,
  type Handover,
  LATER,
  type Recording,
  Strand,
  UNORDERED,
} from "./recording.ts";
import { EFFECT, functionAt } from "./sites.ts";

/** Where calls go that belong to no test. Only a script has such a place. */
export const fallback: { ambient: Handover | undefined } = { ambient: undefined };

/** Where the option `follow` hears of what crosses to another thread or process. */
export const border: Border = {};

/** The strand in which a message from another thread or process is being handed to its listeners. */
export const delivery: { strand: Strand | undefined; takesClosures: boolean } = {
  strand: undefined,
  takesClosures: false,
};

/**
 * A call belongs to the strand that makes it. But a queue or a pool runs a closure in the strand of whoever woke
 * it, which is a matter of timing. Such a closure goes back to the statement that it was written in, or else to
 * the call that made it, as a stray.
 *
 * @param creator The call that made the function's closure.
 */
export function placeOf(site: number, creator: Frame | undefined): Strand | Frame | undefined {
  const strand = runningStrand();
  if (!creator) return strand ?? (fallback.ambient && new Strand(fallback.ambient, ++clock.now));
  if (strand && strand === delivery.strand) {
    return delivery.takesClosures || creator.recording !== strand.handover.frame.recording ? strand : creator;
  }
  const { statement, ordering } = functionAt(site)!;
  if (ordering === "listener") return creator;
  const handover = strand?.handover;
  if (handover?.offeredBy === creator && handover.offeredIn === statement && handover.closure !== site) {
    handover.closure = site;
    return strand;
  }
  const offer = statement === 0 ? undefined : openOffer(creator, statement, handover?.order ?? 0);
  if (offer) {
    offer.closure = site;
    return new Strand(offer, UNORDERED);
  }
  return handover && mayBeGiven(handover, creator) ? strand : creator;
}

const LONGEST_QUEUE = 10_000;

/** The first handover of a statement since `order` that is still waiting to call its closure. */
function openOffer(creator: Frame, statement: number, order: number): Handover | undefined {
  const offers = creator.extra?.offers ?? [];
  let first = offers.length;
  while (first > 0 && offers[first - 1]!.order > order && offers.length - first < LONGEST_QUEUE) first--;
  for (let i = first; i < offers.length; i++) {
    const { offeredIn, closure, promise } = offers[i]!;
    if (offeredIn === statement && closure === 0 && promise && isPending(promise)) return offers[i];
  }
  return undefined;
}

/** Whether a handover can have been meant to call the closures of `creator`. */
function mayBeGiven(handover: Handover, creator: Frame): boolean {
  const { frame } = handover;
  if (frame.recording !== creator.recording) return isInside(frame.recording, creator.recording);
  // The socket that an effect opened goes on to serve others. A request that was served is no such thing.
  if (frame.site === EFFECT && !frame.extra?.status) return false;
  if (creator.order < handover.order) return true;
  // A framework may run its plugins, which make its handlers, as part of its first request.
  while (creator.parent && creator.parent !== frame) creator = creator.parent;
  return creator.index === LATER && creator.calledBy === handover;
}

function isInside(inner: Recording | undefined, outer: Recording): boolean {
  while (inner && inner !== outer) inner = inner.outer;
  return inner === outer;
}

/** Puts a call into a strand, and makes that reachable from its frame. */
export function addToStrand(call: Frame, strand: Strand): void {
  const { handover } = strand;
  call.calledBy = handover;
  extraOf(call).isInStrand = true;
  strand.calls = added(strand.calls, call);
  for (let link: Strand | undefined = strand; link && !link.isLinked; link = link.parent) {
    link.isLinked = true;
    if (link.parent) link.parent.branches = added(link.parent.branches, link);
    else extraOf(handover.frame).handovers = added(handover.frame.extra!.handovers, handover);
  }
}
