import type { Session } from "../life/session.ts";
import type { TestOptions } from "../options/options.ts";

export type TestBody = (this: unknown, ...args: unknown[]) => unknown;

/** One call of a test's function. */
export interface Invocation {
  body: TestBody;
  self: unknown;
  args: unknown[];
  /** Absent when the test is traced only because of `all`, or of its parent. */
  options: TestOptions | undefined;
}

/** All that differs between test runners, but for their `CommandLine`. The disk, the environment and loading are the `Runtime`'s. */
export interface TestRunner {
  /**
   * Follows the tests of this file. A runner must:
   *
   * - enter each test in the session's roster, and trace those that `all` or a traced parent calls for;
   * - call `test.fail()` for every failure that it knows of and the body does not;
   * - give a test with a deadline a place to be judged later, in `test.postpone`;
   * - call `session.settle()` once it has had its last word on the tests so far, and at least between attempts;
   * - call `session.finish()` after the last test, and fail the file if that rejects.
   */
  follow(session: Session): void;
  /** Runs a body that `traced()` has wrapped, as the test that its arguments stand for. */
  run(session: Session, invocation: Invocation): unknown;
  /** Returns the body to declare in place of one that is being given to `node:test`. */
  wrapNodeTest(session: Session, body: unknown): unknown;
  /** The test file as JavaScript, if the load hook does not see it so. */
  testSource?(): string;
}
