// The careful way onto the stack: decides whether a call is shown, and where it hangs.

import { extraOf, Frame, LATER, type Ticket } from "./frame.ts";
import * as memory from "./memory.ts";
import { withPristineBuiltins } from "./pristine.ts";
import type { Recording } from "./recording.ts";
import { FIRST_SITE, functionAt } from "./sites.ts";
import { exceed, push, topFrame } from "./stack.ts";
import { currentRecording, currentTicket } from "./tickets.ts";

const { COUNT, stack, state } = memory;

/** The recording that takes calls which belong to no test. */
export const fallback: { ambient: Recording | undefined } = { ambient: undefined };

let arrivals = 0;

/**
 * Pushes a frame for a call, unless it needs none.
 *
 * @param creator The call that made the function's closure.
 * @param suspends A function that can suspend needs a frame even when it is hidden.
 * @param name The name of an effect or a spied method.
 */
export function admit(
  site: number,
  creator: Frame | undefined,
  suspends: boolean,
  name = "",
): Frame | undefined {
  const declared = functionAt(site);
  if (!creator || creator.recording.closed) creator = undefined;
  if (declared?.ordering === "stream") {
    // Whoever reads or writes may get it called at once or not, depending on how full the stream is.
    const recording = creator?.recording ?? currentRecording();
    return admitLater(site, creator, creator ? undefined : { frame: recording?.root, order: 0 }, name);
  }
  if (state.base === 0) return admitLater(site, creator, currentTicket(), name);

  const { recording } = state;
  if (!recording) return undefined;
  if (declared?.role === "hidden" && !suspends) return undefined;
  const parent = topFrame();
  const hidden = declared?.role === "hidden" || recording.selective && isLeftOut(site, name, parent);
  if (hidden && !suspends) return undefined;
  return open(new Frame(recording, parent, stack[parent.base + COUNT]!, site, hidden));
}

function admitLater(
  site: number,
  creator: Frame | undefined,
  ticket: Ticket | undefined,
  name: string,
): Frame | undefined {
  const parent = laterParent(creator, ticket);
  if (!parent || parent.recording.closed) return undefined;
  const { recording } = parent;
  const declared = functionAt(site);
  const hidden = declared?.role === "hidden" || recording.selective && isLeftOut(site, name, parent);
  const frame = new Frame(recording, parent, LATER, site, hidden);
  const extra = extraOf(frame);
  const ordering = declared?.ordering;
  if (parent === ticket?.frame) {
    extra.ticket = ticket.order;
    ticket.isUsed = true;
  }
  if (parent === creator && ordering !== "declared") extra.position = site;
  const isInTurn = parent === recording.root && extra.ticket === 0
    && (ordering === "test" || recording.options.ambient);
  if (isInTurn) extra.ticket = IN_TURN;
  if (isInTurn || ordering === "stream" && parent === creator) extra.arrival = ++arrivals;
  return open(frame);
}

/** The ticket of a call that came from the event loop, yet is the next step of the test itself. */
export const IN_TURN = -1;

function laterParent(creator: Frame | undefined, ticket: Ticket | undefined): Frame | undefined {
  const scheduler = ticket?.frame;
  if (!scheduler) return creator ?? fallback.ambient?.root;
  if (creator?.recording !== scheduler.recording) return scheduler;
  if (ticket.order === 0) return creator;
  // A ticket is inherited by all that its callback goes on to do. A closure made since then knows better.
  for (let frame: Frame | undefined = creator; frame && frame.depth > scheduler.depth; frame = frame.parent) {
    if (frame.parent === scheduler && frame.extra?.ticket === ticket.order) return creator;
  }
  return scheduler;
}

function isLeftOut(site: number, name: string, parent: Frame): boolean {
  const { options, ignored } = parent.recording;
  const { level, file } = extraOf(parent);
  if (level === 0) options.onEntry?.();
  if (level >= options.depth) return true;
  if (site < FIRST_SITE) {
    return !!options.ignores && withPristineBuiltins(() => options.ignores!(name, name, ""));
  }
  const declared = functionAt(site)!;
  if (options.modulesOnly && declared.file === file) return true;
  return !!options.ignores && (ignored[site] ??= asksToIgnore(parent.recording, site));
}

function asksToIgnore({ options }: Recording, site: number): boolean {
  const { name, owner, file } = functionAt(site)!;
  return withPristineBuiltins(() => options.ignores!(name, owner, file));
}

function open(frame: Frame): Frame {
  const { recording } = frame;
  if (recording.selective) {
    const above = extraOf(frame.parent!);
    const extra = extraOf(frame);
    extra.level = above.level + (frame.hidden ? 0 : 1);
    extra.file = frame.hidden ? above.file : functionAt(frame.site)?.file ?? "";
  }
  push(frame);
  if (frame.depth > recording.options.limits.depth) exceed(recording, "depth");
  return frame;
}
