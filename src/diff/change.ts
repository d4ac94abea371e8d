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

/** What differs, by type. `caller` is null where it is the test itself. */
export type ChangeDetail =
  | { type: "added"; caller: Callee | null; callee: Callee; times: number; nPlusOne?: NPlusOne }
  | { type: "removed"; caller: Callee | null; callee: Callee; times: number }
  | { type: "count"; caller: Callee | null; callee: Callee; was: number; now: number; nPlusOne?: NPlusOne }
  /** `callee` now comes before `overtaken`. Both are absent where no one pair tells the story. */
  | { type: "reordered"; caller: Callee | null; callee?: Callee; overtaken?: Callee }
  | { type: "moved"; caller: Callee | null; callee: Callee; from: Callee | null }
  /** A statement has taken the place of one much like it, as when it has lost its WHERE. */
  | { type: "rewritten"; caller: Callee | null; callee: Callee; was: Callee }
  /** A statement has left its transaction, or has joined one. */
  | { type: "transaction"; caller: Callee | null; callee: Callee; inside: boolean }
  /** The function has another name, or another file. */
  | { type: "renamed"; callee: Callee; was: Callee }
  /** The class of the error thrown, or null for a return. */
  | { type: "outcome"; callee: Callee; was: string | null; now: string | null }
  /** With no `callee`, the caller waits in other places, for something that is not in the trace. */
  | { type: "awaiting"; caller: Callee | null; callee?: Callee; was?: Timing; now?: Timing }
  | { type: "branch"; caller: Callee; label: string; entered: boolean }
  | { type: "value"; callee: Callee; of: "args" | "result"; was: string | null; now: string | null }
  /** The snapshot was recorded with another option. Null stands for the default. */
  | { type: "options"; option: string; was: unknown; now: unknown };

/** One way in which a test's flow differs from its snapshot. */
export type Change = ChangeDetail & {
  /** How much it matters. */
  impact: Impact;
  /** One sentence, with names between backticks. */
  summary: string;
  /** Equal for the same change in different tests, whatever the counts and values. */
  cause: string;
  /** The line to look at, where it is known. */
  location?: { file: string; line: number };
};

/** What is known of the code as it is now. */
export interface Sources {
  /** The line of a function, or of one of its arms. Undefined if no loaded module has it. */
  lineOf(name: string, file: string, arm?: string): number | undefined;
  /** The operations of a function, in order. Undefined if no loaded module has it. */
  operationsOf?(name: string, file: string): string | undefined;
}

export function calleeOf({ kind, name, file }: Call): Callee {
  return { kind: kind as Callee["kind"], name, file };
}

/** The same for all calls of one function, and empty for the test. */
export function keyOf(callee: Pick<Call, "kind" | "name" | "file"> | null | undefined): string {
  return callee ? `${callee.kind}\0${callee.file}\0${callee.name}` : "";
}
