// What a rule is, and what it is given. It is public, so a member may be added but never changed or taken away.

/** What a call is, wherever it was made. */
export interface CallInfo {
  /** A function of the project's, an effect, or a method of a spied object. */
  readonly kind: "function" | "effect" | "spy";
  /** As in a snapshot: `Cart.total`, `postgres transaction`, `serve POST /orders`. */
  readonly name: string;
  /** From the project root. Empty for all but functions. */
  readonly file: string;
  /** The class of the error that it threw, or that its promise was rejected with. */
  readonly throws: string | undefined;
  /** It may go on after it has returned. */
  readonly isAsync: boolean;
  /** It is a statement, and its connection was in a transaction that the test began. */
  readonly isInTransaction: boolean;
  /** Its arguments, when `values` is on and the snapshot keeps the call. */
  readonly args: string | undefined;
  /** Its result, likewise. For a request that was served, always its status. */
  readonly result: string | undefined;
}

/** Names as in `ignore`: with `*` for any text, a regular expression, or a list of those. */
export type Names = string | RegExp | readonly (string | RegExp)[];

/** Picks calls, by name or by a function. */
export type Pattern = Names | ((call: CallInfo) => boolean);

/** All that a test did, or that one call did. Loops stay folded, so no question costs more for a longer one. */
export interface Flow {
  /** The calls that match, at any depth. With no pattern, all. */
  calls(pattern?: Pattern): Calls;
  /** How often calls that match ran in it. Quicker than `calls(pattern).count`. */
  count(pattern: Pattern): number;
  /** The calls that it made itself. */
  readonly callees: readonly FlowCall[];
}

/** A call in its place. Equal calls of equal callers are one, with the path of the first. */
export interface FlowCall extends CallInfo, Flow {
  /** How often it ran in one run of the flow that was asked. */
  readonly times: number;
  /** Undefined for one of the test's own calls. */
  readonly caller: FlowCall | undefined;
  /** From one of the test's own calls down to this one. */
  readonly path: readonly FlowCall[];
  /** The test or one of its helpers made it, perhaps through a library. */
  readonly isByTest: boolean;
  /** It is an asynchronous effect, or waits for one, and nothing waits for it. */
  readonly isFloating: boolean;
  /** Its caller makes it in the rounds of an interval or a poll, and so as often as the clock allows. */
  readonly isPeriodic: boolean;
  /**
   * The most rounds in which one loop or iterating callback of this function ran an effect, at any depth, in any of its
   * calls in the test. It is 0 where each is written out, or an interval or a poll repeats it.
   */
  roundsOf(effect: CallInfo): number;
  /** The line that made the call, or else the function that did. */
  readonly location: { file: string; line: number } | undefined;
}

/** Some calls of a flow, in the order in which they first ran. */
export interface Calls extends Iterable<FlowCall> {
  /** Those that have a matching call among their callers. */
  within(pattern: Pattern): Calls;
  /** Those that have none. */
  outside(pattern: Pattern): Calls;
  /** Those that can start before a matching call has finished without throwing, in this flow and this request. */
  notAfter(pattern: Pattern): Calls;
  /** How often they ran. */
  readonly count: number;
}

/** Names of calls, or of rules, each with the reason why it is let off. */
export type Exceptions = Readonly<Record<string, string>>;

/** What every rule takes. */
export interface RuleOptions {
  /** The rule does not apply to these calls, nor to what they call: `{ "seed*": "Runs once, by hand" }`. */
  except?: Exceptions;
}

/** The options of `never` and `atMost`. */
export interface WithinOptions extends RuleOptions {
  /** Look only under these calls. */
  within?: Names;
}

/** What `defineRule` takes. */
export interface RuleDefinition extends RuleOptions {
  /** For messages, and for a test's `except`. */
  name: string;
  /** What the rule is about. One that no test of a complete run calls is reported. */
  subjects?: readonly Names[];
  /** Runs after each test, and must not be async. `summary` is one sentence, with names between backticks. */
  check(flow: Flow, report: (call: FlowCall, summary: string) => void): void;
}

/** Something that must hold in every test that it is given to. */
export interface Rule extends Readonly<RuleDefinition> {
  /** Tells a rule from a definition that has not been through `defineRule`. */
  readonly kind: "rule";
}
