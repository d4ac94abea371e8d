// Stands between the user and `Deno.test`, to learn which tests there are and to replace their bodies.

import { mimic } from "../../shared/mimic.ts";
import { builtInModule } from "../../shared/real_process.ts";
import type { Declaration } from "../life/roster.ts";
import { namesOfRows, rowFinder } from "./deno_rows.ts";
import type { TestBody } from "./runner.ts";

type Register = (...args: unknown[]) => unknown;
export type Definition = Partial<Deno.TestDefinition> & { sanitizeOnly?: boolean };
type Relay = (real: Register, prepare: (args: unknown[]) => unknown[]) => Register;

const HOOKS = ["beforeAll", "beforeEach", "afterEach", "afterAll"] as const;
export type HookType = typeof HOOKS[number];

export interface DenoDeclaration extends Declaration {
  body: TestBody;
  options: Definition;
  /** The body belongs to `node:test`, and holds hooks as well as the user's function. */
  isNodeTest: boolean;
}

/** Each returns the function to run in place of the declared one. */
export interface Interceptors {
  test(declaration: DenoDeclaration): TestBody;
  /** @param parent The context of the test or step that declares this one. */
  step(declaration: DenoDeclaration, parent: object): TestBody;
  hook(type: HookType, hook: TestBody): TestBody;
}

export function interceptDenoTest(on: Interceptors): void {
  // Deno takes a test's location from the nearest caller that is not its own, and passes over `node:` scripts.
  // Naming this one so keeps failures pointing at the user's file.
  const makeRelay: Relay = builtInModule("node:vm").runInThisContext(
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
            replaceBody(args, (step) => withSteps(on.step({ ...step, isNodeTest }, context), isNodeTest)),
        );
      }
      return Reflect.apply(body, this, args);
    }, body);

  const { sanitizer } = Deno.test as unknown as { sanitizer?: Register };
  const defaults: Definition = {};
  const follow = (real: Register & { each?: Register }, flags: Partial<Declaration>): Register => {
    const declare = (test: DenoDeclaration): TestBody =>
      withSteps(on.test({ ...test, ...flags, options: { ...defaults, ...test.options } }), test.isNodeTest);
    const register = relay(real, (args) => replaceBody(args, declare));
    const { each } = real;
    if (!each) return register;
    // Deno gives every row the same function, which must find out from its arguments which row it is.
    const declareRows = (rows: unknown[], table: DenoDeclaration): TestBody => {
      const bodies = namesOfRows(table.name, rows).map((name) => declare({ ...table, name }));
      const rowOf = rowFinder(rows);
      return function(this: unknown, ...args: unknown[]): unknown {
        return Reflect.apply(bodies[rowOf(args)]!, this, args);
      };
    };
    const eachRow = (rows: unknown[]): Register =>
      relay(each(rows) as Register, (args) => replaceBody(args, (table) => declareRows(rows, table)));
    return Object.assign(register, { each: eachRow });
  };

  const test = Deno.test as unknown as Register & Record<"only" | "ignore" | HookType, Register>;
  const hooks = HOOKS.map((type) => [
    type,
    relay(test[type], ([hook]) => [typeof hook === "function" ? on.hook(type, hook as TestBody) : hook]),
  ]);
  const followedTest = Object.assign(
    follow(test, {}),
    Object.fromEntries(hooks),
    {
      only: follow(test.only, { only: true }),
      ignore: follow(test.ignore, { ignored: true }),
    },
    sanitizer && {
      sanitizer: relay(sanitizer, (args) => {
        const { ops, resources } = Object(args[0]);
        if (ops !== undefined) defaults.sanitizeOps = ops;
        if (resources !== undefined) defaults.sanitizeResources = resources;
        return args;
      }),
    },
  );
  Reflect.set(Deno, "test", followedTest);
}

/** Finds the body in any of the overloads. Arguments that fit none are left for Deno to refuse. */
function replaceBody(args: unknown[], replace: (declaration: DenoDeclaration) => TestBody): unknown[] {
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
    options,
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
