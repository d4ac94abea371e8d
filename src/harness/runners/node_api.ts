// The API of `node:test`, which both Node and Deno offer, each on a runner of its own.

import { currentRecording } from "../../record/handovers.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { mimic } from "../../shared/mimic.ts";
import { reasonOf, type RunningTest } from "../life/running.ts";
import type { Session } from "../life/session.ts";
import { runTest } from "../life/test_run.ts";
import { isNodeContext, type NodeContext, runAsNodeTest } from "./node_context.ts";
import type { Invocation, TestBody } from "./runner.ts";

const { apply } = Reflect;

export class NodeApi {
  readonly #tests = new WeakMap<NodeContext, RunningTest>();
  readonly #wrappers = new WeakSet<object>();

  /** @param onStart Ties a test to the runner's own account of it. */
  constructor(readonly onStart: (test: RunningTest, context: NodeContext, session: Session) => void) {}

  /** Stands at the last argument of `it(…)` or `t.test(…)`, and traces the body if anything calls for that. */
  wrap(session: Session, argument: unknown): unknown {
    if (typeof argument !== "function") return argument;
    return withPristineBuiltins(() => {
      if (this.#wrappers.has(argument)) return argument;
      const recording = currentRecording();
      const parent = recording && !recording.closed
        ? session.roster.testOfRecording.get(recording)
        : undefined;
      const { body, options } = session.wrapped.get(argument)
        ?? { body: argument as TestBody, options: undefined };
      if (!options && !parent && !session.tracesAll) return argument;
      const run = (self: unknown, args: unknown[]): unknown =>
        options || isNodeContext(args[0])
          ? session.settings.runner.run(session, { body, options, self, args })
          : apply(body, self, args);
      const enter = (context: unknown): unknown =>
        isNodeContext(context) && this.#testOf(session, context, parent);
      const wrapper = mimic(function(this: unknown, ...args: unknown[]): unknown {
        enter(args[0]);
        return run(this, args);
      }, body);
      this.#wrappers.add(wrapper);
      return wrapper;
    });
  }

  run(session: Session, context: NodeContext, invocation: Invocation): unknown {
    const test = this.#testOf(session, context, undefined);
    return runAsNodeTest(
      context,
      invocation,
      (body, wasSkipped) =>
        runTest(session, { test, options: invocation.options, body, wasSkipped }).catch((error) => {
          if (!session.isVerdict(error)) test.fail(reasonOf(error));
          throw error;
        }),
    );
  }

  /** @param parent The traced test that declared it, which the context does not tell. */
  #testOf(session: Session, context: NodeContext, parent: RunningTest | undefined): RunningTest {
    return withPristineBuiltins(() => {
      let test = this.#tests.get(context);
      if (test) return test;
      test = parent
        ? session.roster.startStep(context.name, parent)
        : session.roster.startByFullName(context.fullName);
      this.#tests.set(context, test);
      this.onStart(test, context, session);
      return test;
    });
  }
}
