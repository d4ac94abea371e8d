// `deno test`, which also carries `@std/testing/bdd` and Deno's `node:test`. It tells a script nothing of how a test
// ended, so hooks of our own stand around the user's: ours is the first to run before a test, and the last after it.

import { withPristineBuiltins } from "../../record/pristine.ts";
import { mimic } from "../../shared/mimic.ts";
import { keyOfName, SEPARATOR } from "../life/roster.ts";
import { type Judgement, reasonOf, type RunningTest } from "../life/running.ts";
import type { Session } from "../life/session.ts";
import { judgeAll, runTest } from "../life/test_run.ts";
import { loadLater } from "../loading/on_demand.ts";
import { dropStrandedCalls } from "../machinery/recorder.ts";
import { type DenoDeclaration, type HookType, interceptDenoTest } from "./deno_declarations.ts";
import { sanitizersOf } from "./deno_internals.ts";
import { Round } from "./deno_round.ts";
import { NodeApi } from "./node_api.ts";
import { isNodeContext, type NodeContext } from "./node_context.ts";
import type { Invocation, TestBody, TestRunner } from "./runner.ts";
import { runWithoutContext } from "./without_context.ts";

const { apply } = Reflect;

/** A test or step whose function Deno has called. */
interface Call {
  test: RunningTest;
  name: string;
  /** It is how Deno runs a test of `node:test`, which has not started yet. */
  awaitsGuest: boolean;
  /** Its steps that are declared, and have not ended. */
  openSteps: number;
  /** The judgements of its guest. */
  postponed: Judgement[];
}

export class DenoRunner implements TestRunner {
  readonly #api = new NodeApi((test, context, session) => this.#host(session, test, context));
  readonly #calls = new WeakMap<object, Call>();
  readonly #running = new Set<Call>();
  #round: Round | undefined;
  #hasDeadlines = false;
  #hasSanitizers = false;
  /** The keys of the top-level tests that have not been called. */
  readonly #unstarted = new Set<string>();
  /** How many tests a hook has kept from starting, and why. */
  #prevented = { count: 0, message: "" };

