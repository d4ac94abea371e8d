// Vitest tells its runner of every step, so this has no need to guess. One of these follows one test file.

import { withPristineBuiltins } from "../../record/pristine.ts";
import { currentRuntime } from "../../runtime/current.ts";
import { stripTypes } from "../../runtime/strip_types.ts";
import { messageOf } from "../../shared/error.ts";
import { shellWord } from "../../shared/shell.ts";
import type { Collector, Task } from "../../vitest/api.ts";
import { keyOfName, nextSuffix, SEPARATOR } from "../life/roster.ts";
import type { Judgement, RunningTest } from "../life/running.ts";
import type { Session } from "../life/session.ts";
import { judgeAll, runTest } from "../life/test_run.ts";
import { readText } from "../project.ts";
import type { CommandLine } from "./command_line.ts";
import type { Invocation, TestBody, TestRunner } from "./runner.ts";
import { runWithoutContext } from "./without_context.ts";

/** Vitest's default. A test that has less time cannot spare any for what tracelock loads on demand. */
const USUAL_TIMEOUT_MS = 5000;

const { apply } = Reflect;
const adopted = new WeakSet<Collector>();
/** The tests whose own function is wrapped. */
const wrappedTests = new WeakSet<object>();
/** Vitest uses one collector for the top level of all the files of a worker. */
let current: VitestRunner;

/** One attempt of a test. */
interface Try {
  test: RunningTest;
  judgements: Judgement[];
  /** How many of the test's errors are those of earlier attempts, or verdicts of ours. */
  knownErrors: number;
}

export class VitestRunner implements TestRunner, CommandLine {
  #session!: Session;
  readonly #keys = new Map<Task, string>();
  readonly #tries = new Map<Task, Try>();
  /** The test whose function is being called, for a `traced()` that is not given the context, as under `each`. */
  #calling: Task | undefined;

  constructor(readonly path: string, readonly isUpdating: boolean) {}

  hasUpdateFlag(): boolean {
    return this.isUpdating;
  }

  command(_preload: string, testFile: string, update: boolean): string {
    return ["npx", "vitest", "run", ...testFile ? [testFile] : [], ...update ? ["-u"] : []].map(shellWord)
      .join(" ");
  }

  follow(session: Session): void {
    this.#session = session;
    current = this;
  }

  wrapNodeTest(_session: Session, body: unknown): unknown {
    return body;
  }

  testSource(): string {
    const text = readText(currentRuntime(), this.path);
    try {
      return stripTypes(text, this.path, false);
    } catch {
      return text;
    }
  }

