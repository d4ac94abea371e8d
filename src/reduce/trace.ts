// The call tree that everything after the recorder works on. Steps are immutable, and equal subtrees are
// usually one object, so a trace of millions of calls can be small.

import { Hasher } from "../shared/hash.ts";
import { upsert } from "../shared/upsert.ts";

/** One line of a trace, with whatever hangs under it. */
export type Step = Call | Repeat | Wait;

/** A call, and the steps that it took. */
export interface Call {
  /**
   * A function of the project; an effect, such as a request or a query; a method of a spied object; or a task:
   * async work that a function which is not shown ran beside its caller, or the rounds of a poll.
   */
  readonly kind: "function" | "effect" | "spy" | "task";
  /**
   * `Cart.total`, `map callback`, `fetch GET https://example.com/`. Empty for a task, unless it is
   * `timed rounds`, which holds each kind of `first round`, `one round` and `last round` once, or `pending timer`.
   */
  readonly name: string;
  /** From the project root. Empty for all but functions. */
  readonly file: string;
  /** The caller waited for this call before it went on. */
  readonly awaited: boolean;
  /** The caller returned this call's promise, for its own caller to wait on. */
  readonly returned: boolean;
  /**
   * The caller went on, and waited for this call afterwards: 1 for the next wait that joins any call, 2 for the one
   * after that. A function that does not wait itself has left that to its caller. 0 if nothing of the kind.
   */
  readonly joined: number;
  /** It is a generator that goes on from a `yield`. */
  readonly resumed: boolean;
  /**
   * For a statement, where its place in the tree would mislead: it ran `outside` the transaction that it stands
   * under, or `inside` one although it stands under none.
   */
  readonly transaction: "inside" | "outside" | undefined;
  /** It came from the event loop, and hangs under the call that scheduled it. */
  readonly later: boolean;
  /** It was still waiting when the test ended. */
  readonly unfinished: boolean;
  /** The class of the error that it threw, or was rejected with. */
  readonly throws: string | undefined;
  /** Its arguments, when `values` is on. */
  readonly args: string | undefined;
  /** Its result, when `values` is on. */
  readonly result: string | undefined;
  /** What it did, in order. */
  readonly steps: readonly Step[];
  /** Equal for equal subtrees. */
  readonly hash: number;
}

/** Steps that were taken several times in a row. */
export interface Repeat {
  /** Tells a repeat from other steps. */
  readonly kind: "repeat";
  /** How many rounds: two or more. */
  readonly count: number;
  /** The steps of one round. */
  readonly steps: readonly Step[];
  /** Equal for equal subtrees. */
  readonly hash: number;
}

/** An `await` of something other than the call just before it, or the `return` of such a promise. */
export interface Wait {
  /** Tells a wait from other steps. */
  readonly kind: "wait";
  /** `Promise.all` or one of its kin; `joined` for earlier calls; `return` for a promise that is handed on; or empty. */
  readonly on: string;
  /** Always empty. */
  readonly steps: readonly Step[];
  /** Equal for equal waits. */
  readonly hash: number;
}

/** An arm of an `if`, `?:`, `switch` or `catch` that a test entered. */
export interface Arm {
  /** The named function that the arm is in. */
  readonly name: string;
  /** That function's file. */
  readonly file: string;
  /** The condition and the side taken: `if (cart.coupon) then`. */
  readonly label: string;
  /** Recognises the arm by its body when its condition is reworded. */
  readonly mark: string;
}

/** Recognises a function's code once it has been renamed, extracted or inlined. It is no part of the flow. */
export interface CodeMark {
  /** The function's name. */
  readonly name: string;
  /** Its file. */
  readonly file: string;
  /** Starts with six hexadecimal digits: a hash of its operations, in order. */
  readonly mark: string;
}

/** What one test did. */
export interface Trace {
  /** The options that shaped it, where they are not the defaults. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The test's own calls. */
  readonly steps: readonly Step[];
  /** Sorted by file, function and label. */
  readonly arms: readonly Arm[];
  /** For the functions of the trace, sorted by file and name. Only a trace that is or could be stored has them. */
  readonly code?: readonly CodeMark[];
  /** The revision of the recorder that made it, from the second on. Only a trace that is or could be stored has it. */
  readonly revision?: number;
}

export const NO_STEPS: readonly Step[] = [];

export function call(
  fields: { [Field in keyof Call]?: Call[Field] | undefined },
  steps: readonly Step[] = fields.steps ?? NO_STEPS,
): Call {
  const { kind = "function", name = "", file = "", throws, args, result } = fields;
  const { awaited = false, returned = false, later = false, unfinished = false } = fields;
  const { joined = 0, resumed = false, transaction } = fields;
  const place = transaction === undefined ? 0 : transaction === "inside" ? 1 : 2;
  const hasher = hasherOf(kind, name, file).text(throws).text(args).text(result).word(
    +awaited | +later << 1 | +unfinished << 2 | +returned << 3 | +resumed << 4 | place << 5 | joined << 7,
  );
  return {
    kind,
    name,
    file,
    awaited,
    returned,
    joined,
    resumed,
    transaction,
    later,
    unfinished,
    throws,
    args,
    result,
    steps,
    hash: hashSteps(steps, hasher),
  };
}

/** How the hash of a function's calls starts, by its file and name. Those are most of what there is to hash. */
const starts = new Map<string, Map<string, Hasher>>();

function hasherOf(kind: Call["kind"], name: string, file: string): Hasher {
  const known = kind === "function" && starts.get(file)?.get(name);
  if (known) return known.fork();
  const hasher = new Hasher().word(kind.charCodeAt(0)).text(name).text(file);
  if (kind === "function") upsert(starts, file, () => new Map()).set(name, hasher.fork());
  return hasher;
}

export function repeat(count: number, steps: readonly Step[]): Repeat {
  return { kind: "repeat", count, steps, hash: hashSteps(steps, new Hasher().word(1).integer(count)) };
}

export function wait(on = ""): Wait {
  return { kind: "wait", on, steps: NO_STEPS, hash: new Hasher().word(2).text(on).finish() };
}

export function hashSteps(steps: readonly Step[], hasher: Hasher = new Hasher()): number {
  for (let i = 0; i < steps.length; i++) hasher.integer(steps[i]!.hash);
  return hasher.finish();
}

export function isCall(step: Step): step is Call {
  return step.kind !== "repeat" && step.kind !== "wait";
}

/** Orders text the same way in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
