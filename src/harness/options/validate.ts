import { isAdapter } from "../../adapters/adapter.ts";
import { FAIL_ON } from "../../diff/impact.ts";
import { TracelockError } from "../../shared/error.ts";
import {
  checkOptions,
  EXCEPTIONS,
  type Expectation,
  isDictionary,
  isText,
  listOf,
  oneOf,
  RULES,
  show,
} from "../../shared/expectations.ts";
import {
  type CheckOptions,
  type Config,
  DEFAULT_LIMITS,
  type TestOptions,
  type TraceOptions,
} from "./options.ts";

const FLAG: Expectation = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
const COUNT: Expectation = {
  expected: "a whole number from 1 up",
  accepts: (value) => value === Infinity || Number.isInteger(value) && value as number > 0,
};
const GLOBS = listOf("globs, such as [\"src/**\"]", isText);
const PATTERNS = listOf("strings or regular expressions", (item) => isText(item) || item instanceof RegExp);

const TRACE: Record<keyof TraceOptions, Expectation> = {
  include: {
    expected: `${GLOBS.expected}, and not empty`,
    accepts: (value) => GLOBS.accepts(value) && (value as unknown[]).length > 0,
  },
  exclude: GLOBS,
  ignore: PATTERNS,
  depth: COUNT,
  scope: oneOf("all", "modules", "effects"),
  keep: PATTERNS,
  counts: oneOf("exact", "ignore"),
  branches: FLAG,
  effects: FLAG,
  spy: {
    expected: "an object of objects, such as { db }",
    accepts: (value) =>
      isDictionary(value) && Object.values(value).every((target) => Object(target) === target),
  },
  values: FLAG,
  redact: PATTERNS,
  limits: { expected: "an object, such as { size: 5_000_000 }", accepts: isDictionary },
};

const CHECK: Record<keyof CheckOptions, Expectation> = {
  failOn: oneOf(...FAIL_ON),
  rules: RULES,
  snapshot: FLAG,
};

const TEST: Record<keyof TestOptions, Expectation> = {
  ...TRACE,
  ...CHECK,
  name: { expected: "a string that is not empty", accepts: isText },
  except: EXCEPTIONS,
};

const CONFIG: Record<keyof Config, Expectation> = {
  ...TRACE,
  ...CHECK,
  all: FLAG,
  libraries: listOf("npm packages, such as [\"zod\"]", isText),
  adapters: listOf("adapters, as defineAdapter() makes them", isAdapter),
  follow: listOf("\"workers\" or \"processes\"", oneOf("workers", "processes").accepts),
  acknowledge: listOf("strings, as a notice spells them", isText),
  reporters: listOf(
    "names, or objects with onTest or onRun",
    (item) =>
      isText(item)
      || isDictionary(item)
        && ["onTest", "onRun"].some((hook) => typeof Reflect.get(item, hook) === "function"),
  ),
};

const OPTIONS = { setup: CONFIG, traced: TEST, record: TRACE };
const LIMITS = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, COUNT]));

/** Refuses an unknown or mistyped option. Type checking is often off where tests run. */
export function validateOptions(receiver: keyof typeof OPTIONS, options: unknown): void {
  if (!isDictionary(options)) {
    throw new TracelockError(`${receiver}() takes an object of options, not ${show(options)}.`);
  }
  for (const name of Object.keys(options)) {
    const home = Object.hasOwn(CONFIG, name) ? "setup" : "traced";
    if (Object.hasOwn(OPTIONS[receiver], name) || !Object.hasOwn(OPTIONS[home], name)) continue;
    throw new TracelockError(`${receiver}() has no option "${name}". It belongs in ${home}().`);
  }
  checkOptions(receiver, options, OPTIONS[receiver]);
  checkOptions(receiver, (options as TraceOptions).limits ?? {}, LIMITS, "limits.");
}
