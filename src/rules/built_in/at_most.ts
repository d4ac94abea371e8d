import { isTransaction } from "../../reduce/transactions.ts";
import { TracelockError } from "../../shared/error.ts";
import type { FlowCall, Names, Rule, WithinOptions } from "../types.ts";
import { checkPattern, checkRuleOptions, NAMES } from "../validate.ts";
import { define, spoken, written } from "./kit.ts";

/** Such calls run no more often than `limit`: in the test, or in each of the calls that `within` names. */
export function atMost(limit: number, names: Names, options: WithinOptions = {}): Rule {
  if (!Number.isInteger(limit) || limit < 0) {
    throw new TracelockError(
      `atMost() takes a whole number first, as in atMost(5, "postgres *"), not ${written(limit)}.`,
    );
  }
  checkPattern("atMost()", names);
  checkRuleOptions("atMost", options, { within: NAMES });
  const { within } = options;
  return define("atMost", [limit, names], options, {
    subjects: [...limit > 0 ? [names] : [], ...within ? [within] : []],
    check(flow, report): void {
      // The line of a transaction is no call of its own, unless it is what is counted.
      const isOnlyTransactions = [names].flat().every((name) => /transaction/.test(`${name}`));
      for (const scope of within ? flow.calls(within) : [flow]) {
        if (scope.count(names) <= limit) continue;
        const calls = [...scope.calls(names)].filter((call) => isOnlyTransactions || !isTransaction(call));
        const count = calls.reduce((sum, { times }) => sum + times, 0);
        if (count <= limit) continue;
        const busiest = calls.reduce((most, call) => call.times > most.times ? call : most);
        const who = scope === flow ? "The test" : `\`${(scope as FlowCall).name}\``;
        report(
          busiest,
          `${who} makes ${count} ${count === 1 ? "call" : "calls"} of ${
            spoken(names)
          }, and may make ${limit}`,
        );
      }
    },
  });
}
