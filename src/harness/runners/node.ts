// `node:test` has no hook that tells of skipped or filtered tests, and its `after` runs early in a file with a
// top-level `await`. So this reads the runner's own tree of tests, and doubts whatever it does not recognise.

import { createHook, executionAsyncResource } from "node:async_hooks";
import type { EventEmitter } from "node:events";
import { withPristineBuiltins } from "../../record/pristine.ts";
import { nodeFlags, sharesProcess } from "../../runtime/node.ts";
import { messageOf } from "../../shared/error.ts";
import { withoutStack } from "../drift_error.ts";
import { keyOfName, SEPARATOR, twinSuffix } from "../life/roster.ts";
import { type Judgement, reasonOf, type RunningTest } from "../life/running.ts";
import type { Session } from "../life/session.ts";
import { judgeAll } from "../life/test_run.ts";
import { NodeApi } from "./node_api.ts";
import { isNodeContext, type NodeContext } from "./node_context.ts";
import type { Invocation, TestBody, TestRunner } from "./runner.ts";
import { runWithoutContext } from "./without_context.ts";

/** A test or suite, as the runner keeps it. */
interface Native {
  name: string;
  fn: TestBody;
  parent: Native | null;
  subtests: Native[];
  signal: AbortSignal;
  timeout: number | null;
  /** Only suites have it. */
  buildSuite?: unknown;
  reportedType?: string;
  testId?: number;
  startTime: bigint | null;
  passed: boolean;
  error: { cause?: unknown; failureType?: string } | null;
  skipped: boolean;
  filtered?: boolean;
  /** It passed in an earlier run, and `--test-rerun-failures` only replays that. */
  passedAttempt?: number;
  createHook(type: string, fn: () => unknown, options: object): void;
  fail(error: unknown): void;
}

interface NativeRoot extends Native {
  reporter?: EventEmitter;
}

const { queueMicrotask } = globalThis;

export class NodeRunner implements TestRunner {
  readonly #flags = nodeFlags();
  readonly #api = new NodeApi((test, context, session) => this.#tie(session, test, context));
  readonly #tests = new Map<Native, RunningTest>();
  /** The judgements that wait for a test or suite to end. */
  readonly #postponed = new Map<Native, Judgement[]>();
  /** The top-level test or suite that is running. */
  #top: { native: Native; host: RunningTest } | undefined;
  readonly #hosts = new Map<Native, RunningTest>();

