// A test's rules. The code that checks them is loaded only for a test that has some.

import { unrecorded } from "../../record/lifecycle.ts";
import { withPristineBuiltins } from "../../record/pristine.ts";
import type { Recording } from "../../record/recording.ts";
import type { TestResult, Violation } from "../../report/report.ts";
import type { ViolationTeller } from "../../rules/message.ts";
import { TracelockError } from "../../shared/error.ts";
import { printable } from "../../shared/terminal.ts";
import { RuleViolationError, withoutStack } from "../drift_error.ts";
import { loadLater } from "../loading/on_demand.ts";
import type { TestOptions } from "../options/options.ts";
import type { Session } from "./session.ts";
import type { Verdict } from "./snapshot_check.ts";

export function hasRules({ settings }: Session, { rules = [] }: TestOptions): boolean {
  return rules.length > 0 && !settings.environment.run?.observe;
}

export async function checkTestRules(
  session: Session,
  recording: Recording,
  options: TestOptions,
  isFinal = false,
): Promise<Pick<Verdict, "violations" | "subjects" | "checkRulesAgain">> {
  const { rules = [], except = {}, snapshot } = options;
  if (!hasRules(session, options)) {
    if (session.settings.environment.run?.observe) return {};
    if (snapshot === false) {
      throw new TracelockError(
        "This test has `snapshot: false` and no rules, so nothing would be checked. Give it `rules`, or a snapshot.",
      );
    }
    if (Object.keys(except).length > 0) (await loadLater("rules/check")).withoutExceptions(rules, except);
    return {};
  }
  const { checkRules, isBuiltIn } = await loadLater("rules/check");
  // A user's rule is project code that was loaded before the hook, and must not be taken for an escape.
  const runsProjectCode = !rules.every(isBuiltIn);
  if (runsProjectCode) await session.machinery!.consultWitness();
  try {
    const { violations, subjects, isProvisional } = unrecorded(() =>
      withPristineBuiltins(() => checkRules(recording, rules, except, isFinal))
    );
    const checkRulesAgain = async (): Promise<Violation[] | undefined> =>
      (await checkTestRules(session, recording, options, true)).violations;
    return {
      ...violations.length > 0 && { violations },
      ...isProvisional && { checkRulesAgain },
      ...session.settings.environment.run && { subjects },
    };
  } finally {
    if (runsProjectCode) await session.machinery!.consultWitness(true);
  }
}

let teller: ViolationTeller | undefined;

const MOST_CHANGES = 8;

export async function violationError(
  { messages, settings }: Session,
  result: TestResult,
): Promise<RuleViolationError> {
  const { name, violations = [], changes } = result;
  teller ??= new (await loadLater("rules/check")).ViolationTeller(messages);
  return withPristineBuiltins(() => {
    const message = settings.environment.run ? teller!.briefMessage(violations) : [
      teller!.message(name, violations),
      ...changes.length > 0
        ? [
          "Its flow has changed too:",
          ...changes.slice(0, MOST_CHANGES).map(({ summary }) => `  ${printable(summary)}`),
        ]
        : [],
      ...changes.length > MOST_CHANGES ? [`  … and ${changes.length - MOST_CHANGES} more`] : [],
    ].join("\n").trimEnd() + "\n";
    return withoutStack(() => new RuleViolationError(message, violations, changes));
  });
}
