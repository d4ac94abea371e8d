// `node:test` has no hook that tells of skipped or filtered tests, and its `after` runs early in a file with a
// top-level `await`. So this reads the runner's own tree of tests, and doubts whatever it does not recognise.

import { createHook } from "node:async_hooks";
import type { EventEmitter } from "node:events";
import type { TestBody, TestObserver } from "../../runtime/runtime.ts";
import { messageOf } from "../../shared/error.ts";

/** A test or suite, as the runner keeps it. */
interface RunnerTest {
  name: string;
  fn: TestBody;
  subtests: RunnerTest[];
  /** Only suites have it. */
  buildSuite?: unknown;
  testId?: number;
  startTime: bigint | null;
  passed: boolean;
  error: unknown;
  skipped: boolean;
  filtered?: boolean;
  /** It passed in an earlier run, and `--test-rerun-failures` only replays that. */
  passedAttempt?: number;
}

interface RunnerRoot extends RunnerTest {
  reporter?: EventEmitter;
}

const { queueMicrotask } = globalThis;

export function followNodeTests(observer: TestObserver, onEnd: () => Promise<void>): void {
  // The runner starts with the first test that is declared. Starting it here would make any script print a report.
  const hook = createHook({
    init(_id, type, _trigger, test: RunnerRoot & { root?: RunnerRoot }): void {
      if (type !== "Test") return;
      hook.disable();
      // It is still being constructed. It is the root itself, unless the runner had started before the preload.
      queueMicrotask(() => follow(test.root ?? test, observer, onEnd));
    },
  }).enable();
}

function follow(root: RunnerRoot, observer: TestObserver, onEnd: () => Promise<void>): void {
  const twinsOf = twinIndex(root);
  root.reporter?.on("test:dequeue", ({ nesting, name, testId }) => {
    if (nesting !== 0) return;
    const twins = twinsOf(name);
    const index = twins.findIndex((test) =>
      test.startTime === null && !test.filtered && test.testId === testId
    );
    if (index < 0) return observer.doubt();
    observer.enter(name, index + 1);
    adoptBodies(twins[index]!, observer);
  });

  let hasEnded = false;
  // The plan of the top level comes last, also under `--test-force-exit`.
  root.reporter?.on("test:plan", ({ nesting }) => {
    if (nesting !== 0) return;
    // An error outside any test may have cut the declarations short.
    if (root.error || process.exitCode) observer.doubt();
    for (const test of root.subtests) account(test, [], twinsOf(test.name).indexOf(test) + 1, observer);
    onEnd().catch((error) => fail(messageOf(error))).finally(() => hasEnded = true);
  });
  process.on("exit", (code) => {
    if (hasEnded || code !== 0) return;
    fail(
      "tracelock could not finish: the process exited before the test runner did, so no snapshot was written.\n"
        + "Use --test-force-exit in place of process.exit().",
    );
  });
}

/** Finds the top-level tests of one name, in the order of their declarations. */
function twinIndex({ subtests }: RunnerRoot): (name: string) => RunnerTest[] {
  const byName = new Map<string, RunnerTest[]>();
  let indexed = 0;
  return (name) => {
    for (; indexed < subtests.length; indexed++) {
      const test = subtests[indexed]!;
      byName.set(test.name, [...byName.get(test.name) ?? [], test]);
    }
    return byName.get(name) ?? [];
  };
}

/** Reaches the tests that no probe saw being declared: through a helper, or where there are no probes at all. */
function adoptBodies(test: RunnerTest, observer: TestObserver): void {
  if ("buildSuite" in test) test.subtests.forEach((subtest) => adoptBodies(subtest, observer));
  // The runner's stand-in for a body that is missing or skipped.
  else if (test.fn !== Function.prototype && test.passedAttempt === undefined) {
    test.fn = observer.adopt(test.fn);
  }
}

function account(test: RunnerTest, above: string[], twin: number, observer: TestObserver): void {
  const names = [...above, test.name];
  if (!test.passed || test.error || test.filtered || test.passedAttempt !== undefined) observer.doubt();
  if (test.skipped) observer.skip(names, twin);
  for (const subtest of test.subtests) account(subtest, names, twin, observer);
}

function fail(message: string): void {
  process.stderr.write(`${message}\n`);
  process.exitCode = 1;
}
