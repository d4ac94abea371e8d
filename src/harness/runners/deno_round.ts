import { withPristineBuiltins } from "../../record/pristine.ts";
import { printable } from "../../shared/terminal.ts";
import type { Judgement, RunningTest } from "../life/running.ts";
import { warn } from "../machinery/blindness.ts";
import type { Environment } from "../options/environment.ts";
import {
  type Activity,
  currentActivity,
  leakSince,
  type Sanitizers,
  watchPending,
} from "./deno_internals.ts";

/** One attempt as Deno's hooks see it: from ours before the test, to ours after it. */
export class Round {
  /** Absent until the body is called, which a failing hook prevents. */
  test: RunningTest | undefined;
  timeout: number | undefined;
  /** The judgements of a test with a timeout, and of its steps. */
  readonly postponed: Judgement[] = [];
  /** Our last hook has run. */
  isOver = false;
  /** It did as our last hook ended. */
  seemsToLeak = false;
  readonly #activity: Activity | undefined;
  #sanitizers: Sanitizers | undefined;
  #findPending: ReturnType<typeof watchPending> | undefined;

  /** @param maySanitize Some test of the file has a sanitizer. Hooks are not told which test is next. */
  constructor(maySanitize: boolean) {
    this.#activity = maySanitize ? withPristineBuiltins(currentActivity) : undefined;
  }

  start(
    test: RunningTest,
    timeout: number | undefined,
    sanitizers: Sanitizers | undefined,
    { isUpdating, run }: Environment,
  ): void {
    this.test = test;
    this.timeout = timeout;
    this.#sanitizers = sanitizers;
    if (timeout) test.postpone = (judgement) => this.postponed[this.postponed.length] = judgement;
    // The command reads Deno's own report instead.
    if (sanitizers?.ops && isUpdating && !run) this.#findPending = watchPending();
  }

  end(): void {
    this.isOver = true;
    this.seemsToLeak = this.#leak() !== undefined;
  }

  /** Fails the test if the sanitizers do. A leak gets a second look, since what was about to end may have by now. */
  heedSanitizers(): void {
    const leak = this.seemsToLeak && this.#leak();
    if (leak) this.test!.fail(leak);
    const pending = this.#findPending?.();
    if (pending) withPristineBuiltins(() => doubtUpdate(this.test!, pending));
  }

  #leak(): string | undefined {
    const activity = this.#activity;
    const sanitizers = this.#sanitizers;
    return activity && sanitizers && withPristineBuiltins(() => leakSince(activity, sanitizers));
  }
}

/** The sanitizer may be about to fail this test. It fails most pending operations, and few of the timers that we miss. */
function doubtUpdate(test: RunningTest, pending: "operation" | "timer"): void {
  if (test.failure !== undefined || !test.takes.some(({ verdict }) => verdict?.status === "updated")) return;
  const cause = `"${
    printable(test.key)
  }" ends with a pending ${pending}, and only Deno knows whether that is a leak`;
  if (pending === "timer") return warn(`Warning: ${cause}. If it fails the test, restore the updated entry.`);
  test.fail("The test ended with a pending operation.");
  warn(`Warning: ${cause}. Its entry stays. If the test passes, update it with \`tracelock test -u\`.`);
}
