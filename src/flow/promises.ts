// Which calls had to be over before a piece of code could run. A promise takes on what was known where it was
// settled, and passes that to whatever reacts to it. What merely happened earlier is never known.
//
// This runs inside the user's code, so it calls no method that a test could have replaced.

import { carriedStrand } from "../record/context.ts";
import { isWithin } from "../record/fates.ts";
import { running } from "../record/handovers.ts";
import { COUNT, stack, state } from "../record/memory.ts";
import {
  addPromiseHooks,
  expectAwait,
  expectNoAwait,
  isPlainPromise,
  watchPromises,
} from "../record/promises.ts";
import { Frame, Handover, LATER, RETURNED, type Strand } from "../record/recording.ts";
import { functionAt } from "../record/sites.ts";
import { topFrame } from "../record/stack.ts";
import { Stamp } from "../record/stamp.ts";
import { describeThrown } from "../record/thrown.ts";
import { join } from "./joins.ts";
import { noteSubscription } from "./late_waits.ts";
import { FINISHED, type Known, knownIn, linksOf, Mark, NOTHING, sideTable, STARTED, union } from "./links.ts";

const { apply } = Reflect;
const { then } = Promise.prototype;

/** What is kept beside a promise. */
class Cell {
  /** Set once it is settled. */
  known: Known | undefined = undefined;
  /** The promise that it reacts to. */
  source: object | undefined = undefined;
  gathering: Gathering | undefined = undefined;
  /** What its reaction knows besides. */
  taught: Known = NOTHING;
  /** The outermost call whose own promise it is, and the latest that has returned it. */
  owner: Frame | undefined = undefined;
  returnedBy: Frame | undefined = undefined;
  /** The calls that end as it does, and have yet to hear how. */
  dependents: { frame: Frame; isExact: boolean }[] | undefined = undefined;
}

/** A promise, and the subscriptions that were made right after it. That is all that is seen of `Promise.all`. */
interface Gathering {
  promise: object;
  missing: number;
  known: Mark[];
}

export const cellOf: (promise: object) => Cell = sideTable(() => new Cell());

const now = {
  listeners: 0,
  isHooked: false,
  /** The subscription that is being made is our own. */
  isAsking: false,
  gathering: undefined as Gathering | undefined,
  gatheringBefore: undefined as Gathering | undefined,
  /** What the running reaction knows by its promise, and what it is one of. */
  known: NOTHING,
  taught: NOTHING,
  partOf: undefined as Gathering | undefined,
};

/** Follows promises until the function that it returns is called. */
export function followPromises(): () => void {
  watchPromises();
  if (!now.isHooked) addPromiseHooks({ init, before, after, settled });
  now.isHooked = true;
  now.listeners++;
  return () => {
    now.listeners--;
    after();
  };
}

/** What the running reaction knows by its promise. */
export function knownByReaction(): Known {
  return now.known;
}

/** For the reactions that the rest of this run asks for. */
export function teachNextReactions(known: Known): void {
  now.taught = known;
}

function init(promise: object, source: object | undefined): void {
  if (source && !now.isAsking) noteSubscription(source);
  if (now.listeners === 0) return;
  if (!source) {
    now.gatheringBefore = now.gathering;
    now.gathering = { promise, missing: 0, known: [] };
    return;
  }
  const cell = cellOf(promise);
  cell.source = source;
  cell.taught = now.taught;
  const origin = Stamp.originOf(promise);
  const wrapsThenable = origin instanceof Handover && origin.isGathering && now.gathering?.promise === source;
  const gathering = now.gathering = wrapsThenable ? now.gatheringBefore : now.gathering;
  if (gathering && origin && gathering.promise !== source && Stamp.originOf(gathering.promise) === origin) {
    (cell.gathering = gathering).missing++;
  } else now.gathering = undefined;
}

function before(promise: object): void {
  if (now.listeners === 0) return;
  const cell = cellOf(promise);
  const { source, gathering } = cell;
  cell.source = cell.gathering = now.gathering = undefined;
  const known = now.known = source ? union(knownBy(source), cell.taught) : NOTHING;
  now.taught = NOTHING;
  if (source) tellDependents(source);
  if (running.strand && Stamp.isOn(promise)) {
    linksOf(running.strand).known = union(knownIn(running.strand), known);
  }
  if (!(now.partOf = gathering)) return;
  gathering.missing--;
  for (let i = 0; i < known.length; i++) gathering.known[gathering.known.length] = known[i]!;
}

