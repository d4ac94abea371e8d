import type { Call } from "../reduce/trace.ts";
import type { Impact } from "./impact.ts";

/** A function, an effect or a spied method. */
export interface Callee {
  /** Which of the three it is. */
  kind: Exclude<Call["kind"], "task">;
  /** As in the snapshot. */
  name: string;
  /** From the project root. Empty for all but functions. */
  file: string;
  /** Where the function is now, if it still exists and its source was at hand. */
  line?: number;
}

/** How a caller runs a call. */
export type Timing = "awaited" | "returned" | "unawaited" | "concurrent" | "later";

/** An effect or a spied method that used to run at most once, and now runs once for each item. */
export interface NPlusOne {
  /** The query, request or the like. */
  callee: Callee;
  /** How often it now runs in the test. */
  times: number;
}

/** What a sentence must add to be true of a call that has come or gone. */
export interface Circumstances {
  /** The caller does not make the call itself, but leaves it to be made later. */
  later?: true;
  /** It holds for only some of the times that the caller ran. */
  partly?: true;
  /** The callee makes calls that the caller makes itself on the other side, but its code is not known to be the same. */
  wraps?: true;
}

/** What differs, by type. `caller` is null where it is the test itself. */
export type ChangeDetail =
  | { type: "added"; caller: Callee | null; callee: Callee; times: number; nPlusOne?: NPlusOne }
    & Circumstances
  | { type: "removed"; caller: Callee | null; callee: Callee; times: number } & Circumstances
  | { type: "count"; caller: Callee | null; callee: Callee; was: number; now: number; nPlusOne?: NPlusOne }
  /** The call has come into the rounds of a poll or an interval, or has left them. */
  | { type: "repetition"; caller: Callee | null; callee: Callee; repeats: boolean }
  /** `callee` now comes before `overtaken`. Both are absent where no one pair tells the story. */
  | { type: "reordered"; caller: Callee | null; callee?: Callee; overtaken?: Callee }
  | { type: "moved"; caller: Callee | null; callee: Callee; from: Callee | null; later?: true }
  /** A statement has taken the place of one much like it, as when it has lost its WHERE. */
  | { type: "rewritten"; caller: Callee | null; callee: Callee; was: Callee }
  /** A statement has left its transaction, or has joined one. */
  | { type: "transaction"; caller: Callee | null; callee: Callee; inside: boolean }
  /** The function has another name, or another file. */
  | { type: "renamed"; callee: Callee; was: Callee }
  /** Code of `caller` is now in `callee`. */
  | { type: "extracted"; caller: Callee; callee: Callee }
  /** The code of `callee` is now in `caller`. */
  | { type: "inlined"; caller: Callee; callee: Callee }
  /** The function does the same by other control flow. */
  | {
    type: "restructured";
    caller: Callee;
    how: "branches" | "loop to callback" | "callback to loop" | "loops";
  }
  /** The class of the error thrown, or null for a return. `partly` if only some of its calls have changed so. */
  | { type: "outcome"; callee: Callee; was: string | null; now: string | null; partly?: true }
  /** With no `callee`, the caller waits in other places, for something that is not in the trace. */
  | { type: "awaiting"; caller: Callee | null; callee?: Callee; was?: Timing; now?: Timing }
  | { type: "branch"; caller: Callee; label: string; entered: boolean }
  | { type: "value"; callee: Callee; of: "args" | "result"; was: string | null; now: string | null }
  /** The snapshot was recorded with another option. Null stands for the default. */
  | { type: "options"; option: string; was: unknown; now: unknown };

/** One way in which a test's flow differs from its snapshot. */
export type Change = ChangeDetail & {
  /** How much it matters. Only a change that is made by hand can lack it, and then counts as `flow`. */
  impact?: Impact;
  /** One sentence, with names between backticks. */
  summary: string;
  /** Equal for the same change in different tests, whatever the counts and values. */
  cause: string;
  /** The line to look at, where it is known. */
  location?: { file: string; line: number };
  /** Under `compare`, for an edit that has only the shape of a refactor: the first thing that differs beside that. */
  difference?: string;
};

/** What is known of the code as it is now. */
export interface Sources {
  /** The line of a function, or of one of its arms. Undefined if no loaded module has it. */
  lineOf(name: string, file: string, arm?: string): number | undefined;
}

export function calleeOf({ kind, name, file }: Call): Callee {
  return { kind: kind as Callee["kind"], name, file };
}

/** The same for all calls of one function, and empty for the test. */
export function keyOf(callee: Pick<Call, "kind" | "name" | "file"> | null | undefined): string {
  return callee ? `${callee.kind}\0${callee.file}\0${callee.name}` : "";
}

/** The key of a function, or of the one that has an arm. */
export function functionKey({ name, file }: Pick<Callee, "name" | "file">): string {
  return keyOf({ kind: "function", name, file });
}

export function isAnonymous({ kind, name }: Pick<Call, "kind" | "name">): boolean {
  return kind === "function" && /(?:^| )(?:callback|closure)$/.test(name);
}

/** All that a change names, in the order of its fields. */
export function partiesOf(change: ChangeDetail): Callee[] {
  return Object.values(change).filter((part): part is Callee => (part as Callee | null)?.kind !== undefined);
}

/** Whether a change is in the calls that a test makes itself, and so most likely an edit of the test. */
export function isTestsOwn(change: ChangeDetail): boolean {
  return "caller" in change && change.caller === null;
}
