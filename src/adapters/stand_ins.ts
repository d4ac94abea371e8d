// Stand-ins for the built-ins that take more than a proxy to follow.

import { promisify } from "node:util";
import type { AnyFunction } from "../record/effects/patch.ts";
import { isMark } from "../record/effects/shimmer.ts";
import { withPristineBuiltins } from "../record/pristine.ts";
import { option } from "./reading.ts";

const { apply, construct, get } = Reflect;

/** @param onStart Called as a server starts. It gives what wraps that server's handler. */
export function serveWithHandlers(
  serve: typeof Deno.serve,
  onStart: () => (handler: AnyFunction) => AnyFunction,
): typeof Deno.serve {
  return new Proxy(serve, {
    apply(target, self, args: unknown[]): unknown {
      const wrap = onStart();
      const follow = (argument: unknown): unknown => {
        if (typeof argument === "function") return wrap(argument as AnyFunction);
        const handler = option(argument, "handler");
        return typeof handler === "function" ? { ...argument as object, handler: follow(handler) } : argument;
      };
      return apply(target, self, withPristineBuiltins(() => args.map(follow)));
    },
  });
}

/** A command keeps its program private, so it is noted on the way in. */
export function commandWithPrograms(
  Command: typeof Deno.Command,
  programs: WeakMap<object, unknown>,
): typeof Deno.Command {
  const standIn: typeof Command = new Proxy(Command, {
    construct(target, args, newTarget): object {
      const command = construct(target, args, newTarget === standIn ? target : newTarget);
      withPristineBuiltins(() => programs.set(command, args[0]));
      return command;
    },
  });
  Reflect.set(Command.prototype, "constructor", standIn);
  return standIn;
}

/** `promisify` takes a fixed property of `exec` and `execFile`, which a proxy of them could not stand in for. */
export function execWithPromises(
  exec: AnyFunction,
  module: object,
  watch: (original: AnyFunction) => AnyFunction,
): AnyFunction {
  const standIn = Object.defineProperties((...args: unknown[]) => apply(exec, module, args), {
    ...Object.getOwnPropertyDescriptors(exec),
    [promisify.custom]: { value: watch(promisify(exec) as AnyFunction) },
  });
  // The marks of other instrumentation go when it is disabled, so the copies of them are not read.
  return watch(new Proxy(standIn, { get: (target, key) => get(isMark(key) ? exec : target, key) }));
}
