import { types } from "node:util";
import { labelUrl } from "../../labels/url.ts";
import type { AnyFunction } from "../../record/effects/patch.ts";
import { type Incoming, serve } from "../../record/effects/requests.ts";
import { unrecorded } from "../../record/lifecycle.ts";
import { state } from "../../record/memory.ts";
import { border } from "../../record/placement.ts";
import type { Recording } from "../../record/recording.ts";
import type { Adapter } from "../adapter.ts";
import { addressOf, isA } from "../reading.ts";
import { serveWithHandlers } from "../stand_ins.ts";

const { apply } = Reflect;
const { then } = Promise.prototype;

export const denoServe: Adapter = {
  name: "Deno.serve",
  attach(_, hooks): void {
    hooks.replace(Deno, "serve", (start: typeof Deno.serve) =>
      serveWithHandlers(start, () => {
        border.onListen?.();
        const starter = state.recording;
        return (handler) => served(handler, starter);
      }));
  },
};

function served(handler: AnyFunction, starter: Recording | undefined): AnyFunction {
  return new Proxy(handler, {
    // Deno makes no request for a handler that takes none.
    get: (target, key) => key === "length" ? target.length || 1 : Reflect.get(target, key),
    apply(target, self, args): unknown {
      let status: number | undefined;
      let request: Incoming | undefined;
      const note = (response: unknown): void => {
        // Deno answers for a handler that fails.
        status = isA(response, Response) ? (response as Response).status : 500;
        request?.onAnswer?.();
      };
      return serve(() => request = describe(args[0], () => status), starter, (isRecorded) => {
        let result: unknown;
        try {
          result = apply(target, self, args);
        } catch (error) {
          note(undefined);
          throw error;
        }
        if (!isRecorded) return result;
        // Deno handles a rejection itself, so this handler hides none.
        if (types.isPromise(result)) unrecorded(() => apply(then, result, [note, note]));
        else note(result);
        return result;
      });
    },
  });
}

function describe(request: Request, status: Incoming["status"]): Incoming {
  const { method } = request;
  const url = URL.parse(request.url) ?? new URL("http://localhost");
  return {
    method,
    ...addressOf(url),
    headers: () => Object.fromEntries(request.headers),
    label: `${method} ${labelUrl(url.pathname, String)}`,
    status,
  };
}
