// How a worker of Deno's, of either kind, gets its messages and ends.

import { option } from "../../adapters/reading.ts";
import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { around } from "../aside.ts";
import type { Briefing } from "../protocol.ts";
import type { Booted } from "./boot.ts";
import type { Journal } from "./journal.ts";
import { watchDenoErrors } from "./node_side.ts";
import { watchReplies } from "./replies.ts";

export function attachToDenoWorker(journal: Journal, kind: Briefing["kind"]): Omit<Booted, "around"> {
  let isEvaluated = false;
  watchDenoErrors(journal);
  watchReplies(journal, globalThis, "postMessage");
  const endsWith = (holder: object, method: string): boolean =>
    patch<AnyFunction>(
      holder,
      method,
      (original) => around(original, (proceed) => (journal.stop(kind === "web worker"), proceed())),
    );
  endsWith(globalThis, "close");
  endsWith(Deno, "exit");
  if (kind === "thread") {
    const isOutput = (message: unknown): boolean => /^WORKER_STD(?:OUT|ERR)$/.test(textIn(message, "type"));
    watchReplies(
      journal,
      process.getBuiltinModule("node:worker_threads").parentPort!,
      "postMessage",
      isOutput,
    );
    endsWith(process, "exit");
    // It ends with no event once it has nothing left to do.
    journal.reportsWhenIdle = true;
  }
  journal.expectMessages(() => isEvaluated);
  return {
    onMessage: (event) => void (event.isTrusted && journal.receive()),
    onEvaluated(): void {
      isEvaluated = true;
      journal.checkReady();
    },
  };
}

function textIn(message: unknown, key: string): string {
  const value = option(message, key);
  return typeof value === "string" ? value : "";
}
