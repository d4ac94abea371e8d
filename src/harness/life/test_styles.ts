// Finds out which test a body is running as, whichever way it was declared, and traces the ones that nobody
// wrapped: every test under `all`, and the steps of a traced test.

import { currentRecording } from "../../record/handovers.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Declaration, TestBody, TestObserver } from "../../runtime/runtime.ts";
import { TracelockError } from "../../shared/error.ts";
import { mimic } from "../../shared/mimic.ts";
import type { TestOptions } from "../options/options.ts";
import type { RunningTest } from "./roster.ts";
import { isVerdict, runTest, testOfRecording } from "./run_test.ts";
import type { Session } from "./session.ts";

const { apply } = Reflect;

interface NodeContext {
  name: string;
  fullName: string;
  skip(...args: unknown[]): unknown;
}

/** The bodies that `traced()` returned, with their options. */
export const explicit: WeakMap<object, { body: TestBody; options: TestOptions }> = new WeakMap();

const nodeTestWrappers = new WeakSet<object>();

/** Runs a body as a traced test. `parent` is the test that declared it, where the runner's context does not say. */
export function runTraced(
  session: Session,
  body: TestBody,
  options: TestOptions | undefined,
  self: unknown,
  args: unknown[],
  parent?: RunningTest,
): unknown {
  const first = args[0];
  const done = args[1];
  if (!isNodeContext(first)) {
    const test = withPristineBuiltins(() => denoTestOf(session, args, options));
    return runTest(session, { test, options, body: () => apply(body, self, args) });
  }

  const test = withPristineBuiltins(() =>
    session.roster.find(first) ?? session.roster.startNodeTest(first, parent)
  );
  session.roster.remember(first, test);
  let wasSkipped = false;
  const { skip } = first;
  first.skip = (...args) => (wasSkipped = true, apply(skip, first, args));
  const run = (body: () => unknown): Promise<unknown> =>
    runTest(session, { test, options, body, wasSkipped: () => wasSkipped }).catch((error) => {
      noteFailure(session, test, error);
      throw error;
    });
  if (typeof done !== "function") return run(() => apply(body, self, args));
  // A body that takes a callback has ended when it calls it.
  const untilDone = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const result = apply(body, self, [first, (error?: unknown) => error ? reject(error) : resolve()]);
      if (result instanceof Promise) result.catch(reject);
    });
  run(untilDone).then(() => done(), (error) => done(error));
}

/** Follows Node's runner, or `Deno.test` and `t.step`, which carry `@std/testing/bdd` and Deno's `node:test`. */
export function observeTests(session: Session): TestObserver {
  const { roster } = session;
  const follow = (
    { body, isNodeTest }: Declaration,
    start: (context: { name: string }) => RunningTest,
  ): TestBody =>
    mimic(async function(this: unknown, ...args: unknown[]): Promise<unknown> {
      const context = args[args.length - 1] as { name: string };
      const test = withPristineBuiltins(() => start(context));
      const isAutomatic = !isNodeTest && !explicit.has(body)
        && (test.parent ? test.parent.options !== undefined : session.tracesAll);
      try {
        const value =
          await (isAutomatic ? runTraced(session, body, undefined, this, args) : apply(body, this, args));
        if (!test.parent) withPristineBuiltins(() => roster.pass(context));
        return value;
      } catch (error) {
        noteFailure(session, test, error);
        throw error;
      }
    }, body);

  return {
    test(declaration): TestBody {
      const suffix = roster.declare(declaration);
      return follow(declaration, (context) => roster.startTest(context, suffix, declaration.isNodeTest));
    },
    step: (declaration, parentContext) =>
      withPristineBuiltins(() => {
        const parent = roster.find(parentContext)!;
        if (declaration.ignored) roster.skipStep(declaration.name!, parent);
        return follow(declaration, (context) => roster.startStep(context, parent, declaration.isNodeTest));
      }),
    enter: (name, twin) => roster.enterTopLevel(name, twin),
    adopt: (body) => wrapNodeTest(session, body) as TestBody,
    skip: (names, twin) => roster.skipNodeTest(names, twin),
    doubt: () => void (roster.isPartial = true),
  };
}

/** The probe on the last argument of `it(…)` or `t.test(…)` in a file that imports `node:test`. */
export function wrapNodeTest(session: Session, argument: unknown): unknown {
  if (typeof argument !== "function") return argument;
  return withPristineBuiltins(() => {
    if (nodeTestWrappers.has(argument)) return argument;
    const recording = currentRecording();
    const parent = recording && !recording.closed ? testOfRecording.get(recording) : undefined;
    const { body, options } = explicit.get(argument) ?? { body: argument as TestBody, options: undefined };
    if (!options && !parent && !session.tracesAll) return argument;
    const wrapper = mimic(function(this: unknown, ...args: unknown[]): unknown {
      if (!options && !isNodeContext(args[0])) return apply(body, this, args);
      return runTraced(session, body, options, this, args, parent);
    }, body);
    nodeTestWrappers.add(wrapper);
    return wrapper;
  });
}

function noteFailure({ roster }: Session, test: RunningTest, error: unknown): void {
  roster.hasFailed = true;
  // A step that only drifted has run to its end, so its parent's own flow can still be judged.
  if (isVerdict(error)) return;
  for (let parent = test.parent; parent; parent = parent.parent) parent.hasFailedStep = true;
}

function isNodeContext(value: unknown): value is NodeContext {
  return typeof value === "object" && value !== null && "fullName" in value && "diagnostic" in value;
}

/** `Deno.test.each` passes the context last, and the others pass nothing else. */
function denoTestOf(
  { roster, blindness }: Session,
  args: unknown[],
  options: TestOptions | undefined,
): RunningTest {
  const context = args.at(-1);
  const test = typeof context === "object" && context !== null ? roster.find(context) : undefined;
  if (test) return test;
  if (options?.name !== undefined || blindness) return roster.startNamed(options?.name ?? "");
  throw new TracelockError(
    "traced() cannot tell which test this is, since it was not given the test's context. "
      + "Pass the context on, or name the entry with traced(fn, { name }).",
  );
}
