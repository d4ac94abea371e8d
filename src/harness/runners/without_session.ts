import type { Blindness } from "../machinery/blindness.ts";
import { isNodeContext, runAsNodeTest } from "./node_context.ts";
import type { Invocation } from "./runner.ts";

const { apply } = Reflect;

/** Runs a body in a file where tracing has not started, and then says so. An error of its own goes first. */
export function runWithoutSession(blindness: Blindness, invocation: Invocation): unknown {
  const { body, self, args, options } = invocation;
  const run = async (body: () => unknown, wasSkipped?: () => boolean): Promise<unknown> => {
    const value = await body();
    if (!wasSkipped?.()) blindness.tell(options);
    return value;
  };
  return isNodeContext(args[0])
    ? runAsNodeTest(args[0], invocation, run)
    : run(() => apply(body, self, args));
}
