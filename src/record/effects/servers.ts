import type { Ticket } from "../frame.ts";
import { soleRecording } from "../lifecycle.ts";
import { state } from "../memory.ts";
import { withPristineBuiltins } from "../pristine.ts";
import { currentRecording, issueTicket, withTicket } from "../tickets.ts";
import { option } from "./labels.ts";
import { patch } from "./patch.ts";
import type { AnyFunction } from "./watch.ts";

const { apply } = Reflect;

/**
 * `Deno.serve` calls its handler with no async context, so this carries the ticket over. The requests to a
 * server that several tests share go to the test that is running.
 */
export function followDenoServers(): void {
  patch<typeof Deno.serve>(Deno, "serve", (serve) => new Proxy(serve, {
    apply(target, self, args: unknown[]): unknown {
      const ticket = state.recording && issueTicket();
      const follow = (argument: unknown): unknown => {
        if (typeof argument === "function") return followed(argument as AnyFunction, ticket);
        const handler = option(argument, "handler");
        return typeof handler === "function" ? { ...argument as object, handler: follow(handler) } : argument;
      };
      return apply(target, self, withPristineBuiltins(() => args.map(follow)));
    },
  }));
}

/** The same for a `node:http` server that several tests share. One that a test starts has its context. */
export function followNodeServers(): void {
  patch<AnyFunction>(process.getBuiltinModule("node:http").Server.prototype, "emit", (emit) => {
    const shared = followed(emit, undefined);
    return function(this: unknown, ...args: unknown[]): unknown {
      const isUnowned = args[0] === "request" && currentRecording()?.closed !== false;
      return apply(isUnowned ? shared : emit, this, args);
    };
  });
}

function followed(handler: AnyFunction, own: Ticket | undefined): AnyFunction {
  return new Proxy(handler, {
    apply(target, self, args): unknown {
      if (state.open === 0) return apply(target, self, args);
      const isOwned = own && !own.frame!.recording.closed;
      const ticket = isOwned ? own : { frame: withPristineBuiltins(soleRecording)?.root, order: 0 };
      return withTicket(ticket, () => apply(target, self, args));
    },
  });
}
