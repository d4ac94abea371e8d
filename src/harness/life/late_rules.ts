// A promise that a test has kept may still be awaited by a hook or a later test. Only when the file ends is it known
// to be floating, so such a test passes for now and has its rules checked again then.

import { withPristineBuiltins } from "../../record/pristine.ts";
import { TracelockError } from "../../shared/error.ts";
import { withoutStack } from "../drift_error.ts";
import type { Take } from "./running.ts";
import type { Session } from "./session.ts";
import { type Verdict, withViolations } from "./snapshot_check.ts";
import { violationError } from "./test_rules.ts";

export class LateRules {
  /** By the name of the entry, so that only a test's last attempt counts. */
  readonly #undecided = new Map<string, { take: Take; verdict: Verdict }>();

  /** Takes in a verdict that counts. */
  note(take: Take, verdict: Verdict): void {
    if (verdict.checkRulesAgain) this.#undecided.set(take.key, { take, verdict });
    else this.#undecided.delete(take.key);
  }

  /**
   * Returns the error to fail the file with, if a test turns out to break a rule.
   *
   * @param revise Is given the verdict that replaces such a test's.
   */
  async decide(session: Session, revise: (take: Take, verdict: Verdict) => void): Promise<Error | undefined> {
    const errors: Error[] = [];
    for (const { take, verdict } of withPristineBuiltins(() => [...this.#undecided.values()])) {
      const violations = await verdict.checkRulesAgain!();
      if (!violations || violations.length === verdict.violations?.length) continue;
      const violated = withViolations(verdict, violations);
      withPristineBuiltins(() => revise(take, violated));
      errors[errors.length] = await violationError(session, session.resultOf(take, violated));
    }
    // The command reads the verdicts, and fails the run itself.
    if (errors.length === 0 || session.settings.environment.run?.isQuiet) return undefined;
    const message = withPristineBuiltins(() => errors.map(({ message }) => message).join("\n"));
    return withoutStack(() => new TracelockError(message));
  }
}
