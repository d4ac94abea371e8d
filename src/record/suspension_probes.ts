// What instrumented code calls around `await` and `yield`. The frame is falsy when the function
// started outside any recording.

import { NO_WAIT, waitCode } from "../instrument/table.ts";
import type { Frame } from "./frame.ts";
import * as memory from "./memory.ts";
import { append, push, suspend, unwindTo } from "./stack.ts";

const { COUNT, stack, state } = memory;

const { apply } = Reflect;

const CALL = waitCode("call", false);
const CALL_IN_LOOP = waitCode("call", true);
const CALL_TO_OTHER = waitCode("other", false) - CALL;

/** Notes how many calls the frame has made, so that `pause` can tell whether the awaited one is among them. */
export function mark(frame: Frame | undefined): Frame | undefined {
  if (frame && frame.base !== 0) frame.mark = stack[frame.base + COUNT]!;
  return frame;
}

/** `mark` again after the arguments, so that `await lib(f())` does not read as `await f()`. */
export function remark<T>(frame: Frame | undefined, argument: T): T {
  mark(frame);
  return argument;
}

export function pause<T>(frame: Frame | undefined, wait: number, value?: T): T | undefined {
  if (!frame || frame.base === 0) return value;
  if (frame.base !== state.base) unwindTo(frame.base);
  frame.waiting = wait !== NO_WAIT;
  // At the deepest level that `depth` keeps, awaits are cut off along with the calls.
  if (frame.waiting && (frame.extra?.level ?? 0) < frame.recording.options.depth) {
    const calledNothing = (wait === CALL || wait === CALL_IN_LOOP)
      && stack[frame.base + COUNT] === frame.mark;
    append(calledNothing ? wait + CALL_TO_OTHER : wait);
  }
  suspend(frame);
  return value;
}

export function resume<T>(frame: Frame | undefined, value?: T): T | undefined {
  if (frame && frame.base === 0 && !frame.recording.closed) push(frame);
  return value;
}

type Method = (...args: unknown[]) => unknown;
type Methods = Record<PropertyKey, unknown>;

/** Calls `method` as part of `frame`, which the engine will suspend as soon as the method returns. */
function relay(frame: Frame, wait: number, target: unknown, method: unknown): Method {
  return (...args) => {
    resume(frame);
    mark(frame);
    try {
      return apply(method as Method, target, args);
    } finally {
      pause(frame, wait);
    }
  };
}

/** Stands in for the iterable of a `for await` or a `yield*`, whose suspensions are the engine's own. */
export function iterate(frame: Frame | undefined, wait: number, async: boolean, iterable: Methods): unknown {
  if (!frame || iterable === undefined || iterable === null) return iterable;
  const asyncStart = async ? iterable[Symbol.asyncIterator] : undefined;
  const start = asyncStart ?? iterable[Symbol.iterator];
  if (typeof start !== "function") return iterable;
  const iterator: Methods = apply(start, iterable, []);
  const relayed = (method: unknown): unknown => {
    if (typeof method === "function") return relay(frame, wait, iterator, method);
    // The engine awaits even a `return` that a synchronous iterator lacks.
    return pause(frame, NO_WAIT, method);
  };
  const standIn = typeof iterator !== "object" || iterator === null ? iterator : {
    next: relay(frame, wait, iterator, iterator.next),
    get return(): unknown {
      return relayed(iterator.return);
    },
    get throw(): unknown {
      return relayed(iterator.throw);
    },
  };
  return { __proto__: null, [asyncStart ? Symbol.asyncIterator : Symbol.iterator]: () => standIn };
}

/** Stands in for the resource of a `using` or an `await using`. */
export function disposer(frame: Frame | undefined, wait: number, resource: Methods): unknown {
  if (!frame) return resource;
  const async = wait !== NO_WAIT;
  if (resource === undefined || resource === null) {
    return async ? { [Symbol.asyncDispose]: () => void pause(frame, NO_WAIT) } : resource;
  }
  const asyncDispose = async ? resource[Symbol.asyncDispose] : undefined;
  const dispose = asyncDispose ?? resource[Symbol.dispose];
  if (typeof dispose !== "function") return resource;
  if (async) {
    return { [asyncDispose ? Symbol.asyncDispose : Symbol.dispose]: relay(frame, wait, resource, dispose) };
  }
  return {
    [Symbol.dispose](): void {
      resume(frame);
      apply(dispose, resource, []);
    },
  };
}
