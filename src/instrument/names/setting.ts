// What a name is worked out from, besides the function's own place in the tree.

import type { FunctionName } from "../names.ts";
import type { ModuleFacts } from "./module_facts.ts";
import type { Title } from "./title.ts";

/**
 * What may go into a name only to settle a clash, since it can change while the flow stays the same. In the
 * order in which they are tried, the steadiest first.
 *
 * - `role`: that the function is static, or the default export.
 * - `label`: a string or a constant beside it, or what it is wrapped in.
 * - `receiver`: the object whose method takes it.
 * - `surroundings`: the function or callback that it is written in.
 * - `variable`: the name of a local variable.
 * - `branch`: the `case` or `else` that it is written in.
 */
export const CLUES = ["role", "label", "receiver", "surroundings", "variable", "branch"] as const;

export type Clue = typeof CLUES[number];

/** What the code around a function contributes to its name. */
export interface Surroundings {
  /** The function directly around. Absent at the top of a module. */
  enclosing?: FunctionName | undefined;
  /** What named functions are qualified by: the nearest named function or namespace. */
  qualifier?: string | undefined;
  /** Whether `qualifier` is the variable that keeps the result of a function called on the spot. */
  isResult?: boolean | undefined;
  /** The function that anonymous ones belong to. */
  owner?: string | undefined;
  /** The nearest callback inside `qualifier`, by where it is passed. */
  callback?: string | undefined;
  /** The class, or its static side, that `this` stands for. */
  self?: Title | undefined;
}

export interface Setting {
  module: ModuleFacts;
  around: Surroundings;
  clues: ReadonlySet<Clue>;
}
