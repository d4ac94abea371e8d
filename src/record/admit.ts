// The careful way onto the stack: decides whether a call is shown, and where it hangs.

import { carriedStrand } from "./context.ts";
import { extraOf, Frame, LATER } from "./frame.ts";
import { currentRecording } from "./handovers.ts";
import * as memory from "./memory.ts";
import { addToStrand, placeOf } from "./placement.ts";
import { withPristineBuiltins } from "./pristine.ts";
import type { Recording } from "./recording.ts";
import { EFFECT, FIRST_SITE, functionAt, HIDDEN, type LoadedFunction, SPY } from "./sites.ts";
import { childOf, exceed, push, topFrame } from "./stack.ts";
import { clock, type Strand } from "./strand.ts";

const { state } = memory;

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
  if (declared?.role === "library" && isInsideLibrary(declared)) return undefined;
  if (declared?.ordering === "stream") {
    // Whoever reads or writes may get it called at once or not, depending on how full the stream is.
    const frame = admitLater(site, creator ?? currentRecording()?.root, name, !!creator);
    if (frame && creator) frame.extra!.arrival = ++clock.now;
    return frame;
  }
  if (state.base === 0) return admitLater(site, placeOf(site, creator), name, !!creator);

  if (!state.recording || declared?.role === "hidden" && !suspends) return undefined;
  const parent = topFrame();
  const hidden = isHidden(site, name, parent);
  // Without its frame, all that a library does inside would be taken for calls that enter it.
  if (hidden && !suspends && declared?.role !== "library") return undefined;
  return open(childOf(parent, site, hidden));
}

/** Pushes a frame for a call that has no caller on the stack. */
export function admitLater(
  site: number,
  place: Strand | Frame | undefined,
  name: string,
  isClosure = false,
): Frame | undefined {
  const parent = place instanceof Frame ? place : place?.handover.frame;
  if (!parent || parent.recording.closed) return undefined;
  const frame = new Frame(parent.recording, parent, LATER, site, isHidden(site, name, parent));
  // Declarations may be moved freely, so only closures are told apart by where they are written.
  extraOf(frame).position = isClosure && functionAt(site)!.ordering !== "declared" ? site : 0;
  if (!(place instanceof Frame)) addToStrand(frame, place!);
  return open(frame);
}

/** The frame that is running, or else the one whose handover is. */
export function callingFrame(): Frame | undefined {
  return state.base !== 0 ? topFrame() : carriedStrand()?.handover.frame;
}

/** What an effect or a spied method does inside is its own affair, also when a test's stub does it. */
export function isInsideLeaf(frame: Frame): boolean {
  while (frame.site !== EFFECT && frame.site !== SPY) {
    if (!frame.hidden || frame.index === LATER || !frame.parent) return false;
    frame = frame.parent;
  }
  // A request that is served does what the program does.
  return !frame.extra?.status;
}

function isInsideLibrary({ file }: LoadedFunction): boolean {
  const caller = callingFrame();
  return caller !== undefined && (functionAt(caller.site)?.file === file || isInsideLeaf(caller));
}

function isHidden(site: number, name: string, parent: Frame): boolean {
  const declared = functionAt(site);
  // A library's accessors tend to replace themselves, so that only the first test would call them.
  if (declared?.role === "library" && declared.isAccessor) return true;
  if (declared?.role === "hidden" || site === HIDDEN) return true;
  return parent.recording.selective && isLeftOut(site, name, parent);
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

export function open(frame: Frame): Frame {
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
