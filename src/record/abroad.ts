// All that the recorder knows of the option `follow`. src/follow fills it in. It is only types, so nothing loads it.

import type { FlowStep, Nodes } from "../flow/tree.ts";
import type { Step } from "../reduce/trace.ts";
import type { Incoming, Message, RequestHandler } from "./effects/requests.ts";
import type { Frame } from "./recording.ts";

/** What a worker or a child process did for an effect. */
export interface Abroad {
  steps: readonly Step[];
  /** How it ended, where there is something to say. */
  result: string | undefined;
  /** The same, as rules see it. */
  flow(nodes: Nodes): readonly FlowStep[];
  /** It goes on beside the caller, which has no promise for it. */
  isBeside: boolean;
}

export interface Border {
  /** An effect has started. */
  onEffect?: ((frame: Frame) => void) | undefined;
  /** Until then: the program that was asked for, where its interpreter is started in its place. */
  program?: unknown;
  /** A request is about to be sent. */
  onSend?(frame: Frame, message: Message): void;
  /** In a child process: a server is about to listen. */
  onListen?(): void;
  /** In a child process: takes the requests that come from outside it. */
  host?<T>(request: Incoming, handle: RequestHandler<T>): T;
}
