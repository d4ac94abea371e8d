import { isAdapter } from "../adapters/adapter.ts";
import { FAIL_ON } from "../diff/impact.ts";
import { TracelockError } from "../shared/error.ts";
import { nearest } from "../shared/nearest.ts";
import {
  type CheckOptions,
  type Config,
  DEFAULT_LIMITS,
  type TestOptions,
  type TraceOptions,
} from "./options.ts";

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const listOf = (expected: string, accepts: Rule["accepts"]): Rule => ({
  expected: `a list of ${expected}`,
  accepts: (value) => Array.isArray(value) && value.every(accepts),
});
const oneOf = (...choices: string[]): Rule => ({
  expected: choices.map((choice) => `"${choice}"`).join(" or "),
  accepts: (value) => choices.includes(value as string),
});

const FLAG: Rule = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
const COUNT: Rule = {
  expected: "a whole number from 1 up",
  accepts: (value) => value === Infinity || Number.isInteger(value) && value as number > 0,
};
const GLOBS = listOf("globs, such as [\"src/**\"]", isText);
const PATTERNS = listOf("strings or regular expressions", (item) => isText(item) || item instanceof RegExp);

const TRACE_RULES: Record<keyof TraceOptions, Rule> = {
  include: {
    expected: `${GLOBS.expected}, and not empty`,
    accepts: (value) => GLOBS.accepts(value) && (value as unknown[]).length > 0,
  },
  exclude: GLOBS,
  ignore: PATTERNS,
  depth: COUNT,
  scope: oneOf("all", "modules"),
  counts: oneOf("exact", "ignore"),
  branches: FLAG,
  effects: FLAG,
  spy: {
    expected: "an object of objects, such as { db }",
    accepts: (value) => isObject(value) && Object.values(value).every((target) => Object(target) === target),
  },
  values: FLAG,
  redact: PATTERNS,
  limits: { expected: "an object, such as { size: 5_000_000 }", accepts: isObject },
};

const CHECK_RULES: Record<keyof CheckOptions, Rule> = {
  failOn: oneOf(...FAIL_ON),
};

const TEST_RULES: Record<keyof TestOptions, Rule> = {
  ...TRACE_RULES,
  ...CHECK_RULES,
  name: { expected: "a string that is not empty", accepts: isText },
};

const CONFIG_RULES: Record<keyof Config, Rule> = {
  ...TRACE_RULES,
  ...CHECK_RULES,
  all: FLAG,
  libraries: listOf("npm packages, such as [\"zod\"]", isText),
  adapters: listOf("adapters, as defineAdapter() makes them", isAdapter),
  reporters: listOf(
    "names, or objects with onTest or onRun",
    (item) =>
      isText(item)
      || isObject(item) && ["onTest", "onRun"].some((hook) => typeof Reflect.get(item, hook) === "function"),
  ),
};

const RULES = { setup: CONFIG_RULES, traced: TEST_RULES, record: TRACE_RULES };
const LIMIT_RULES = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, COUNT]));

/** Refuses an unknown or mistyped option. Type checking is often off where tests run. */
export function validateOptions(receiver: keyof typeof RULES, options: unknown): void {
  if (!isObject(options)) {
    throw new TracelockError(`${receiver}() takes an object of options, not ${show(options)}.`);
  }
  for (const name of Object.keys(options)) {
    const home = name === "name" ? "traced" : "setup";
    if (Object.hasOwn(RULES[receiver], name) || !Object.hasOwn(RULES[home], name)) continue;
    throw new TracelockError(`${receiver}() has no option "${name}". It belongs in ${home}().`);
  }
  check(receiver, options, RULES[receiver], "");
  check(receiver, (options as TraceOptions).limits ?? {}, LIMIT_RULES, "limits.");
}

function check(receiver: string, options: object, rules: Record<string, Rule>, prefix: string): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const suggestion = prefix + nearest(name, Object.keys(rules));
      throw new TracelockError(
        `${receiver}() has no option "${prefix}${name}". Did you mean "${suggestion}"?`,
      );
    }
    const { accepts, expected } = rules[name]!;
    if (value === undefined || accepts(value)) continue;
    throw new TracelockError(
      `The option "${prefix}${name}" of ${receiver}() must be ${expected}, not ${show(value)}.`,
    );
  }
}

function show(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (typeof value === "function") return "a function";
  return typeof value === "string" ? JSON.stringify(value) : isObject(value) ? "that object" : String(value);
}
