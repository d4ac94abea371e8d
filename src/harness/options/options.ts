import type { Adapter } from "../../adapters/adapter.ts";
import type { FailOn } from "../../diff/impact.ts";
import type { Reporter } from "../../report/reporter.ts";
import type { Exceptions, Rule } from "../../rules/types.ts";

/** What to record. Each can be set in the configuration, and again for one test. */
export interface TraceOptions {
  /**
   * The modules to trace: globs from the project root, such as `src` or `../core`, or names of npm packages. By default, the project's own
   * modules less tests, test helpers and dependencies. For one test it can only narrow what the configuration
   * traces.
   */
  include?: readonly string[];
  /** Modules to leave out: globs from the project root. */
  exclude?: readonly string[];
  /** Calls to leave out, by name, with `*` for any text. What they call moves up. */
  ignore?: readonly (string | RegExp)[];
  /** The deepest level of calls to keep. The test's own calls are level 1. */
  depth?: number;
  /**
   * `"modules"` keeps only calls that cross a file boundary, so that a refactor inside a file is not drift.
   * `"effects"` keeps only the test's own calls, effects and spied methods, so that none is.
   */
  scope?: "all" | "modules" | "effects";
  /** Calls that stay under any `scope` or `depth`, named as in `ignore`. */
  keep?: readonly (string | RegExp)[];
  /** `"ignore"` treats 3 rounds of a loop and 30 alike. */
  counts?: "exact" | "ignore";
  /** Compare the branch arms entered. On by default, unless `scope` leaves calls out. */
  branches?: boolean;
  /** Record requests, file access, subprocesses and queries. On by default. */
  effects?: boolean;
  /** Objects from outside the project whose method calls to record, under the names given here. */
  spy?: Readonly<Record<string, object>>;
  /** Record arguments and results. Off by default. */
  values?: boolean;
  /** More to mask. A string is a parameter or property name; a pattern also matches in strings. Both match in effects. */
  redact?: readonly (string | RegExp)[];
  /** How large a trace may grow before its test fails. */
  limits?: Partial<Limits>;
}

/** Bounds that keep a runaway trace or a hostile file from filling the memory. */
export interface Limits {
  /** The most steps that a trace may hold once its repeats are folded. 2,000,000 by default. */
  size: number;
  /** The deepest that calls may nest. 50,000 by default. */
  depth: number;
  /** The most bytes that a snapshot or a gzip file may unpack to. 256 MiB by default. */
  bytes: number;
}

/** What makes a test fail. These do not shape its snapshot. */
export interface CheckOptions {
  /** The least impact that fails. With `"flow"`, a refactor passes. `"any"` by default. */
  failOn?: FailOn;
  /** What must hold whatever the snapshot says, from `tracelock/rules`. A test's add to the configuration's. */
  rules?: readonly Rule[];
  /** `false` checks the rules alone, and neither compares nor writes a snapshot. */
  snapshot?: boolean;
}

/** The options of one test. Its steps inherit them, all but `name`. */
export interface TestOptions extends TraceOptions, CheckOptions {
  /** The snapshot entry's name, in place of the test's. */
  name?: string;
  /** The rules that this test is let off, each with the reason: `{ noNPlusOne: "The importer goes row by row" }`. */
  except?: Exceptions;
}

/** The options of a project. */
export interface Config extends TraceOptions, CheckOptions {
  /** Trace every test, with no `traced()` and no edit. */
  all?: boolean;
  /** npm packages, or paths in them as they are imported. The calls that enter them are recorded, and no more. */
  libraries?: readonly string[];
  /** Effects of your own, beside the built-in ones. See `defineAdapter`. */
  adapters?: readonly Adapter[];
  /** Trace the project's code inside these too. What it does there stands under the call that caused it. */
  follow?: readonly ("workers" | "processes")[];
  /** What no notice is to be given about, as the notice spells it: `"nodemailer"`, `"../core"`, `"ignore:log"`. */
  acknowledge?: readonly string[];
  /** Built-in reporters by name, as `"html"` or `"html=report.html"`, and objects that implement `Reporter`. */
  reporters?: readonly (string | Reporter)[];
}

export const DEFAULT_LIMITS: Limits = { size: 2_000_000, depth: 50_000, bytes: 256 * 1024 * 1024 };

/** `inner` over `outer`. An option set to undefined counts as not set. Rules and exceptions add up. */
export function mergeOptions<T extends TestOptions>(outer: TestOptions, inner: T): T {
  const given = Object.fromEntries(Object.entries(inner).filter(([, value]) => value !== undefined));
  return {
    ...{ ...outer, ...given } as T,
    limits: { ...outer.limits, ...inner.limits },
    rules: [...new Set([...outer.rules ?? [], ...inner.rules ?? []])],
    except: { ...outer.except, ...inner.except },
  };
}
