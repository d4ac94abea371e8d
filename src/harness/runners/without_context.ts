import { withPristineBuiltins } from "../../record/pristine.ts";
import { TracelockError } from "../../shared/error.ts";
import type { RunningTest } from "../life/running.ts";
import type { Session } from "../life/session.ts";
import { runTest } from "../life/test_run.ts";
import type { Invocation } from "./runner.ts";

/**
 * Runs a body that was not given its test's context.
 *
 * @param host The top-level test that is running.
 */
export function runWithoutContext(
  session: Session,
  { body, options, self, args }: Invocation,
  host: RunningTest | undefined,
): unknown {
  if (options?.name === undefined && !session.blindness) {
    throw new TracelockError(
      "traced() cannot tell which test this is, since it was not given the test's context. "
        + "Pass the context on, or name the entry with traced(fn, { name }).",
    );
  }
  const test = withPristineBuiltins(() => session.roster.startUnlisted(options?.name ?? "", undefined));
  test.host = host;
  test.postpone = host?.postpone;
  return runTest(session, { test, options, body: () => Reflect.apply(body, self, args) });
}
