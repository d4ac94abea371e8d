// Hears from the recorder what a flow needs beyond the call tree.
//
// This runs inside the user's code, so it calls no method that a test could have replaced.

import { types } from "node:util";
import { readStack, type Stack, type StackLine, takeStack } from "../record/call_site.ts";
import { frameOf, isWithin } from "../record/fates.ts";
import { currentHandover, running } from "../record/handovers.ts";
import { COUNT, stack } from "../record/memory.ts";
import { isObject } from "../record/objects.ts";
import { delivery } from "../record/placement.ts";
import { type CauseListener, Frame, type Handover, LATER, noteOf, type Strand } from "../record/recording.ts";
import { driving } from "../record/relays.ts";
import { EFFECT, FIRST_SITE, functionAt, HIDDEN } from "../record/sites.ts";
import { Stamp } from "../record/stamp.ts";
import { CallSites } from "./call_sites.ts";
import { claim, join } from "./joins.ts";
import { bequeath, FINISHED, knownIn, linksOf, Mark, NOTHING, STARTED, union } from "./links.ts";
import { cellOf, depend, followPromises, knownByReaction, teachNextReactions } from "./promises.ts";
import { beginRun, endRun, knownByContext } from "./runs.ts";

const { isPromise } = types;
const emptyRecord = Object.create.bind(Object, null, {});

function isLastCall(frame: Frame, call: unknown): boolean {
  return call instanceof Frame && !linksOf(call).isDrivenByHand && call.parent === frame
    && call.index === stack[frame.base + COUNT]! - 1;
}

/** Whether a value is the very promise of the frame's last call. The stored call says all about a wait for that. */
function isOfLastCall(frame: Frame, value: unknown): boolean {
  return isObject(value) && Stamp.isOn(value)
    && (isLastCall(frame, Stamp.originOf(value))
      || isLastCall(frame, cellOf(value).returnedBy));
}

/** Where a caller makes a call. */
export interface Place {
  /** From a worker or a child, it comes as it was read there. */
  stack: Stack | StackLine[];
  /** The stack starts inside the function that is called. */
  isInCallee: boolean;
  statement: number;
  /** The caller makes the call in other statements too. */
  isAmbiguous: boolean;
}

export function linesOf({ stack }: Place): StackLine[] {
  return Array.isArray(stack) ? stack : readStack(stack);
}

/** Listens to one recording. */
export class Causes implements CauseListener {
  readonly close: () => void = followPromises();
  readonly callSites: CallSites = new CallSites();
  readonly #places: Record<number, Record<number | string, Place>> = emptyRecord();
  readonly #waitStacks: Record<number, Record<number, Stack>> = emptyRecord();

  /** @param isForRules Also take a stack the first time that a caller makes a call, and follow runs. */
  constructor(readonly isForRules: boolean) {}

  /** @param callee The site of a function, or the name of an effect. */
  placeOf(caller: number, callee: number | string): Place | undefined {
    return this.#places[caller]?.[callee];
  }

  get places(): [caller: number, callee: number | string, place: Place][] {
    return Object.entries(this.#places).flatMap(([caller, places]) =>
      Object.entries(places).map(([callee, place]): [number, number | string, Place] => [
        Number(caller),
        /^\d+$/.test(callee) ? Number(callee) : callee,
        place,
      ])
    );
  }

  addPlace(caller: number, callee: number | string, place: Place): void {
    (this.#places[caller] ??= emptyRecord())[callee] ??= place;
  }

  onStart(frame: Frame, name: string, strand?: Strand): void {
    if (this.isForRules && (!frame.hidden || frame.isLeftOut)) this.#notePlace(frame, name, strand);
    if (this.isForRules && name !== "") this.callSites.noteEffect(frame, name);
    if (frame.index !== LATER) return;
    const started = [new Mark(frame, STARTED)];
    if (strand) {
      linksOf(frame).known = union(knownIn(strand), knownByContext(strand.handover));
      linksOf(strand).known = started;
    } else if (delivery.strand && delivery.strand === running.strand) {
      linksOf(frame).known = knownIn(delivery.strand);
    }
    // A queue calls a job in a strand that is not the job's own.
    const actual = running.strand;
    if (actual && actual !== strand) linksOf(actual).known = union(knownIn(actual), started);
  }

  /** The events of a request that is served follow the middleware that began to read it. */
  onContinue(strand: Strand): void {
    const { handover, handover: { frame: served } } = strand;
    if (strand.parent !== handover || !served.extra?.status) return;
    const links = linksOf(served);
    links.ofReader = union(links.ofReader ?? NOTHING, knownByContext(handover));
    linksOf(strand).known = union(knownIn(strand), links.ofReader);
  }

  onClosure(frame: Frame, statement: number): void {
    (linksOf(frame).closures ??= emptyRecord())[statement] ??= stack[frame.base + COUNT];
  }

  onAsync(frame: Frame, result?: unknown): void {
    const { calledBy, index, site } = frame;
    const hasPromise = isPromise(result);
    // An effect's own promise is made inside it, so this is a library's.
    const isThroughLibrary = index === LATER || calledBy?.promise !== undefined;
    if (hasPromise || isThroughLibrary && (index !== LATER || site === EFFECT)) noteOf(frame).promised = true;
    if (functionAt(site)?.generator && !frame.isResumed && !driving.isGenerator) {
      linksOf(frame).isDrivenByHand = true;
    }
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
    endRun(frame, at);
    links.waitsAt = isOfLastCall(frame, value) ? undefined : at;
    links.isMisleading = isForLast;
    const handover = this.isForRules && links.waitsAt !== undefined && currentHandover(frame);
    if (!handover) return;
    linksOf(handover).stack = (this.#waitStacks[frame.site] ??= emptyRecord())[handover.statement] ??=
      takeStack();
  }

  onYield(frame: Frame, value: unknown): void {
    const at = stack[frame.base + COUNT]!;
    const origin = isObject(value) ? Stamp.originOf(value) : undefined;
    if (origin) {
      this.onForeignWait(
        frame,
        at,
        cellOf(value as object).owner ?? (origin instanceof Frame ? origin : origin.handover),
      );
    }
    endRun(frame, at);
    const links = linksOf(frame);
    if (!links.isDrivenByHand) return;
    // The promise of each `next()` stands for no more than the run up to here.
    const mark = new Mark(frame, at);
    links.finished ??= mark;
    teachNextReactions([mark]);
  }

  onResume(frame: Frame): void {
    const { waitsAt } = linksOf(frame);
    if (waitsAt !== undefined) join(frame, waitsAt, knownByReaction());
    if (this.isForRules) beginRun(frame);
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
