import { TracelockError } from "../shared/error.ts";
import {
  checkOptions,
  EXCEPTIONS,
  type Expectation,
  isDictionary,
  isText,
  show,
} from "../shared/expectations.ts";

const isName = (value: unknown): boolean => isText(value) || value instanceof RegExp;

export const NAMES: Expectation = {
  expected: "a name, a regular expression or a list of those",
  accepts: (value) => isName(value) || Array.isArray(value) && value.length > 0 && value.every(isName),
};

export function checkPattern(receiver: string, pattern: unknown): void {
  if (!NAMES.accepts(pattern)) {
    throw new TracelockError(`${receiver} takes ${NAMES.expected}, not ${show(pattern)}.`);
  }
}

/** @param own The options that it has beside `except`. */
export function checkRuleOptions(
  rule: string,
  options: unknown,
  own: Record<string, Expectation> = {},
): void {
  if (!isDictionary(options) || options instanceof RegExp) {
    throw new TracelockError(`${rule}() takes an object of options, not ${show(options)}.`);
  }
  checkOptions(rule, options, { ...own, except: EXCEPTIONS });
}
