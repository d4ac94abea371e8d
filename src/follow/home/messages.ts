// The messages between a starter and its sides, of whatever kind those are.

import { isA, option } from "../../adapters/reading.ts";
import { FINISHED, linksOf, Mark } from "../../flow/links.ts";
import type { AnyFunction } from "../../record/effects/patch.ts";
import { type LeafNamer, recordCalls } from "../../record/effects/watch.ts";
import { border } from "../../record/placement.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { type Frame, Handover, LATER, type Recording } from "../../record/recording.ts";
import { EFFECT } from "../../record/sites.ts";
import { beginDelivery, delivering } from "../delivery.ts";
import type { Side, Work } from "./side.ts";
import type { Sides } from "./sides.ts";

/** Calls `start`, whose effect is named for `program` whatever it runs, and hands over that effect's frame. */
export function withEffect<T>(program: unknown, start: () => T, onEffect: (frame: Frame) => void): T {
  const reset = (): void => border.onEffect = border.program = undefined;
  border.program = program;
  border.onEffect = (frame) => {
    reset();
    onEffect(frame);
  };
  try {
    return start();
  } finally {
    reset();
  }
}

/** Calls `work` as an effect on a side, such as `worker start src/job.ts`, if anything is being recorded. */
export function asEffect<T>(side: Side, verb: string, work: () => T, onStart?: (frame: Frame) => void): T {
  const leaf = { name: `${side.kind} ${verb} ${side.script}`, ...onStart && { onStart } };
  const namer: LeafNamer = (_args, _self, recording) => side.isShownIn(recording) ? leaf : undefined;
  return recordCalls(work as AnyFunction, EFFECT, namer)() as T;
}

/** By test and by script: where the listeners stand that are given its replies. */
const inboxes = new WeakMap<Recording, Map<string, Handover>>();

/** Has the replies to a side's work given to their listeners in the test that the work is for. */
export function expectReplies({ script }: Side, first: Frame): void {
  withPristineBuiltins(() => {
    const { recording } = first;
    if (!inboxes.has(recording)) inboxes.set(recording, new Map());
    const inbox = inboxes.get(recording)!.get(script);
    let top = first;
    while (top.parent!.parent) top = top.parent!;
    if (!inbox) inboxes.get(recording)!.set(script, new Handover(recording.root, positionOf(top), 0));
  });
}

/** @param transfer The list of what is moved with the message, or options with one. */
export function post<T>(sides: Sides, side: Side, send: () => T, transfer?: unknown): T {
  const unit = withPristineBuiltins(() => side.post(sides.optionsNow()));
  let effect: Frame | undefined;
  const result = asEffect(side, "message", send, (frame) => effect = frame);
  // A message that cannot be cloned has thrown by now.
  side.posted++;
  sides.assign(side, unit, effect, true);
  notePorts(side, unit, Array.isArray(transfer) ? transfer : option(transfer, "transfer"));
  if (effect) expectReplies(side, effect);
  return result;
}

export function notePorts(side: Side, unit: number, transferred: unknown): void {
  withPristineBuiltins(() => {
    const work = side.works.get(unit);
    if (work && Array.isArray(transferred)) work.hasPort = transferred.some((item) => isA(item, MessagePort));
  });
}

/**
 * Gives a reply to its listeners. Those of a pool go on to hand out the next job, and which member was free for it is
 * luck. So they all stand in one place, in an order of their own.
 */
export function receive<T>(sides: Sides, side: Side, dispatch: () => T): T {
  const work = withPristineBuiltins(() => side.hear());
  const inbox = work && !work.frame.recording.closed
    && withPristineBuiltins(() => inboxes.get(work.frame.recording)?.get(side.script));
  if (!inbox) return dispatch();
  return delivering(() => {
    const strand = beginDelivery(inbox, withPristineBuiltins(() => sides.poolOf(work).size > 1));
    if (strand && work.frame.recording.options.causes) linksOf(strand).known = causesOf(work);
    return dispatch();
  });
}

/** For rules: a reply follows its message, and all that came before that. */
function causesOf({ frame }: Work): Mark[] {
  const known = [new Mark(frame, FINISHED)];
  for (let call = frame; call.parent!.parent; call = call.parent!) {
    known[known.length] = new Mark(call.parent!, positionOf(call));
  }
  return known;
}

function positionOf({ index, calledBy }: Frame): number {
  return index === LATER ? calledBy?.index ?? 0 : index;
}