function after(): void {
  now.known = now.taught = NOTHING;
  now.partOf = now.gathering = undefined;
}

function settled(promise: object): void {
  if (now.listeners === 0) return;
  // `Promise.all` wraps what is no promise yet.
  if (now.gathering?.promise === promise) now.gathering = now.gatheringBefore;
  const origin = Stamp.originOf(promise);
  if (!origin) return;
  cellOf(promise).known = origin instanceof Frame ? NOTHING : knownWhereSettled(promise, origin);
}

function knownWhereSettled(promise: object, origin: Strand): Known {
  const { handover: maker } = origin;
  if (state.base !== 0) return signalled(knownOnStack(promise, maker.frame));
  const strand = carriedStrand();
  const known = strand ? knownIn(strand) : NOTHING;
  if (strand?.handover === maker) {
    const gathering = now.partOf?.promise === promise ? now.partOf : undefined;
    // A race, or an early rejection: another time, another one may come first.
    if (gathering && gathering.missing > 0 && origin === maker && maker.isGathering) return NOTHING;
    return union(known, gathering?.known ?? now.known);
  }
  // Who last held a library's lock or connection, and now passes it on, is luck.
  const own: Mark[] = [];
  for (let i = 0; i < known.length; i++) if (known[i]!.call.calledBy === maker) own[own.length] = known[i]!;
  if (maker.promise !== promise) return own;
  const isCallback = strand && now.known.length === 0 && isWithin(strand.handover.frame, maker.frame);
  return signalled(isCallback ? known : union(own, now.known));
}

function signalled(known: Known): Known {
  for (let i = 0; i < known.length; i++) known[i]!.hasSignalled = true;
  return known;
}

function knownBy(promise: object): Known {
  const { known, owner = Stamp.originOf(promise) } = cellOf(promise);
  if (!known) return NOTHING;
  return owner instanceof Frame ? [linksOf(owner).finished ??= new Mark(owner, FINISHED)] : known;
}

/** The project's own code settles a promise that `maker` made, as with the `resolve` of `new Promise`. */
function knownOnStack(promise: object, maker: Frame): Known {
  let call = topFrame();
  while (call.index !== LATER && call.parent && call.parent.base !== 0) call = call.parent;
  // An async function elsewhere may be giving up a lock, and who held that before is luck.
  if (functionAt(call.site)?.async) {
    return call !== maker && isWithin(call, maker) ? [new Mark(call, stack[call.base + COUNT]!)] : NOTHING;
  }
  const known: Mark[] = [];
  for (const made = Stamp.orderOf(promise); call.order > made && call.parent; call = call.parent) {
    known[known.length] = new Mark(call, STARTED);
    if (!isWithin(call, maker)) break;
  }
  return known;
}

/** A promise has settled, and something is reacting to it. */
function tellDependents(promise: object): void {
  const cell = cellOf(promise);
  const { dependents, known, owner } = cell;
  if (!dependents || !known) return;
  cell.dependents = undefined;
  const origin = Stamp.originOf(promise);
  const own = origin instanceof Frame ? [linksOf(origin).finished ??= new Mark(origin, FINISHED)] : known;
  for (let i = 0; i < dependents.length; i++) {
    const { frame, isExact } = dependents[i]!;
    if (!isExact) join(frame, RETURNED, owner && !isWithin(frame, owner) ? knownBy(promise) : own);
  }
  if (!isPlainPromise(promise)) return;
  // Only a handler gets to see a rejection. The promise already has one, so this changes nothing.
  expectAwait(true);
  now.isAsking = true;
  const asking = apply(then, promise, [undefined, (reason: unknown): void => {
    for (let i = 0; i < dependents.length; i++) {
      const { frame } = dependents[i]!;
      if (frame.recording.closed || !frame.parent) continue;
      linksOf(frame).rejection = describeThrown(reason);
      frame.recording.attach(frame);
    }
  }]);
  now.isAsking = false;
  expectNoAwait();
  cellOf(asking).source = undefined;
}

export function depend(frame: Frame, promise: object, isExact: boolean): void {
  const dependents = cellOf(promise).dependents ??= [];
  dependents[dependents.length] = { frame, isExact };
}
