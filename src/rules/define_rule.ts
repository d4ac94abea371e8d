import { TracelockError } from "../shared/error.ts";
import { isText } from "../shared/expectations.ts";
import type { Rule, RuleDefinition } from "./types.ts";
import { checkRuleOptions, NAMES } from "./validate.ts";

/**
 * Makes a rule of your own. The built-in ones are made the same way.
 *
 * @example
 * ```ts
 * import { traced } from "tracelock";
 * import { defineRule } from "tracelock/rules";
 *
 * const onlyRepositoriesQuery = defineRule({
 *   name: "only repositories query",
 *   check(flow, report) {
 *     for (const query of flow.calls("postgres *").outside(({ file }) => file.startsWith("src/repositories/"))) {
 *       if (!query.isByTest) report(query, `\`${query.caller?.name}\` queries the database itself`);
 *     }
 *   },
 * });
 *
 * Deno.test("lists orders", traced(() => {}, { rules: [onlyRepositoriesQuery] }));
 * ```
 */
export function defineRule(definition: RuleDefinition): Rule {
  checkRuleOptions("defineRule", definition, {
    name: { expected: "a string that is not empty", accepts: isText },
    subjects: {
      expected: "a list of names or regular expressions",
      accepts: (value) => Array.isArray(value) && value.every(NAMES.accepts),
    },
    check: { expected: "a function", accepts: (value) => typeof value === "function" },
  });
  if (!definition.name || !definition.check) {
    throw new TracelockError(
      "defineRule() needs a `name` and a `check`: defineRule({ name, check(flow, report) {} }).",
    );
  }
  return Object.freeze({ ...definition, check: definition.check.bind(definition), kind: "rule" });
}
