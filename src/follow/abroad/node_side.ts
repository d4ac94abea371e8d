// How a process, and a thread of Node's, get their messages and end.

import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { around } from "../aside.ts";
import { delivering } from "../delivery.ts";
import type { Journal } from "./journal.ts";
import { watchReplies } from "./replies.ts";

export function attachToProcess(journal: Journal): void {
  watchEnd(journal);
  if (!process.send) return;
  patch<AnyFunction>(
    process,
    "emit",
    (emit) =>
      around(emit, (proceed, _, [event]) => event === "message" ? receiving(journal, proceed) : proceed()),
  );
  watchReplies(journal, process, "send");
  journal.expectMessages(() => process.listenerCount("message") > 0);
}

export function attachToNodeThread(journal: Journal): void {
  const threads = process.getBuiltinModule("node:worker_threads");
  const port = threads.parentPort!;
  watchEnd(journal);
  // A listener of ours would start the port, and keep the thread alive.
  const dispatch = Symbol.for("nodejs.internal.kHybridDispatch");
  if (!(dispatch in port)) {
    throw new Error("this version of Node gives messages to a thread in an unknown way");
  }
  patch<AnyFunction>(port, dispatch as unknown as string, (original) =>
    around(
      original,
      (proceed, _, [, event]) =>
        event === "message" || event === "messageerror" ? receiving(journal, proceed) : proceed(),
    ));
  patch<AnyFunction>(threads, "receiveMessageOnPort", (receive) =>
    around(receive, (proceed, _, [from]) => {
      const received = proceed();
      if (received && from === port) journal.take();
      return received;
    }));
  watchReplies(journal, port, "postMessage");
  journal.expectMessages(() => port.listenerCount("message") > 0);
}

function receiving(journal: Journal, dispatch: () => unknown): unknown {
  return delivering(() => {
    journal.receive();
    return dispatch();
  });
}

function watchEnd(journal: Journal): void {
  if (!("Deno" in globalThis)) return void process.on("exit", () => journal.end());
  addEventListener("unload", () => journal.end());
  watchDenoErrors(journal);
}

/** Deno has no event for the end that an uncaught error brings. */
export function watchDenoErrors(journal: Journal): void {
  for (const event of ["error", "unhandledrejection"]) addEventListener(event, () => journal.catchUp());
}
