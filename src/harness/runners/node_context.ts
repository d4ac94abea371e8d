// What `node:test` gives a test's function: a context, and a callback if it takes one.

import type { Invocation } from "./runner.ts";

const { apply } = Reflect;

export interface NodeContext {
  name: string;
  fullName: string;
  signal: AbortSignal;
  skip(...args: unknown[]): unknown;
}

export function isNodeContext(value: unknown): value is NodeContext {
  return typeof value === "object" && value !== null && "fullName" in value && "diagnostic" in value;
}

/** Has `run` run a body to its end, in whichever way it signals that, and gives the runner the outcome in that way. */
export function runAsNodeTest(
  context: NodeContext,
  { body, self, args }: Invocation,
  run: (body: () => unknown, wasSkipped: () => boolean) => Promise<unknown>,
): unknown {
  const done = args[1];
  let wasSkipped = false;
  const { skip } = context;
  context.skip = (...args) => (wasSkipped = true, apply(skip, context, args));
  if (typeof done !== "function") return run(() => apply(body, self, args), () => wasSkipped);
  // A body that takes a callback has ended when it calls it.
  const untilDone = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const result = apply(body, self, [context, (error?: unknown) => error ? reject(error) : resolve()]);
      if (result instanceof Promise) result.catch(reject);
    });
  run(untilDone, () => wasSkipped).then(() => done(), (error) => done(error));
}
