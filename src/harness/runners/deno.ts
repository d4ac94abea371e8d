// Stands between the user and `Deno.test`, to learn which tests there are and to wrap them for `all`.

import { runInThisContext } from "node:vm";
import type { Declaration, TestBody, TestObserver } from "../../runtime/runtime.ts";
import { mimic } from "../../shared/mimic.ts";

type Register = (...args: unknown[]) => unknown;
type Definition = Partial<Deno.TestDefinition> & { sanitizeOnly?: boolean };
type Relay = (real: Register, prepare: (args: unknown[]) => unknown[]) => Register;

export function followDenoTests(observer: TestObserver, onEnd: () => Promise<void>): void {
  // Deno takes a test's location from the nearest caller that is not its own, and passes over `node:` scripts.
  // Naming this one so keeps failures pointing at the user's file.
  const makeRelay: Relay = runInThisContext(
    "(({ apply }) => (real, prepare) => function () { return apply(real, this, prepare(arguments)); })(Reflect)",
    { filename: "node:tracelock" },
  );
  const relay: Relay = (real, prepare) => mimic(makeRelay(real, (args) => prepare(toArray(args))), real);

  const followed = new WeakSet<object>();
  const withSteps = (body: TestBody, isNodeTest: boolean): TestBody =>
    mimic(function(this: unknown, ...args: unknown[]): unknown {
      const context = args[args.length - 1] as { step: Register };
      // A retry gets the same context again.
      if (!followed.has(context)) {
        followed.add(context);
        context.step = relay(
          context.step,
          (args) =>
            replaceBody(
              args,
              (step) => withSteps(observer.step({ ...step, isNodeTest }, context), isNodeTest),
            ),
        );
      }
      return Reflect.apply(body, this, args);
    }, body);

  const follow = (real: Register & { each?: Register }, flags: Partial<Declaration>): Register => {
    const declare = (test: Declaration): TestBody =>
      withSteps(observer.test({ ...test, ...flags }), test.isNodeTest);
    const register = relay(real, (args) => replaceBody(args, declare));
    const { each } = real;
    if (!each) return register;
    const eachRow = (rows: unknown): Register =>
      relay(
        each(rows) as Register,
        (args) =>
          replaceBody(
            args,
            (test) => declare({ ...test, name: undefined, count: (rows as unknown[]).length }),
          ),
      );
    return Object.assign(register, { each: eachRow });
  };

  const test = Deno.test as unknown as Register & Record<"only" | "ignore", Register>;
  Deno.test.afterAll(onEnd);
  const followedTest = Object.assign(follow(test, {}), {
    only: follow(test.only, { only: true }),
    ignore: follow(test.ignore, { ignored: true }),
  });
  Reflect.set(Deno, "test", followedTest);
}

/** Finds the body in any of the overloads. Arguments that fit none are left for Deno to refuse. */
function replaceBody(args: unknown[], replace: (declaration: Declaration) => TestBody): unknown[] {
  const first = args[0];
  const optionsAt = typeof first === "object" ? 0 : 1;
  const options = (typeof args[optionsAt] === "object" && args[optionsAt] || {}) as Definition;
  let bodyAt = args.length - 1;
  while (bodyAt >= 0 && typeof args[bodyAt] !== "function") bodyAt--;
  const body = (bodyAt >= 0 ? args[bodyAt] : options.fn) as TestBody | undefined;
  if (typeof body !== "function") return args;
  const replacement = replace({
    body,
    name: typeof first === "string" ? first : options.name ?? body.name,
    count: 1,
    ignored: !!options.ignore,
    only: !!options.only,
    isNodeTest: options.sanitizeOnly === false && options.sanitizeExit === false,
  });
  if (bodyAt >= 0) args[bodyAt] = replacement;
  else args[optionsAt] = { ...options, fn: replacement };
  return args;
}

/** Without `Array.from` or an iterator, either of which a running test may have replaced. */
function toArray(args: ArrayLike<unknown>): unknown[] {
  const array = [];
  for (let i = 0; i < args.length; i++) array[i] = args[i];
  return array;
}
