// Takes probes out of the errors that quote code. instrument/quotes.ts says how they are marked.

import { types } from "node:util";
import { ownValue } from "./objects.ts";
import { withPristineBuiltins } from "./pristine.ts";

const { apply, set } = Reflect;
const { includes } = String.prototype;
const { isNativeError } = types;

const BOX = /__tl\d*\.quote(\(\.\.\.\))?\.(?:q(\d+)|v(\d+)(?:\(\.\.\.\))?)/g;
const ASSERTION = / \/\*<tl:\*\/\/\*a(\d+)\*\/.*/;
/** Opens `(probe , element)`, as a call in a list is printed. */
const LISTED = /\(\(__tl[\w.]+ && __tl\d*\.statement(?:\(\.\.\.\))?\) , /;

export function quote<T>(box: T): T {
  return box;
}

/** Returns what was thrown, with the code as it was written in its message and its stack. */
export function unquote(error: unknown, texts: string[]): unknown {
  const message = isNativeError(error) ? ownValue(error, "message") : undefined;
  if (
    typeof message !== "string"
    || !apply(includes, message, ["__tl"]) && !apply(includes, message, ["/*<tl:"])
  ) {
    return error;
  }
  withPristineBuiltins(() => {
    const written = withoutListProbes(message)
      .replace(ASSERTION, (found, id) => texts[id] ?? found)
      // Where V8 leaves out the brackets of our call, it leaves out those of all calls.
      .replace(
        BOX,
        (found, brackets = "", plain, called) =>
          texts[plain ?? called]?.replaceAll("(...)", brackets) ?? found,
      );
    const { stack } = error as Error;
    set(error as Error, "message", written);
    if (typeof stack === "string") set(error as Error, "stack", stack.replace(message, () => written));
  });
  return error;
}

function withoutListProbes(message: string): string {
  for (let found; (found = LISTED.exec(message));) {
    const start = found.index + found[0].length;
    let end = start;
    for (let depth = 0; end < message.length && (depth > 0 || message[end] !== ")"); end++) {
      depth += message[end] === "(" ? 1 : message[end] === ")" ? -1 : 0;
    }
    message = message.slice(0, found.index) + message.slice(start, end) + message.slice(end + 1);
  }
  return message;
}
