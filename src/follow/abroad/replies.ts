import { type AnyFunction, patch } from "../../record/effects/patch.ts";
import { recordCalls } from "../../record/effects/watch.ts";
import { EFFECT } from "../../record/sites.ts";
import { around } from "../aside.ts";
import type { Journal } from "./journal.ts";

/**
 * Makes a method that sends a message to the starter the effect `reply`.
 *
 * @param isOwn Tells the runtime's own messages, which the program never gets.
 */
export function watchReplies(
  journal: Journal,
  holder: object,
  method: string,
  isOwn: (message: unknown) => boolean = () => false,
): void {
  patch<AnyFunction>(holder, method, (send) =>
    recordCalls(
      around(send, (proceed, _, [message]) => isOwn(message) ? proceed() : journal.reply(proceed)),
      EFFECT,
      ([message]) => isOwn(message) ? undefined : { name: "reply" },
    ));
}
