// What the instrumenter tells rules of a function. Nothing here loads the parser.

/** They stand among the fields of a function's site. */
export interface RuleFacts {
  /**
   * Its `StatementFacts` by the id of each statement that has any, as JSON, which only rules need to parse. A function
   * starts out in statement 0.
   */
  statements?: string;
  /** It has a loop, or calls a method like `map`. */
  hasLoop?: true;
  /** For one that calls itself to try again: the functions that it awaits, of which one may be a sleep. */
  waitsBeforeRepeat?: string[];
}

/** Of a statement that calls something. */
export interface StatementFacts {
  use?: ResultUse;
  /** The head of a `for await` may run as part of it, and make a stream. */
  precedesStream?: true;
  /** Outside a loop: how often it can make one call with no iteration, where that is more than once. */
  written?: number;
  /** Set in a loop. It is 0, unless the loop's statements cannot be told apart and so share this id. */
  loop?: number;
}

/**
 * What a statement does with the result of a call.
 *
 * - `discarded`: `save();`
 * - `stored`: `this.saving = save()`
 * - `returned`: `return save()`
 * - `streamed`: it makes, fills or pipes a stream.
 */
export type ResultUse = "discarded" | "stored" | "returned" | "streamed";
