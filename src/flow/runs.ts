// A library that sets a timer and makes no promise, as a router does in `next()`, goes on in the strand of whoever
// called its caller. A context of our own says which run of which function asked for it.

import { AsyncLocalStorage } from "node:async_hooks";
import { carriedStrand } from "../record/context.ts";
import { isWithin } from "../record/fates.ts";
import { type Frame, type Handover, LATER } from "../record/recording.ts";
import { type Known, linksOf, Mark, NOTHING } from "./links.ts";

interface Run {
  mark: Mark;
  /** Whose work it is. A pool runs one caller's callback in the context of another. */
  handover: Handover | undefined;
  known?: Known;
}

const context = new AsyncLocalStorage<Run>();
const [currentRun, enter] = [context.getStore.bind(context), context.enterWith.bind(context)];

/** A frame goes on from an `await`. */
export function beginRun(frame: Frame): void {
  const mark = linksOf(frame).run = new Mark(frame, Number.MAX_SAFE_INTEGER);
  enter({ mark, handover: carriedStrand()?.handover });
}

export function endRun(frame: Frame, at: number): void {
  const links = linksOf(frame);
  if (links.run) links.run.reached = at;
  links.run = undefined;
}

/** What was known in the run that asked for the running code, if a callee of the handover's frame did. */
export function knownByContext(handover: Handover): Known {
  const run = currentRun();
  if (run?.handover !== handover) return NOTHING;
  if (run.known) return run.known;
  const known = [run.mark];
  let { call } = run.mark;
  if (call === handover.frame || !isWithin(call, handover.frame)) return NOTHING;
  for (; call.parent !== handover.frame; call = call.parent!) {
    known[known.length] = new Mark(
      call.parent!,
      call.index === LATER ? call.calledBy?.index ?? 0 : call.index,
    );
  }
  return run.known = known;
}
