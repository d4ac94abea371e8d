// A request that the program serves stands under the call that sent it. Nothing is added to a request to mark it,
// so the two are matched by what was sent.

import { admitLater } from "../admit.ts";
import { end, fail } from "../call_probes.ts";
import { detached } from "../context.ts";
import { continuation, enterHandover, handoverIn } from "../handovers.ts";
import { soleRecording } from "../lifecycle.ts";
import { state } from "../memory.ts";
import { border } from "../placement.ts";
import { withPristineBuiltins } from "../pristine.ts";
import { extraOf, type Frame, noteOf, type Recording } from "../recording.ts";
import { EFFECT, HIDDEN } from "../sites.ts";
import { apart } from "../stack.ts";
import { noteWaitForAll } from "../waits.ts";

/** What tells one request from another. It is held in memory only. */
export interface Message {
  method: string;
  port: number;
  /** The path and the query. */
  target: string;
  /** With names in lower case. */
  headers(): Record<string, unknown>;
}

export interface Incoming extends Message {
  /** For the trace: `POST /orders`. */
  label: string;
  status(): number | undefined;
  /** Where it is set, the server calls it once it has the answer, and before the client can. */
  onAnswer?(): void;
}

/** It is given a way to run the request's later events as part of it, if the request is recorded. */
export type RequestHandler<T> = (run?: ReturnType<typeof continuation>) => T;

interface Sent {
  message: Message;
  frame: Frame;
  twins?: Frame[];
}

/** A request to another process is never answered here, so only the latest are kept. */
const MOST_UNANSWERED = 4096;
let unanswered: Sent[] = [];

export function noteSent(frame: Frame, message: Message): void {
  border.onSend?.(frame, message);
  if (unanswered.length >= 2 * MOST_UNANSWERED) {
    unanswered = withPristineBuiltins(() => unanswered.slice(MOST_UNANSWERED));
  }
  unanswered[unanswered.length] = { message, frame };
}

/**
 * Runs a server's handler as a served request.
 *
 * @param starter The test that started the server, which takes requests that no other can be found for.
 */
export function serve<T>(
  describe: () => Incoming,
  starter: Recording | undefined,
  handle: RequestHandler<T>,
): T {
  if (state.open === 0) return handle();
  return apart(() => {
    const { request, frame, isForHost } = withPristineBuiltins(() => {
      const request = describe();
      const sent = takeSender(request);
      const isForHost = !sent && border.host !== undefined;
      return { request, isForHost, frame: isForHost ? undefined : startServing(request, sent, starter) };
    });
    if (isForHost) return border.host!(request, handle);
    if (!frame) return detached(handle);
    try {
      enterHandover(handoverIn(frame));
      const result = handle(continuation());
      if (!frame.recording.closed) noteWaitForAll(frame, result);
      return result;
    } catch (error) {
      fail(frame, error);
      throw error;
    } finally {
      end(frame);
    }
  });
}

/** Gives a request that another process has served its place, with nothing under it yet. */
export function servedElsewhere(request: Incoming, starter: Recording | undefined): Frame | undefined {
  return apart(() => {
    const frame = startServing(request, takeSender(request), starter);
    if (frame) end(frame);
    return frame;
  });
}

function startServing(
  request: Incoming,
  sent: Sent | undefined,
  starter: Recording | undefined,
): Frame | undefined {
  const parent = sent?.frame ?? (soleRecording() ?? starter)?.root;
  if (!parent) return undefined;
  const { effects, redact = (name) => name } = parent.recording.options;
  const name = redact(`serve ${request.label}`);
  const frame = admitLater(effects ? EFFECT : HIDDEN, parent, name);
  if (!frame) return undefined;
  noteOf(frame).name = name;
  extraOf(frame).status = request.status;
  frame.recording.attach(frame);
  sent?.twins?.push(frame);
  return frame;
}

function takeSender(request: Incoming): Sent | undefined {
  unanswered = unanswered.filter(({ frame }) => !frame.recording.closed);
  const alike = unanswered.filter(({ message: { method, port, target } }) =>
    port === request.port && method === request.method && target === request.target
  );
  const candidates = alike.length > 1 ? bestMatches(alike, request.headers()) : alike;
  const [sent] = candidates;
  if (!sent) return undefined;
  unanswered.splice(unanswered.indexOf(sent), 1);
  const { recording } = sent.frame;
  for (const other of candidates.slice(1)) {
    if (other.frame.recording !== recording) continue;
    if (!sent.twins) recording.twins.push(sent.twins = []);
    other.twins ??= sent.twins;
  }
  return sent;
}

function bestMatches(alike: Sent[], received: Record<string, unknown>): Sent[] {
  const scores = alike.map(({ message }) =>
    Object.entries(message.headers())
      .reduce((score, [name, value]) => score + (`${received[name]}` === `${value}` ? 1 : -1000), 0)
  );
  const best = scores.reduce((a, b) => Math.max(a, b));
  return alike.filter((_, index) => scores[index] === best);
}
