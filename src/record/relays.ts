// `for await`, `yield*` and `using` suspend where no probe can be written. Their operands get stand-ins, which call
// the probes on the engine's behalf.

import { types } from "node:util";
import { NO_WAIT } from "../instrument/table.ts";

const { apply } = Reflect;
const { isGeneratorObject } = types;

type Method = (...args: unknown[]) => unknown;
type Methods = Record<PropertyKey, unknown>;

/** Set while a `for await` or a `yield*` is asking a generator itself for its next item. */
export const driving = { isGenerator: false };

interface SuspensionProbes<F> {
  mark(frame: F): unknown;
  pause(frame: F, wait: number, value?: unknown): unknown;
  resume(frame: F): unknown;
}

export interface Relays<F> {
  iterate(frame: F | undefined, wait: number, async: boolean, iterable: Methods): unknown;
  disposer(frame: F | undefined, wait: number, resource: Methods): unknown;
}

export function createRelays<F>({ mark, pause, resume }: SuspensionProbes<F>): Relays<F> {
  return { iterate, disposer };

  /** Calls `method` as part of `frame`, which the engine will suspend as soon as the method returns. */
  function relay(frame: F, wait: number, target: unknown, method: unknown): Method {
    return (...args) => {
      resume(frame);
      mark(frame);
      let result: unknown;
      try {
        driving.isGenerator = isGeneratorObject(target);
        return result = apply(method as Method, target, args);
      } finally {
        driving.isGenerator = false;
        pause(frame, wait, result);
      }
    };
  }

  /** Stands in for the iterable of a `for await` or a `yield*`, whose suspensions are the engine's own. */
  function iterate(frame: F | undefined, wait: number, async: boolean, iterable: Methods): unknown {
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
  function disposer(frame: F | undefined, wait: number, resource: Methods): unknown {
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
}
