import { forbiddenBy } from "../idle.ts";
import type { Names, Rule, WithinOptions } from "../types.ts";
import { checkPattern, checkRuleOptions, NAMES } from "../validate.ts";
import { define, does, spoken } from "./kit.ts";

/** No such call happens: anywhere, or under the calls that `within` names. */
export function never(names: Names, options: WithinOptions = {}): Rule {
  checkPattern("never()", names);
  checkRuleOptions("never", options, { within: NAMES });
  const { within } = options;
  const rule = define("never", [names], options, {
    // That the call itself is never made is the point.
    subjects: within ? [within] : [],
    check(flow, report): void {
      for (const call of within ? flow.calls(names).within(within) : flow.calls(names)) {
        report(call, `${does(call)}${within ? ` within ${spoken(within)}` : ""}`);
      }
    },
  });
  forbiddenBy.set(rule, names);
  return rule;
}
