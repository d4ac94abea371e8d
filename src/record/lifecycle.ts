import { inspect } from "node:util";
import { fallback } from "./admit.ts";
import { extraOf, Frame, LATER, type Ticket } from "./frame.ts";
import { state } from "./memory.ts";
import { Recording, type RecordingOptions } from "./recording.ts";
import { HIDDEN } from "./sites.ts";
import { push, refresh, store, suspend, unwindTo } from "./stack.ts";
import { currentRecording, withTicket } from "./tickets.ts";

/** The open recordings that are inside no other. */
const outermost = new Set<Recording>();

export function openRecording(options: RecordingOptions): Recording {
  const outer = currentRecording();
  const recording = new Recording(options, outer && !outer.closed ? outer : undefined);
  if (!recording.outer) outermost.add(recording);
  if (options.ambient) fallback.ambient = recording;
  state.open++;
  refresh();
  return recording;
}

/** Calls `body`. Its calls, and those of the work that it starts, go to `recording`. */
export function runRecorded<T>(recording: Recording, body: () => T): T {
  return withTicket({ frame: recording.root, order: 0 }, () => within(recording.root, body));
}

/** Ends a recording. What is still running goes on unrecorded. */
export function closeRecording(recording: Recording): void {
  recording.closed = true;
  outermost.delete(recording);
  if (fallback.ambient === recording) fallback.ambient = undefined;
  state.open--;
  refresh();
  recording.suspended.length = recording.suspendedCount;
  for (const frame of recording.suspended) {
    extraOf(frame).unfinished = frame.waiting;
    store(frame);
    recording.attach(frame);
  }
  for (const { ticket, promise } of recording.expected) {
    if (!ticket.isUsed && isPending(promise)) attachAwaitedCallback(recording, ticket);
  }
  store(recording.root);
}

/** The only public way to ask that does not mark the promise as handled. */
function isPending(promise: object): boolean {
  return /^[^{]*\{\s*<pending>/.test(
    inspect(promise, { depth: 0, customInspect: false, showProxy: true, maxStringLength: 0 }),
  );
}

/** Holds the place of a callback that had not come when the test ended, as on another run it may. */
function attachAwaitedCallback(recording: Recording, ticket: Ticket): void {
  const frame = new Frame(recording, ticket.frame, LATER, HIDDEN, true);
  Object.assign(extraOf(frame), { ticket: ticket.order, unfinished: true });
  store(frame);
  recording.attach(frame);
}

/** The test that is running, if there is just one. */
export function soleRecording(): Recording | undefined {
  return outermost.size === 1 ? [...outermost][0] : undefined;
}

/** Calls, and nothing else. */
export const PLAIN: RecordingOptions = {
  depth: Infinity,
  modulesOnly: false,
  effects: false,
  spied: [],
  limits: { size: Infinity, depth: Infinity },
};

const nowhere = new Recording(PLAIN, undefined);
nowhere.closed = true;

/** Calls `body` so that neither it nor the work that it starts is in any trace. */
export function unrecorded<T>(body: () => T): T {
  if (state.open === 0 || fallback.ambient) return body();
  const frame = new Frame(nowhere, undefined, 0, HIDDEN, true);
  return withTicket({ frame: undefined, order: 0 }, () => within(frame, body));
}

function within<T>(root: Frame, body: () => T): T {
  push(root);
  try {
    return body();
  } finally {
    suspend(unwindTo(root.base));
  }
}
