// Which calls had to be over before a piece of code could run. A promise takes on what was known where it was
// settled, and passes that to whatever reacts to it. What merely happened earlier is never known.
//
// This runs inside the user's code, so it calls no method that a test could have replaced.

import { types } from "node:util";
import { type Stack, takeStack } from "../record/call_site.ts";
import { carriedStrand } from "../record/context.ts";
import { frameOf, isWithin } from "../record/fates.ts";
import { Frame, LATER, noteOf } from "../record/frame.ts";
import { currentHandover, running } from "../record/handovers.ts";
import { COUNT, stack, state } from "../record/memory.ts";
import {
  addPromiseHooks,
  expectAwait,
  expectNoAwait,
  isPlainPromise,
  watchPromises,
} from "../record/promises.ts";
import type { CauseListener } from "../record/recording.ts";
import { EFFECT, FIRST_SITE, functionAt, HIDDEN } from "../record/sites.ts";
import { topFrame } from "../record/stack.ts";
import { Stamp } from "../record/stamp.ts";
import { Handover, RETURNED, type Strand } from "../record/strand.ts";
import { describeThrown } from "../record/thrown.ts";
import {
  bequeath,
  FINISHED,
  type Known,
  knownIn,
  linksOf,
  Mark,
  NOTHING,
  sideTable,
  STARTED,
  union,
} from "./links.ts";

const { isPromise } = types;
const { apply } = Reflect;
const { then } = Promise.prototype;

/** What is kept beside a promise. */
class Cell {
  /** Set once it is settled. */
  known: Known | undefined = undefined;
  /** The promise that it reacts to. */
  source: object | undefined = undefined;
  gathering: Gathering | undefined = undefined;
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

const cellOf = sideTable(() => new Cell());

const now = {
  listeners: 0,
  isHooked: false,
  gathering: undefined as Gathering | undefined,
  gatheringBefore: undefined as Gathering | undefined,
  /** What the running reaction knows by its promise, and what it is one of. */
  known: NOTHING,
  partOf: undefined as Gathering | undefined,
};

function init(promise: object, source: object | undefined): void {
  if (now.listeners === 0) return;
  if (!source) {
    now.gatheringBefore = now.gathering;
    now.gathering = { promise, missing: 0, known: [] };
    return;
  }
  const cell = cellOf(promise);
  cell.source = source;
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
  const known = now.known = source ? knownBy(source) : NOTHING;
  if (source) tellDependents(source);
  if (running.strand && Stamp.isOn(promise)) {
    linksOf(running.strand).known = union(knownIn(running.strand), known);
  }
  if (!(now.partOf = gathering)) return;
  gathering.missing--;
  for (let i = 0; i < known.length; i++) gathering.known[gathering.known.length] = known[i]!;
}

function after(): void {
  now.known = NOTHING;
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
  const asking = apply(then, promise, [undefined, (reason: unknown): void => {
    for (let i = 0; i < dependents.length; i++) {
      const { frame } = dependents[i]!;
      if (frame.recording.closed || !frame.parent) continue;
      linksOf(frame).rejection = describeThrown(reason);
      frame.recording.attach(frame);
    }
  }]);
  expectNoAwait();
  cellOf(asking).source = undefined;
}

function depend(frame: Frame, promise: object, isExact: boolean): void {
  const dependents = cellOf(promise).dependents ??= [];
  dependents[dependents.length] = { frame, isExact };
}

/** Notes what a frame knows from a wait on. */
function join(frame: Frame, at: number, known: Known): void {
  if (frame.recording.closed || known.length === 0 && !linksOf(frame).isMisleading) return;
  const joins = linksOf(frame).joins ??= [];
  joins[joins.length] = { at, known };
  frame.recording.attach(frame);
  // Work that calls a `resolve` is waited for, although its own promise is dropped.
  const lists = [known];
  for (let i = 0; i < lists.length; i++) {
    for (let j = 0; j < lists[i]!.length; j++) {
      const mark = lists[i]![j]!;
      const { call, reached } = mark;
      if (mark.isCredited || i === 0 && !mark.hasSignalled || call.recording !== frame.recording) continue;
      mark.isCredited = true;
      lists[lists.length] = linksOf(call).known ?? NOTHING;
      const start = call.index === LATER ? call.calledBy : reached === STARTED ? undefined : call;
      if (!start || (start instanceof Frame ? start.isWaitedFor : start.fate) || linksOf(start).waiting) {
        continue;
      }
      claim(frame, at, start, isWithin(call, frame));
    }
  }
}

/** @param isNear The waiter is among the starter's callers or callees, so that the wait has a place in its flow. */
function claim(frame: Frame, at: number, start: Frame | Handover, isNear: boolean): void {
  linksOf(start).waiting = isWithin(frameOf(start), frame) ? "waited" : "shared";
  if (start instanceof Frame) frame.recording.attach(start);
  if (!isNear) return;
  const collects = linksOf(frame).collects ??= [];
  collects[collects.length] = { at, start };
  frame.recording.attach(frame);
}

function isLastCall(frame: Frame, call: unknown): boolean {
  return call instanceof Frame && call.parent === frame && call.index === stack[frame.base + COUNT]! - 1;
}

/** Whether a value is the very promise of the frame's last call. The stored call says all about a wait for that. */
function isOfLastCall(frame: Frame, value: unknown): boolean {
  return Object(value) === value && Stamp.isOn(value as object)
    && (isLastCall(frame, Stamp.originOf(value as object))
      || isLastCall(frame, cellOf(value as object).returnedBy));
}

/** Where a caller makes a call. */
export interface Place {
  stack: Stack;
  /** The stack starts inside the function that is called. */
  isInCallee: boolean;
  statement: number;
  /** The caller makes the call in other statements too. */
  isAmbiguous: boolean;
}

/** Listens to one recording. */
export class Causes implements CauseListener {
  readonly #places: Record<number, Record<number | string, Place>> = Object.create(null);
  readonly #waitStacks: Record<number, Record<number, Stack>> = Object.create(null);