  run(session: Session, invocation: Invocation): unknown {
    const { body, options, self, args } = invocation;
    if (isNodeContext(args[0])) return this.#api.run(session, args[0], invocation);
    // `Deno.test.each` passes the context last, and the others pass nothing else.
    const test = withPristineBuiltins(() => this.#calls.get(args.at(-1) as object)?.test);
    return test
      ? runTest(session, { test, options, body: () => apply(body, self, args) })
      : runWithoutContext(session, invocation, this.#round?.isOver ? undefined : this.#round?.test);
  }

  wrapNodeTest(session: Session, body: unknown): unknown {
    return this.#api.wrap(session, body);
  }

  follow(session: Session): void {
    const { roster } = session;
    Deno.test.beforeEach(() => this.#beginRound(session));
    Deno.test.afterEach(() => this.#endRound(session));
    Deno.test.afterAll(() => this.#finish(session));
    interceptDenoTest({
      test: (declaration) => {
        const { options, isNodeTest, ignored } = declaration;
        const suffix = roster.declare(declaration);
        const declaredKey = keyOfName(declaration.name) + suffix;
        const sanitizers = sanitizersOf(options);
        if (!ignored && !isNodeTest) this.#unstarted.add(declaredKey);
        this.#hasDeadlines ||= !!options.timeout || isNodeTest && mentionsTimeout(session);
        this.#hasSanitizers ||= !!sanitizers;
        return this.#followBody(session, declaration, undefined, (context) => {
          const { key } = roster.beginAttempt(context, context.name, suffix);
          const test = isNodeTest ? roster.startUnlisted(key, undefined) : roster.start(key, undefined);
          this.#round!.start(test, options.timeout, sanitizers, session.settings.environment);
          this.#unstarted.delete(declaredKey);
          return test;
        });
      },
      step: (declaration, parentContext) =>
        withPristineBuiltins(() => {
          const parent = this.#calls.get(parentContext)!;
          if (declaration.ignored) roster.skipStep(declaration.name, parent.test);
          else parent.openSteps++;
          return this.#followBody(session, declaration, parent, ({ name }) =>
            declaration.isNodeTest
              ? roster.startUnlisted(parent.test.key + SEPARATOR + name, parent.test)
              : roster.startStep(name, parent.test));
        }),
      hook: (type, hook) => this.#followHook(session, type, hook),
    });
  }

  #followBody(
    session: Session,
    { body, isNodeTest, options: { sanitizeExit } }: DenoDeclaration,
    parent: Call | undefined,
    start: (context: { name: string }) => RunningTest,
  ): TestBody {
    const run = async (self: unknown, args: unknown[]): Promise<unknown> => {
      const context = args[args.length - 1] as { name: string };
      const call = withPristineBuiltins(() => {
        const call = {
          test: start(context),
          name: context.name,
          awaitsGuest: isNodeTest,
          openSteps: 0,
          postponed: [],
        };
        this.#calls.set(context, call);
        this.#running.add(call);
        return call;
      });
      const { test } = call;
      const isAutomatic = !isNodeTest && !withPristineBuiltins(() => session.wrapped.has(body))
        && (test.parent ? !!test.parent.take : session.tracesAll);
      try {
        const value = await (isAutomatic
          ? runTest(session, { test, options: undefined, body: () => apply(body, self, args) })
          : apply(body, self, args));
        if (call.postponed.length > 0) await judgeAll(session, call.postponed);
        return value;
      } catch (error) {
        if (!session.isVerdict(error)) test.fail(reasonOf(error));
        // Its subtests may have passed.
        await judgeAll(session, call.postponed).catch(() => {});
        throw error;
      } finally {
        if (call.openSteps > 0) test.fail("The test ended before its steps did.");
        if (Deno.exitCode && !parent && sanitizeExit !== false) {
          test.fail(`The test set the exit code to ${Deno.exitCode}.`);
        }
        if (parent) parent.openSteps--;
        withPristineBuiltins(() => this.#running.delete(call));
      }
    };
    return mimic(function(this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    }, body);
  }

  /** A test of `node:test` shares the fate of the call that runs it, along with its plan, its hooks and its timeout. */
  #host(session: Session, test: RunningTest, context: NodeContext): void {
    const name = keyOfName(context.name);
    const call = [...this.#running].find((call) => call.awaitsGuest && call.name.normalize() === name);
    if (!call) return;
    call.awaitsGuest = false;
    test.host = call.test;
    // A parent's timeout covers its subtests, and Deno's `node:test` keeps it to itself.
    if (test.postpone && mentionsTimeout(session)) return;
    test.postpone = (judgement) => call.postponed[call.postponed.length] = judgement;
  }

  /** Deno runs no more hooks of a type once one has thrown, so then the work of ours is done here. */
  #followHook(session: Session, type: HookType, hook: TestBody): TestBody {
    const run = async (self: unknown, args: unknown[]): Promise<void> => {
      if (type === "afterEach") this.#abandonCalls(session);
      if (type === "afterAll") await this.#settle(session);
      try {
        await apply(hook, self, args);
      } catch (error) {
        const message = `A hook failed: ${reasonOf(error)}`;
        if (type === "afterEach") this.#round?.test?.fail(message);
        else if (type === "afterAll") await this.#finish(session).catch(() => {});
        else {
          this.#prevented = { count: this.#prevented.count + (type === "beforeAll" ? Infinity : 1), message };
        }
        throw error;
      }
    };
    return mimic(function(this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    }, hook);
  }

  async #beginRound(session: Session): Promise<void> {
    const round = new Round(this.#hasSanitizers);
    if (this.#round) await this.#settle(session);
    if (this.#hasDeadlines) await session.warmUp();
    // While it loads, an operation that the test has leaked could end, and get past the sanitizer.
    if (this.#hasSanitizers && session.snapshot?.isUpdating) await loadLater("harness/life/drift");
    this.#round = round;
  }

  async #endRound(session: Session): Promise<void> {
    const round = this.#round!;
    this.#abandonCalls(session);
    try {
      if (round.postponed.length > 0) await judgeAll(session, round.postponed);
    } finally {
      round.end();
      if (!round.seemsToLeak) await this.#settle(session);
    }
  }

  /** Deno has gone on, so whatever is still running has failed. */
  #abandonCalls(session: Session): void {
    withPristineBuiltins(() => {
      if (this.#running.size === 0) return;
      const { test, timeout } = this.#round ?? {};
      dropStrandedCalls();
      const isCancelled = test?.failure !== undefined;
      const isCutOff = [...this.#running].some((call) => call.test === test);
      if (isCutOff) test!.fail(timeout ? `Timed out after ${timeout}ms.` : "The test was cancelled.");
      if (isCutOff && timeout && !isCancelled) session.noteTimeout(test!);
      for (const call of this.#running) call.test.fail("The step did not end before its test.");
      for (const test of session.roster.unsettled.toReversed()) {
        if (test.take && test.failure) test.abandon(test.failure);
      }
      this.#running.clear();
    });
  }

  async #settle(session: Session): Promise<void> {
    const round = this.#round;
    if (round && !round.isOver) {
      round.test?.fail("An uncaught error cancelled the test.");
      this.#abandonCalls(session);
      await judgeAll(session, round.postponed).catch(() => {});
    }
    round?.heedSanitizers();
    this.#round = undefined;
    await session.settle();
  }

  async #finish(session: Session): Promise<void> {
    await this.#settle(session);
    const { count, message } = this.#prevented;
    // A hook is not told its test. Under a filter, more have not started than it can have failed.
    if (count >= this.#unstarted.size && !(count === Infinity && session.roster.isPartial)) {
      for (const key of this.#unstarted) session.failUnstarted(key, message);
    }
    await session.finish();
  }
}

function mentionsTimeout({ machinery }: Session): boolean {
  return !!machinery?.testSource.includes("timeout");
}
