// What the built-in rules share. They use nothing of a flow that a user's own rule could not.

import { defineRule } from "../define_rule.ts";
import type { FlowCall, Names, Rule, RuleDefinition, RuleOptions } from "../types.ts";

const builtIn = new WeakSet<Rule>();

/** Such a rule runs none of the project's code. */
export function isBuiltIn(rule: Rule): boolean {
  return builtIn.has(rule);
}

export function define(
  maker: string,
  args: unknown[],
  { except, ...options }: RuleOptions,
  definition: Omit<RuleDefinition, "name">,
): Rule {
  const given = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${written(value)}`
  );
  const name = `${maker}(${
    [...args.map(written), ...given.length > 0 ? [`{ ${given.join(", ")} }`] : []].join(", ")
  })`;
  const rule = defineRule({ name, ...except && { except }, ...definition });
  builtIn.add(rule);
  return rule;
}

/** As it would be in the source. */
export function written(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(written).join(", ")}]`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

export function spoken(names: Names): string {
  return [names].flat().map((name) => `\`${name}\``).join(" or ");
}

/** The function to blame for a call. */
export function makerOf({ path }: FlowCall): string {
  const maker = path.slice(0, -1).findLast(({ kind }) => kind === "function");
  return maker ? `\`${maker.name}\`` : "The test";
}

export function does(call: FlowCall): string {
  return `${makerOf(call)} ${call.kind === "effect" ? "runs" : "calls"} \`${call.name}\``;
}
