// How options are checked, whoever takes them.

import { TracelockError } from "./error.ts";
import { nearest } from "./nearest.ts";

export interface Expectation {
  expected: string;
  accepts(value: unknown): boolean;
}

export const isDictionary = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);
export const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
export const listOf = (expected: string, accepts: Expectation["accepts"]): Expectation => ({
  expected: `a list of ${expected}`,
  accepts: (value) => Array.isArray(value) && value.every(accepts),
});
export const oneOf = (...choices: string[]): Expectation => ({
  expected: choices.map((choice) => `"${choice}"`).join(" or "),
  accepts: (value) => choices.includes(value as string),
});

export const RULES: Expectation = listOf(
  "rules from \"tracelock/rules\", such as [noNPlusOne()]",
  (item) => isDictionary(item) && Reflect.get(item, "kind") === "rule",
);

export const EXCEPTIONS: Expectation = {
  expected: "an object with a reason for each name, such as { importRows: \"It goes row by row\" }",
  accepts: (value) =>
    isDictionary(value) && !(value instanceof RegExp)
    && Object.values(value).every((reason) => typeof reason === "string" && reason.trim() !== ""),
};

export function checkOptions(
  receiver: string,
  options: object,
  known: Record<string, Expectation>,
  prefix = "",
): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(known, name)) {
      const suggestion = prefix + nearest(name, Object.keys(known));
      throw new TracelockError(
        `${receiver}() has no option "${prefix}${name}". Did you mean "${suggestion}"?`,
      );
    }
    const { accepts, expected } = known[name]!;
    if (value === undefined || accepts(value)) continue;
    throw new TracelockError(
      `The option "${prefix}${name}" of ${receiver}() must be ${expected}, not ${show(value)}.`,
    );
  }
}

export function show(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (typeof value === "function") return "a function";
  if (value instanceof RegExp) return String(value);
  return typeof value === "string"
    ? JSON.stringify(value)
    : isDictionary(value)
    ? "that object"
    : String(value);
}