  /** @param notesPlaces Take a stack the first time that a caller makes a call. */
  constructor(readonly notesPlaces: boolean) {
    watchPromises();
    if (!now.isHooked) addPromiseHooks({ init, before, after, settled });
    now.isHooked = true;
    now.listeners++;
  }

  close(): void {
    now.listeners--;
    after();
  }

  /** @param callee The site of a function, or the name of an effect. */
  placeOf(caller: number, callee: number | string): Place | undefined {
    return this.#places[caller]?.[callee];
  }

  onStart(frame: Frame, name: string, strand?: Strand): void {
    if (this.notesPlaces && (!frame.hidden || frame.isLeftOut)) this.#notePlace(frame, name, strand);
    if (frame.index !== LATER) return;
    const started = [new Mark(frame, STARTED)];
    if (strand) {
      linksOf(frame).known = knownIn(strand);
      linksOf(strand).known = started;
    }
    // A queue calls a job in a strand that is not the job's own.
    const actual = running.strand;
    if (actual && actual !== strand) linksOf(actual).known = union(knownIn(actual), started);
  }

  onClosure(frame: Frame, statement: number): void {
    (linksOf(frame).closures ??= Object.create(null))[statement] ??= stack[frame.base + COUNT];
  }

  onAsync(frame: Frame, result?: unknown): void {
    const { calledBy, index, site } = frame;
    const hasPromise = isPromise(result);
    // An effect's own promise is made inside it, so this is a library's.
    const isThroughLibrary = index === LATER || calledBy?.promise !== undefined;
    if (hasPromise || isThroughLibrary && (index !== LATER || site === EFFECT)) noteOf(frame).promised = true;
    if (site >= FIRST_SITE) return;
    if (hasPromise) {
      cellOf(result).returnedBy = frame;
      depend(frame, result, true);
    }
    // A driver answers by ways of its own, so all that comes of the run that sent a statement is taken to follow it.
    const strand = index === LATER ? running.strand : calledBy;
    if (strand && site === EFFECT && (isThroughLibrary || !hasPromise)) {
      bequeath(strand, new Mark(frame, FINISHED));
    }
  }

  onWait(frame: Frame, at: number, value: unknown, isForLast: boolean): void {
    const links = linksOf(frame);
    links.waitsAt = isOfLastCall(frame, value) ? undefined : at;
    links.isMisleading = isForLast;
    const handover = this.notesPlaces && links.waitsAt !== undefined && currentHandover(frame);
    if (!handover) return;
    linksOf(handover).stack = (this.#waitStacks[frame.site] ??= Object.create(null))[handover.statement] ??=
      takeStack();
  }

  onResume(frame: Frame): void {
    const { waitsAt } = linksOf(frame);
    if (waitsAt !== undefined) join(frame, waitsAt, now.known);
  }

  onReturn(frame: Frame, promise: object, isOfLast: boolean): void {
    const isExact = isOfLastCall(frame, promise);
    linksOf(frame).isMisleading = isOfLast;
    depend(frame, promise, isExact);
    if (functionAt(frame.site)?.async !== false) return;
    const cell = cellOf(promise);
    cell.returnedBy = frame;
    if (isWithin(cell.owner ?? frameOf(Stamp.originOf(promise)!), frame)) cell.owner = frame;
  }

  onForeignWait(frame: Frame, at: number, first: Frame | Handover): void {
    const starts = [first];
    for (let i = 0; i < starts.length; i++) {
      const start = starts[i]!;
      const isCall = start instanceof Frame;
      const starter = isCall ? start.parent : start.frame;
      if (starter?.recording !== frame.recording || linksOf(start).waiting) continue;
      claim(frame, at, start, isWithin(frame, starter) && !(isCall ? start.isWaitedFor : start.fate));
      if (isCall) continue;
      const { members = [], sources = [] } = start;
      for (let j = 0; j < members.length; j++) starts[starts.length] = members[j]!;
      for (let j = 0; j < sources.length; j++) starts[starts.length] = sources[j] as Frame | Handover;
    }
  }

  #notePlace({ parent, site, index, calledIn }: Frame, name: string, strand: Strand | undefined): void {
    const waitStack = strand && linksOf(strand.handover).stack;
    if (index === LATER && !waitStack) return;
    const places = this.#places[parent!.hidden && !parent!.isLeftOut ? HIDDEN : parent!.site] ??= Object
      .create(null);
    const statement = strand ? strand.handover.statement : calledIn;
    const place: Place = places[name || site] ??= {
      stack: waitStack ?? takeStack(),
      isInCallee: !waitStack && site >= FIRST_SITE,
      statement,
      isAmbiguous: false,
    };
    place.isAmbiguous ||= place.statement !== statement;
  }
}
