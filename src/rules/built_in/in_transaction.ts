import { isTransaction } from "../../reduce/transactions.ts";
import type { Names, Rule, RuleOptions } from "../types.ts";
import { checkPattern, checkRuleOptions } from "../validate.ts";
import { define, does } from "./kit.ts";

/** Each such statement runs on a connection that is in a transaction. */
export function inTransaction(names: Names, options: RuleOptions = {}): Rule {
  checkPattern("inTransaction()", names);
  checkRuleOptions("inTransaction", options);
  return define("inTransaction", [names], options, {
    subjects: [names],
    check(flow, report): void {
      for (const call of flow.calls(names)) {
        // What a test puts in the database is not the code under test.
        if (call.isInTransaction || isTransaction(call) || call.isByTest) continue;
        const isUnder = call.path.some(isTransaction);
        if (call.kind === "effect" || !isUnder) {
          report(
            call,
            `${does(call)} ${
              isUnder ? "on another connection than its transaction" : "outside a transaction"
            }`,
          );
        }
      }
    },
  });
}