  run(session: Session, invocation: Invocation): unknown {
    const context = invocation.args[0];
    return isNodeContext(context)
      ? this.#api.run(session, context, invocation)
      : runWithoutContext(session, invocation, this.#top?.host);
  }

  wrapNodeTest(session: Session, body: unknown): unknown {
    return this.#api.wrap(session, body);
  }

  follow(session: Session): void {
    // Some versions preload the runner's own process too, whose "tests" are the files.
    if (this.#flags.includes("--test") && !sharesProcess(this.#flags)) return;
    process.execArgv = withoutPreload(process.execArgv);
    // The runner starts with the first test that is declared. Starting it here would make any script print a report.
    const hook = createHook({
      init: (_id, type, _trigger, test: NativeRoot & { root?: NativeRoot }): void => {
        if (type !== "Test") return;
        hook.disable();
        // It is still being constructed. It is the root itself, unless the runner had started before the preload.
        queueMicrotask(() => this.#followRoot(session, test.root ?? test));
      },
    }).enable();
  }

  #followRoot(session: Session, root: NativeRoot): void {
    const { roster } = session;
    const twinsOf = twinIndex(root);
    let isWarm = false;
    root.reporter?.on("test:dequeue", ({ nesting, name, testId }) => {
      if (nesting !== 0) return;
      const twins = twinsOf(name);
      const index = twins.findIndex((test) =>
        test.startTime === null && !test.filtered && test.testId === testId
      );
      const native = twins[index];
      if (!native) return void (roster.isPartial = true);
      const host = roster.startUnlisted(
        roster.beginAttempt(native, name, twinSuffix(index + 1)).key,
        undefined,
      );
      this.#top = { native, host };
      this.#hosts.set(native, host);
      if (hasDeadline(native)) host.postpone = (judgement) => this.#postpone(session, native, judgement);
      this.#adoptBodies(session, native);
      if (isWarm || !session.machinery || !findIn(native, hasDeadline)) return;
      isWarm = true;
      addHook(root, "before", () => session.warmUp());
    });

    let hasEnded = false;
    // The plan of the top level comes last, also under `--test-force-exit`.
    root.reporter?.on("test:plan", ({ nesting }) => {
      if (nesting !== 0) return;
      // An error outside any test may have cut the declarations short.
      if (root.error || process.exitCode) roster.isPartial = true;
      for (const test of root.subtests) {
        this.#account(session, test, keyOfName(test.name) + twinSuffix(twinsOf(test.name).indexOf(test) + 1));
      }
      // What is still postponed has lost its hook to a failure.
      judgeAll(session, [...this.#postponed.values()].flat()).catch(() => {})
        .then(() => session.finish()).catch((error) => fail(messageOf(error))).finally(() => hasEnded = true);
    });
    process.on("exit", (code) => {
      if (hasEnded || code !== 0) return;
      fail(
        "tracelock could not finish: the process exited before the test runner did, so no snapshot was written.\n"
          + "Use --test-force-exit in place of process.exit().",
      );
    });
  }

  /** Reaches the tests that no probe saw being declared: through a helper, or where there are no probes at all. */
  #adoptBodies(session: Session, test: Native): void {
    if ("buildSuite" in test) test.subtests.forEach((subtest) => this.#adoptBodies(session, subtest));
    // The runner's stand-in for a body that is missing or skipped.
    else if (test.fn !== Function.prototype && test.passedAttempt === undefined) {
      test.fn = this.#api.wrap(session, test.fn) as TestBody;
    }
  }

  #tie(session: Session, test: RunningTest, { signal }: NodeContext): void {
    const isIt = (native: Native): boolean => native.signal === signal;
    const running = executionAsyncResource() as Native;
    const native = isIt(running) ? running : this.#top && findIn(this.#top.native, isIt);
    if (!native?.createHook) return;
    this.#tests.set(native, test);
    // It is judged after its plan and its hooks, and outside every deadline that it is under.
    let holder = native;
    for (let above = native.parent; above?.parent; above = above.parent) {
      if (hasDeadline(above)) holder = above;
    }
    test.postpone = (judgement) =>
      this.#postpone(session, holder, () => (heed(session, native, test), judgement()));
    signal.addEventListener("abort", () => heed(session, native, test));
  }

  #postpone(session: Session, holder: Native, judgement: Judgement): void {
    withPristineBuiltins(() => {
      const waiting = this.#postponed.get(holder);
      if (waiting) return waiting.push(judgement);
      const judgements = [judgement];
      this.#postponed.set(holder, judgements);
      // A hook that threw would keep the later ones from running.
      addHook(
        holder,
        "after",
        () => judgeAll(session, judgements).catch((error) => failAsTest(holder, error)),
      );
    });
  }

  #account(session: Session, native: Native, key: string): void {
    const { roster } = session;
    if (!native.passed || native.error || native.filtered || native.passedAttempt !== undefined) {
      roster.isPartial = true;
    }
    const test = this.#tests.get(native);
    if (native.skipped) roster.skip(key);
    const host = this.#hosts.get(native);
    if (host) heed(session, native, host);
    if (test) heed(session, native, test);
    else if (!("buildSuite" in native) && hasFailed(session, native)) {
      session.failUnstarted(key, failureOf(native));
    }
    for (const subtest of native.subtests) {
      this.#account(session, subtest, key + SEPARATOR + keyOfName(subtest.name));
    }
  }
}

function heed(session: Session, native: Native, test: RunningTest): void {
  if (native.error?.failureType === "testTimeoutFailure") session.noteTimeout(test);
  if (hasFailed(session, native)) test.abandon(failureOf(native));
}

/** For a reason other than a verdict on its flow, or on that of a subtest. */
function hasFailed(session: Session, { error, subtests }: Native): boolean {
  if (!error || session.isVerdict(error) || session.isVerdict(error.cause)) return false;
  return error.failureType !== "subtestsFailed" || subtests.some((subtest) => hasFailed(session, subtest));
}

function failAsTest(native: Native, cause: unknown): void {
  // Up to Node 24.14 at least, a failed suite whose tests passed leaves the exit code at 0.
  native.reportedType = "test";
  // As the runner wraps what a body throws. Its reporters look for the cause.
  const error = withoutStack(() => new Error(messageOf(cause), { cause }));
  native.fail(Object.assign(error, { code: "ERR_TEST_FAILURE", failureType: "testCodeFailure" }));
}

function failureOf({ error }: Native): string {
  return reasonOf(error?.cause ?? error);
}

function hasDeadline({ timeout }: Native): boolean {
  return timeout !== null && timeout !== Infinity;
}

function addHook(test: Native, hookType: "before" | "after", fn: () => unknown): void {
  test.createHook(hookType, fn, { parent: test, hookType, timeout: Infinity });
}

function findIn(test: Native, isWanted: (test: Native) => boolean): Native | undefined {
  return isWanted(test)
    ? test
    : test.subtests.values().map((subtest) => findIn(subtest, isWanted)).find(Boolean);
}

/** Finds the top-level tests of one name, in the order of their declarations. */
function twinIndex({ subtests }: NativeRoot): (name: string) => Native[] {
  const byName = new Map<string, Native[]>();
  let indexed = 0;
  return (name) => {
    for (; indexed < subtests.length; indexed++) {
      const test = subtests[indexed]!;
      byName.set(test.name, [...byName.get(test.name) ?? [], test]);
    }
    return byName.get(name) ?? [];
  };
}

/** `fork()` passes these flags on. Its child is no test, and may start where the preload's path leads nowhere. */
function withoutPreload(flags: string[]): string[] {
  const isOurs = (flag = ""): boolean => /tracelock(?:\.config|\/preload)\.[cm]?[jt]s$/.test(flag);
  return flags.filter((flag, index) =>
    flag === "--import"
      ? !isOurs(flags[index + 1])
      : !(isOurs(flag) && (flag.startsWith("--import=") || flags[index - 1] === "--import"))
  );
}

function fail(message: string): void {
  process.stderr.write(`${message}\n`);
  process.exitCode = 1;
}
