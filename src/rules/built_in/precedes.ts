import type { Flow, Names, Rule, RuleOptions } from "../types.ts";
import { checkPattern, checkRuleOptions } from "../validate.ts";
import { define, does, spoken } from "./kit.ts";

/**
 * Each `then` starts only after a `first` has finished without throwing, by cause and not by luck. Inside a served
 * request, it must be the same request.
 *
 * @example
 * ```ts
 * import { traced } from "tracelock";
 * import { precedes } from "tracelock/rules";
 *
 * Deno.test("pays", traced(() => {}, { rules: [precedes("authorize", "charge")] }));
 * ```
 */
export function precedes(first: Names, then: Names, options: RuleOptions = {}): Rule {
  checkPattern("precedes()", first);
  checkPattern("precedes()", then);
  checkRuleOptions("precedes", options);
  return define("precedes", [first, then], options, {
    subjects: [then],
    check(flow, report): void {
      const hasFirst = (scope: Flow): boolean => scope.count(first) > 0;
      for (const call of flow.calls(then).notAfter(first)) {
        const request = call.path.findLast(({ name, kind }) =>
          kind === "effect" && name.startsWith("serve ")
        );
        const scope = request ?? flow;
        const fault = !hasFirst(scope)
          ? `with no ${spoken(first)} before it${request && hasFirst(flow) ? " in that request" : ""}`
          : [...scope.calls(first)].every(({ throws }) => throws)
          ? `although ${spoken(first)} has not succeeded`
          : `without waiting for ${spoken(first)} to finish`;
        report(call, `${does(call)} ${fault}`);
      }
    },
  });
}
