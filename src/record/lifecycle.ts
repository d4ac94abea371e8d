import { types } from "node:util";
import { carrying } from "./context.ts";
import { showStandIns } from "./effects/stubs.ts";
import { currentRecording } from "./handovers.ts";
import { state } from "./memory.ts";
import { isObject } from "./objects.ts";
import { addToStrand, fallback } from "./placement.ts";
import { isPending } from "./promises.ts";
import { extraOf, Frame, Handover, LATER, Recording, type RecordingOptions, RETURNED } from "./recording.ts";
import { isRevised, LATEST_REVISION } from "./revisions.ts";
import { HIDDEN } from "./sites.ts";
import { push, refresh, store, suspend, unwindTo } from "./stack.ts";
import { noteWaitForAll } from "./waits.ts";

const open = new Set<Recording>();

export function openRecording(options: RecordingOptions): Recording {
  const outer = currentRecording();
  const recording = new Recording(options, outer && !outer.closed ? outer : undefined);
  open.add(recording);
  if (options.ambient) {
    fallback.ambient = new Handover(recording.root, 0, 0);
    fallback.ambient.fate = { at: RETURNED, isGathered: false };
  }
  state.open++;
  refresh();
  return recording;
}

/** Calls `body`. Its calls, and those of the work that it starts, go to `recording`. */
export function runRecorded<T>(recording: Recording, body: () => T): T {
  const { root } = recording;
  return carrying(new Handover(root, 0, 0), () =>
    within(root, () => {
      const result = body();
      // The runner awaits what the test returns. A promise's `then` is called now, and a thenable's must be too.
      if (!isObject(result) || recording.closed) return result;
      noteWaitForAll(root, result);
      return Promise.resolve(result) as T;
    }));
}

/** Ends a recording. What is still running goes on unrecorded. */
export function closeRecording(recording: Recording): void {
  recording.closed = true;
  open.delete(recording);
  if (fallback.ambient?.frame === recording.root) fallback.ambient = undefined;
  state.open--;
  recording.options.causes?.close();
  refresh();
  showStandIns(false);
  recording.suspended.length = recording.suspendedCount;
  for (const frame of recording.suspended) {
    extraOf(frame).unfinished = frame.waiting;
    store(frame);
    recording.attach(frame);
  }
  for (const { handover, result } of recording.expected) {
    if (handover.isLinked) continue;
    if (!types.isPromise(result)) {
      if (isRunningTimer(handover, result)) attachAwaitedCallback(handover, true);
    } else if (isPending(result)) attachAwaitedCallback(handover);
  }
  store(recording.root);
}

/** Node's timers, which are Deno's too, say whether they are over. A test's own are as a rule time limits. */
function isRunningTimer({ frame }: Handover, timer: { _destroyed?: boolean }): boolean {
  return isRevised(frame.recording, "roundsUncounted") && !frame.hidden && !types.isProxy(timer)
    && timer._destroyed === false;
}

/** Holds the place of a callback that had not come when the test ended, as on another run it may. */
function attachAwaitedCallback(handover: Handover, isTimer = false): void {
  const { recording } = handover.frame;
  const frame = new Frame(recording, handover.frame, LATER, HIDDEN, true);
  extraOf(frame).unfinished = true;
  extraOf(frame).isPendingTimer = isTimer;
  addToStrand(frame, handover);
  store(frame);
  recording.attach(frame);
}

/** The test or step that is running, if there is just one. */
export function soleRecording(): Recording | undefined {
  const outers = new Set([...open].map(({ outer }) => outer));
  const innermost = [...open].filter((recording) => !outers.has(recording));
  return innermost.length === 1 ? innermost[0] : undefined;
}

/** Calls, and nothing else. */
export const PLAIN: RecordingOptions = {
  revision: LATEST_REVISION,
  depth: Infinity,
  modulesOnly: false,
  effects: false,
  spied: [],
  limits: { size: Infinity, depth: Infinity },
};

const nowhere = new Recording(PLAIN, undefined);
nowhere.closed = true;

/** Calls `body` so that neither it nor the work that it starts is in any test's trace. A script's has all. */
export function unrecorded<T>(body: () => T): T {
  return fallback.ambient ? body() : asOurOwn(body);
}

/** Likewise for tracelock's own work, which is in no trace at all. */
export function asOurOwn<T>(body: () => T): T {
  if (state.open === 0) return body();
  const frame = new Frame(nowhere, undefined, 0, HIDDEN, true);
  return carrying(undefined, () => within(frame, body));
}

function within<T>(root: Frame, body: () => T): T {
  push(root);
  try {
    return body();
  } finally {
    suspend(unwindTo(root.base));
  }
}