  run(session: Session, invocation: Invocation): unknown {
    // Without isolation, a module may have wrapped the function while an earlier file ran.
    if (this !== current) return current.run(current.#session, invocation);
    const task = withPristineBuiltins(() => this.#calling ?? this.#taskOf(invocation.args));
    if (task?.fails) return apply(invocation.body, invocation.self, invocation.args);
    const test = task && withPristineBuiltins(() => this.#tries.get(task)?.test);
    if (!test) return runWithoutContext(session, invocation, undefined);
    return runTest(session, { test, options: invocation.options, body: () => this.#call(task, invocation) });
  }

  /** Wraps the function of each test that a collector is given. Only that is traced: no hook, and no fixture. */
  adopt(collector: Collector): void {
    if (adopted.has(collector)) return;
    adopted.add(collector);
    const { test, tasks } = collector;
    // Every `test` and `it` ends in the `fn` of the current collector's own, which is read-only.
    const fn = function(this: unknown, name: unknown, ...rest: unknown[]): void {
      const wrapped = rest.map((item) => typeof item === "function" ? wrap(item as TestBody) : item);
      apply(test.fn, this, [name, ...wrapped]);
      wrappedTests.add(tasks.at(-1)!);
    };
    const standIn = Object.defineProperty(test.bind(undefined), "fn", { value: fn });
    collector.test = Object.setPrototypeOf(standIn, test);
    const wrap = (body: TestBody): TestBody => {
      const wrapper = function(this: unknown, ...args: unknown[]): unknown {
        return current.#enter((args[0] as { task: Task }).task, {
          body,
          self: this,
          args,
          options: undefined,
        });
      };
      // Vitest reads the function's text and its properties for the fixtures that it wants.
      return Object.setPrototypeOf(Object.assign(wrapper, { toString: () => body.toString() }), body);
    };
    const push = (item: Collector | Task): number => {
      if (item.type === "collector") this.adopt(item);
      return Array.prototype.push.call(tasks, item);
    };
    Object.defineProperty(tasks, "push", { value: push });
  }

  /** Runs a test with its fixtures and its timeout. One that was declared past `adopt` is traced with those. */
  runWhole(task: Task, body: () => unknown): unknown {
    return withPristineBuiltins(() => wrappedTests.has(task))
      ? body()
      : this.#enter(task, { body, self: undefined, args: [], options: undefined });
  }

  /** Names the tests as `node:test` would, in the order of their declarations. */
  async onCollected(file: Task): Promise<void> {
    const name = (task: Task, path: string, counts: Map<string, number>): void => {
      if (task.type === "test") this.#keys.set(task, numbered(path, counts));
      for (const inner of task.tasks ?? []) name(inner, path + SEPARATOR + nameOf(inner), counts);
      if (task.type === "suite") this.#keys.set(task, path);
    };
    const topLevel = new Map<string, number>();
    for (const task of file.tasks!) name(task, numbered(nameOf(task), topLevel), new Map());
    if (this.#keys.keys().some(({ timeout }) => timeout && timeout < USUAL_TIMEOUT_MS)) {
      await this.#session.warmUp();
    }
  }

  async beginAttempt(task: Task): Promise<void> {
    await this.endAttempt(task);
    withPristineBuiltins(() => {
      const { roster } = this.#session;
      const key = this.#keys.get(task)!;
      roster.beginAttempt(task, key, "");
      const attempt: Try = {
        test: roster.start(key, undefined),
        judgements: [],
        knownErrors: errorsOf(task).length,
      };
      attempt.test.postpone = (judgement) => attempt.judgements[attempt.judgements.length] = judgement;
      this.#tries.set(task, attempt);
    });
  }

  /** Takes in what Vitest has found against a test so far. */
  heed(task: Task): void {
    withPristineBuiltins(() => {
      const attempt = this.#tries.get(task);
      if (!attempt) return;
      const { test, knownErrors } = attempt;
      const session = this.#session;
      const error = errorsOf(task)[knownErrors];
      if (isSkipped(task)) {
        for (const other of session.roster.unsettled.filter(({ attempt }) => attempt === test.attempt)) {
          for (const take of other.takes) {
            take.isVoid = true;
            take.recorder?.stop();
            session.roster.skip(take.key);
          }
        }
        attempt.judgements.length = 0;
      } else if (error && !task.fails && test.failure === undefined) {
        if (error.message?.startsWith("Test timed out")) session.noteTimeout(test);
        test.abandon(`${error.message}`);
        if (test.takes.length === 0) session.noteUnstarted(test);
      }
    });
  }

  /** After a test's hooks, and outside its timeout. Throws the verdict if that is to fail the attempt. */
  async judge(task: Task): Promise<void> {
    this.heed(task);
    const attempt = withPristineBuiltins(() => this.#tries.get(task));
    if (!attempt) return;
    await judgeAll(this.#session, attempt.judgements).catch((verdict) => {
      attempt.knownErrors++;
      throw verdict;
    });
  }

  async endAttempt(task: Task): Promise<void> {
    this.heed(task);
    const attempt = withPristineBuiltins(() => {
      const last = this.#tries.get(task);
      this.#tries.delete(task);
      return last?.test.attempt;
    });
    if (attempt) await this.#session.settle(attempt);
  }

  async finish(file: Task): Promise<void> {
    const session = this.#session;
    withPristineBuiltins(() => {
      for (const task of this.#tries.keys()) this.heed(task);
      if (file.result?.state === "fail") session.roster.isPartial = true;
      file.tasks!.forEach((task) => this.#noteSkipped(task));
    });
    await session.finish().catch((error) => {
      const result = file.result!;
      const [name, message] = [Object(error).name, messageOf(error)];
      result.state = "fail";
      result.errors = [...result.errors ?? [], { name, message, stack: `${name}: ${message}` }];
    });
  }

  /** Returns whether any of it was skipped, by the user, by a filter or by `--bail`. */
  #noteSkipped(task: Task): boolean {
    const { roster } = this.#session;
    const key = this.#keys.get(task)!;
    if (task.type === "test") {
      const hasRun = task.result?.state === "pass" || task.result?.state === "fail";
      if (!hasRun) roster.skip(key);
      return !hasRun;
    }
    const hasSkipped = task.tasks!.filter((inner) => this.#noteSkipped(inner)).length > 0;
    if (hasSkipped) roster.skipped.add(key);
    return hasSkipped;
  }

  #enter(task: Task, invocation: Invocation): unknown {
    const session = this.#session;
    const isTracedAlready = withPristineBuiltins(() => session.wrapped.has(invocation.body));
    if (!session.tracesAll || isTracedAlready) return this.#call(task, invocation);
    return this.#call(task, { body: () => this.run(session, invocation), self: undefined, args: [] });
  }

  #call(task: Task, { body, self, args }: Omit<Invocation, "options">): unknown {
    const outer = this.#calling;
    this.#calling = task;
    try {
      return apply(body, self, args);
    } finally {
      this.#calling = outer;
    }
  }

  /** The test whose context is among the arguments, or else the only one that is running. */
  #taskOf(args: unknown[]): Task | undefined {
    const running = [...this.#tries.keys()].filter(({ result }) => result?.state === "run");
    return running.find(({ context }) => args.includes(context))
      ?? (running.length === 1 ? running[0] : undefined);
  }
}

function nameOf({ name }: Task): string {
  return keyOfName(name || "<anonymous>");
}

function numbered(key: string, counts: Map<string, number>): string {
  return key + nextSuffix(counts, key);
}

function errorsOf({ result }: Task): { message?: string }[] {
  return result?.errors ?? [];
}

function isSkipped({ result }: Task): boolean {
  return result?.state === "skip" || !!result?.pending;
}
