// What the instrumenter and the recorder agree on. Nothing here loads the parser.

import type { Operands } from "./operands.ts";
import type { RuleFacts } from "./rule_facts.ts";

/**
 * - `traced`: its functions appear in traces.
 * - `hidden`: a test or a helper, which only gives calls their order.
 * - `library`: a call that enters it appears, and nothing of its insides.
 */
export type Role = "traced" | "hidden" | "library";

/** A function with probes in it. */
export interface FunctionSite extends RuleFacts {
  kind: "function";
  name: string;
  /** For a local function, its name less its owner. */
  shortName?: string;
  /** For an anonymous function, the named one around it. */
  owner: string;
  line: number;
  async: boolean;
  generator: boolean;
  isAccessor: boolean;
  /** Parameter names, so that secrets can be masked. */
  params: string[];
  /** How its calls are ordered when they come from the event loop. */
  ordering: Ordering;
  /** The statement in which it is written as an argument, or 0. */
  statement: number;
  /** Where it does nothing but wait for one other function: the name of that one, or `TIMER`. */
  soleWait?: string;
  /** Its `Operation`s as JSON, which few runs need to parse. Only for a function that traces show. */
  operations?: string;
}

/**
 * One thing that code does, less its operands: `push()`, `===`, `throw`, `.total=`. Moving code into a function or
 * out of one leaves these as they are, and in their order.
 */
export type Operation = string | Invocation | Fork | Enclosure | Note;

/** Stands among the operations, and says how control and values pass between them. */
export type Note =
  /** A `return`, a `break` or a `continue` is a jump to the label with the same `id`. */
  | { note: "jump" | "label"; id: number }
  | { note: "enters try" | "leaves try" }
  /** A value other than a call's is returned. It is `pure` if computing it does nothing else. */
  | { note: "result"; use: Use; isPure: boolean }
  /** A parameter is assigned to. */
  | { note: "assigns"; parameter: number };

/**
 * What becomes of a value, where it is not simply used: it is `unused`, it is `returned`, or it is `passed` on as the
 * result of a closure.
 */
export type Use = "unused" | "returned" | "passed";

export function isNote(operation: Operation | undefined): operation is Note {
  return typeof operation === "object" && "note" in operation;
}

export interface Invocation {
  /** `push()`, `new Error()` */
  word: string;
  /** Absent for a call that a method such as `map` makes. */
  operands?: Operands;
  use?: Use | undefined;
  /** The indexes of the arguments that are variables which are needed afterwards, and not given the call's result. */
  live?: number[] | undefined;
}

/**
 * Starts an operation that only makes or reads a value: `~.length`, `~{ok,body}`. Such a one moves about as an
 * argument, so it counts only in a function that has no other.
 */
export const PASSIVE = "~";

/** All the operations of a function that has none. They cannot have moved anywhere. */
export const STUB = "stub";

/** An `if`, a `?:`, a `case`, or the test of a `filter`. */
export interface Fork {
  /** Where it starts in its module. Absent if it has no arms. */
  at?: number;
  test: Operation[];
  /** The ways to write the opposite test. */
  opposites: Operation[][];
  then: Operation[];
  /** After a `then` that leaves its block, this includes the rest of the block. */
  otherwise: Operation[];
  /** `else` has an arm, `or` is exclusive but has none, and `and` goes on after `then`. */
  joint: "else" | "or" | "and";
  /** Nothing follows it in its function or its round, so it might as well leave. */
  isLast: boolean;
}

/** A loop or a closure: a body that stands in one place, and may run any number of times. */
export interface Enclosure {
  /** `loop`, or the methods that take its place: `map`, `filter.forEach`. Also `while` and `closure`. */
  form: string;
  body: Operation[];
  /** The items are the receiver. */
  operands?: Operands;
}

/** Follows a method in a `form` when it is given a function by name, so that no callback of its own runs. */
export const BY_NAME = "&";

/** The methods whose callbacks are loops in all but syntax. */
export const LOOP_METHODS: readonly string[] = [
  "forEach",
  "map",
  "filter",
  "reduce",
  "some",
  "every",
  "find",
  "findIndex",
  "flatMap",
];

/**
 * - `declared`: by what the calls did, since declarations may be moved freely.
 * - `inline`: by position first, which is the order in which the closures were made.
 * - `listener`: the same, and always under the call that made it. Who emits an event is a matter of timing.
 * - `stream`: by position, then as they came. A stream calls back in order, but at a time of its choosing.
 * - `test`: a test or a hook, which format 1 left as they came.
 */
export type Ordering = "declared" | "inline" | "listener" | "stream" | "test";

/** One arm of an `if`, `?:`, `switch` or `catch`. */
export interface ArmSite {
  kind: "arm";
  owner: string;
  line: number;
  /** The condition and the side taken: `if (cart.coupon) then`. */
  label: string;
  /** Recognises the arm by its body when the condition is reworded. */
  mark: string;
  /** The `at` of its `Fork`. */
  fork?: number;
}

export type Site = FunctionSite | ArmSite;

export interface InstrumentedModule {
  code: string;
  /** The global through which `code` reaches the probes. */
  probesName: string;
  sites: Site[];
}

/** An instrumented module that has been loaded. */
export interface ProbedModule {
  /** Its name in snapshots. */
  file: string;
  path: string;
  role: Role;
  /** The code that V8 runs, ending in its source map. */
  code: string;
}

/** Ends a module that has a source map, and says where that is. */
export const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;

/** Stands in the code for the module's first site id, which is known only when it loads. */
export function siteBasePlaceholder(probesName: string): string {
  return `${probesName}_base`;
}

/**
 * What an `await` waits for. `call` is the call written after it, `value` a variable or property, and
 * `other` anything else.
 */
export const WAIT_FORMS = [
  "other",
  "call",
  "value",
  "Promise.all",
  "Promise.allSettled",
  "Promise.any",
  "Promise.race",
] as const;

export type WaitForm = typeof WAIT_FORMS[number];

/**
 * How the rounds of the loop around an `await` are counted. A loop over items needs no telling: it is `none`.
 *
 * - `working`: each round counts.
 * - `timed`: timing decides how many there are, as with the chunks of a stream, so only calls count.
 * - `sleeping`: the loop does nothing but sleep, so only its last round counts.
 */
const LOOPS = ["none", "working", "timed", "sleeping"] as const;

export type Loop = typeof LOOPS[number];

/** The code of a `yield`, which leaves no mark in the trace. */
export const NO_WAIT = 0;

/** Codes run from 1 to this. */
export const LAST_WAIT = WAIT_FORMS.length * LOOPS.length;

export function waitCode(form: WaitForm, loop: Loop): number {
  return 1 + WAIT_FORMS.indexOf(form) * LOOPS.length + LOOPS.indexOf(loop);
}

/** Comes before a loop that is `sleeping`. No `await` has this code. */
export const POLL: number = waitCode("value", "sleeping");

/** What each code stands for, from code 1 on. */
export const WAITS: readonly { form: WaitForm; loop: Loop }[] = WAIT_FORMS
  .flatMap((form) => LOOPS.map((loop) => ({ form, loop })));

/** Stands for the name of any function that is known to sleep. */
export const TIMER = "setTimeout";

/** The kinds of timer. A greater number is that of a timeout which sets itself again. */
export const ONCE = 1;
export const INTERVAL = 2;

/** Set in the id of a statement that has a closure among its arguments. */
export const HANDS_CLOSURE = 1;
