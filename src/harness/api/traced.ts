import { TracelockError } from "../../shared/error.ts";
import { mimic } from "../../shared/mimic.ts";
import { Blindness } from "../machinery/blindness.ts";
import type { TestOptions } from "../options/options.ts";
import { validateOptions } from "../options/validate.ts";
import type { TestBody } from "../runners/runner.ts";
import { runWithoutSession } from "../runners/without_session.ts";
import { currentSession } from "./current_session.ts";

/**
 * Wraps a test so that its calls are compared with its snapshot. Each of its steps gets an entry of its own.
 *
 * It fits `Deno.test`, `Deno.test.each`, `t.step`, and `it` of `@std/testing/bdd`, `node:test` and Vitest.
 *
 * @example
 * ```ts
 * import { traced } from "tracelock";
 *
 * Deno.test("charges the card", traced(async (t) => {
 *   await t.step("with a coupon", () => {});
 * }, { ignore: ["log*"] }));
 * ```
 *
 * @returns A function with the same name, `this` and arguments.
 */
export function traced<This, Args extends unknown[], Result extends void | Promise<void>>(
  fn: (this: This, ...args: Args) => Result,
  options?: TestOptions,
): (this: This, ...args: Args) => Result;
/** Wraps a test function of any other type. */
export function traced<Fn extends (...args: never[]) => unknown>(fn: Fn, options?: TestOptions): Fn;
/** Wraps the `fn` of a test's definition, and keeps the rest. */
export function traced<Definition extends { name?: string; fn: (...args: never[]) => unknown }>(
  definition: Definition,
  options?: TestOptions,
): Definition;
export function traced(test: unknown, options: TestOptions = {}): unknown {
  validateOptions("traced", options);
  if (typeof test === "function") return wrap(test as TestBody, options);
  const fn = (test as { fn?: unknown } | null | undefined)?.fn;
  if (typeof fn === "function") return { ...test as object, fn: wrap(fn as TestBody, options) };
  throw new TracelockError(
    "traced() takes a test function, or a definition with an `fn`. The test's name goes outside it: "
      + "Deno.test(\"name\", traced(fn)).",
  );
}

function wrap(body: TestBody, options: TestOptions): TestBody {
  const session = currentSession();
  if (!session) return body;
  const wrapper = mimic(function(this: unknown, ...args: unknown[]): unknown {
    const invocation = { body, options, self: this, args };
    return session instanceof Blindness
      ? runWithoutSession(session, invocation)
      : session.settings.runner.run(session, invocation);
  }, body);
  // Vitest reads a test's parameters for the fixtures that it wants.
  Object.defineProperty(wrapper, "toString", {
    value: () => body.toString(),
    configurable: true,
    writable: true,
  });
  if (!(session instanceof Blindness)) session.noteWrapper(wrapper, body, options);
  return wrapper;
}
