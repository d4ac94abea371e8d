// A callback from the event loop has no caller. It finds its place in the tree by the ticket that the async
// context carries, or by the call that made its closure. The context changes only where a test starts or a
// callback is scheduled: doing so for every call would cost ten times the call.

import { AsyncLocalStorage } from "node:async_hooks";
import { types } from "node:util";
import { extraOf, type Frame, type Ticket } from "./frame.ts";
import { state } from "./memory.ts";
import type { Recording } from "./recording.ts";
import { topFrame } from "./stack.ts";

const { isPromise } = types;
const context = new AsyncLocalStorage<Ticket | undefined>();

// Bound now, in case a test stubs the prototype.
export const currentTicket: () => Ticket | undefined = context.getStore.bind(context);
const enterWith = context.enterWith.bind(context);

export function withTicket<T>(ticket: Ticket, work: () => T): T {
  // Not `run`, which would also undo what `work` enters into the user's own storages.
  const previous = currentTicket();
  enterWith(ticket);
  try {
    return work();
  } finally {
    enterWith(previous);
  }
}

/** Runs `work` so that nothing that it leaves behind belongs to a test. */
export function detached<T>(work: () => T): T {
  return withTicket({ frame: undefined, order: 0 }, work);
}

/** A ticket for the next callback that the running call schedules. */
export function issueTicket(frame: Frame = topFrame()): Ticket {
  return { frame, order: ++extraOf(frame).tickets };
}

/** Probe before a call like `setTimeout`. */
export function schedule<T>(argument: T): T {
  if (state.recording) hold(issueTicket());
  return argument;
}

/** Probe before `import()`. */
export function detach<T>(argument: T): T {
  if (state.open > 0) hold({ frame: undefined, order: 0 });
  return argument;
}

/** Probe after either. */
export function scheduled<T>(result: T): T {
  const ticket = state.open > 0 ? currentTicket() : undefined;
  if (ticket?.isHeld) {
    ticket.isHeld = false;
    enterWith(ticket.previous);
    ticket.previous = undefined;
    if (ticket.frame && isPromise(result)) ticket.frame.recording.expect(ticket, result);
  }
  return result;
}

function hold(ticket: Ticket): void {
  ticket.previous = currentTicket();
  ticket.isHeld = true;
  enterWith(ticket);
}

/** The recording that the running code belongs to, even if that has ended. */
export function currentRecording(): Recording | undefined {
  return state.base !== 0 ? topFrame().recording : currentTicket()?.frame?.recording;
}
