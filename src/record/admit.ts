// The careful way onto the stack: decides whether a call is shown, and where it hangs.

import { readStack, takeStack } from "./call_site.ts";
import { carriedStrand } from "./context.ts";
import { currentRecording } from "./handovers.ts";
import * as memory from "./memory.ts";
import { addToStrand, fallback, placeOf } from "./placement.ts";
import { withPristineBuiltins } from "./pristine.ts";
import { clock, extraOf, Frame, LATER, type Recording, type Strand } from "./recording.ts";
import { EFFECT, FIRST_SITE, functionAt, HIDDEN, type LoadedFunction, SPY } from "./sites.ts";
import { childOf, exceed, isUnderTest, nearestFrame, push, topFrame } from "./stack.ts";

const { CAPACITY, FLAG_BITS, STATE, stack, state } = memory;

/**
 * Pushes a frame for a call, unless it needs none.
 *
 * @param creator The call that made the function's closure.
 * @param suspends A function that can suspend needs a frame even when it is the test's.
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
  return open(childOf(parent, site, isHidden(site, name, parent)), name);
}

/** Whether a synchronous call is left out, in the midst of the code under test. It needs no frame until it is asked for one. */
export function isQuietlyLeftOut(site: number): boolean {
  if (!state.recording?.selective || state.base === 0 || state.top > CAPACITY) return false;
  const { role, ordering } = functionAt(site)!;
  const nearest = nearestFrame();
  return role === "traced" && ordering !== "stream" && isUnderTest(nearest) && isLeftOut(site, "", nearest);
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
  if (place instanceof Frame) return open(frame, name);
  addToStrand(frame, place!);
  return open(frame, name, place);
}

/** The frame that is running, or else the one whose handover is. */
export function callingFrame(): Frame | undefined {
  return state.base !== 0 ? topFrame() : carriedStrand()?.handover.frame;
}

/** What an effect or a spied method does inside is its own affair, also when a test's stub does it. */
export function isInsideLeaf(frame: Frame): boolean {
  while (frame.site !== EFFECT && frame.site !== SPY) {
    if (!frame.hidden || frame.isLeftOut || frame.index === LATER || !frame.parent) return false;
    frame = frame.parent;
  }
  // A request that is served does what the program does.
  return !frame.extra?.status;
}

function isInsideLibrary({ file }: LoadedFunction): boolean {
  const caller = callingFrame();
  // A worker's or a child's start-up has the top level of every module, and a library's own is of no interest.
  const { isAbroad, ambient } = (caller ?? fallback.ambient?.frame)?.recording.options ?? {};
  if (isAbroad && ambient && !caller?.parent) return true;
  return caller !== undefined && (functionAt(caller.site)?.file === file || isInsideLeaf(caller));
}

function isHidden(site: number, name: string, parent: Frame): boolean {
  const { selective, options } = parent.recording;
  return isNeverShown(site) || selective && isLeftOut(site, name, parent)
    || site === EFFECT && !!options.hidesEffects;
}

function isNeverShown(site: number): boolean {
  const declared = functionAt(site);
  // A library's accessors tend to replace themselves, so that only the first test would call them.
  return site === HIDDEN || declared?.role === "hidden"
    || declared?.role === "library" && declared.isAccessor;
}

function isLeftOut(site: number, name: string, parent: Frame): boolean {
  const { recording, recording: { options, ignored, kept } } = parent;
  if (extraOf(parent).level === 0) options.onEntry?.();
  if (site < FIRST_SITE) {
    return isOutOfScope(site, parent) && !asksToKeep(recording, name)
      || !!options.ignores && withPristineBuiltins(() => options.ignores!(name, name, ""));
  }
  return isOutOfScope(site, parent) && !(kept[site] ??= asksToKeep(recording, functionAt(site)!.name))
    || !!options.ignores && (ignored[site] ??= asksToIgnore(recording, site));
}

function isOutOfScope(site: number, parent: Frame): boolean {
  const { depth, modulesOnly, effectsOnly } = parent.recording.options;
  const { level, file } = parent.extra!;
  if (level >= depth) return true;
  if (site < FIRST_SITE) return false;
  return effectsOnly ? !isOwnCall(site, parent) : modulesOnly && functionAt(site)!.file === file;
}

/** The probes cannot tell a test's own call from one that a library makes for it, as a router does of a handler. */
function isOwnCall(site: number, parent: Frame): boolean {
  const { options, ownCalls } = parent.recording;
  if (!parent.hidden || parent.isLeftOut || options.isAbroad) return false;
  if (state.base === 0 || functionAt(site)!.role === "library") return !!options.ambient;
  const key = `${parent.site} ${stack[parent.base + STATE]! >> FLAG_BITS} ${site}`;
  return ownCalls[key] ??= withPristineBuiltins(() => readStack(takeStack())[1]?.role === "hidden");
}

function asksToKeep({ options: { keeps } }: Recording, name: string): boolean {
  return !!keeps && withPristineBuiltins(() => keeps(name));
}

function asksToIgnore({ options }: Recording, site: number): boolean {
  const { name, owner, file } = functionAt(site)!;
  return withPristineBuiltins(() => options.ignores!(name, owner, file));
}

function open(frame: Frame, name: string, strand?: Strand): Frame {
  const { recording, hidden, site } = frame;
  frame.isLeftOut = hidden && !isNeverShown(site);
  if (recording.selective) {
    const above = extraOf(frame.parent!);
    const extra = extraOf(frame);
    extra.level = above.level + (hidden ? 0 : 1);
    extra.file = hidden ? above.file : functionAt(site)?.file ?? "";
  }
  recording.options.causes?.onStart(frame, name, strand);
  push(frame);
  const depth = recording.selective ? frame.extra!.level : frame.depth;
  if (depth > recording.options.limits.depth) exceed(recording, "depth");
  return frame;
}
