// What all parts of a symbolic run share.

import type { Node } from "../../instrument/ast.ts";
import type { SourceFunction, SourceModule } from "../source/module.ts";
import type { Heap } from "./heap.ts";
import type { Linker } from "./linker.ts";
import type { Operators } from "./operators.ts";
import type { Cell, Handler, State, Target } from "./state.ts";
import type { Value, Values } from "./values.ts";

/** What cannot be known without types. A refactor holds if the two versions agree under one set of assumptions. */
export interface Assumptions {
  /** Which of the values that an async helper returns are promises, so that its caller waits for them too. */
  promises: "any" | "results of calls" | "none";
  /** `map`, `forEach` and their like are the methods of arrays, and so stand for loops. */
  hasArrays: boolean;
}

/** What becomes of the value of an expression: it is awaited, it is the result of the whole function, or none of those. */
export type Use = "awaited" | "returned" | "other";

export interface Variable {
  kind: "variable";
  declaration: Node;
  cell: Cell;
  /** That of the run when it was declared. */
  depth: number;
  /** Some code may assign to it, other than its declaration. */
  isAssigned: boolean;
  isCaptured: boolean;
  /** Closures share it while it changes. The cell then holds an object, whose property is the value. */
  isShared: boolean;
}

/** A function with the variables that it closes over. */
export interface Closure {
  kind: "closure";
  source: SourceFunction;
  scope: Scope;
  /** The state in which it was made. */
  made: Pick<State, "path" | "depth">;
  /** What it does, once that is known. It holds for one epoch. */
  meaning?: { value: Value; epoch: number };
}

/** One call of a function. */
export interface Frame {
  source: SourceFunction;
  use: Use;
  /** That of its caller. */
  handler: Handler | undefined;
  result: Cell;
  end: Target;
}

export interface Scope {
  module: SourceModule;
  /** Names that no scope of the run declares are looked up in the source, from around this function. */
  outermost: SourceFunction | undefined;
  parent: Scope | undefined;
  names: Map<string, Variable | Closure>;
  frame: Frame | undefined;
  /** By `break`, `continue`, and either with a label. */
  jumps: ReadonlyMap<string, Target>;
}

/** Where a value first came from. */
export interface Origin {
  module: SourceModule;
  node: Node;
}

/** The parts of the run call each other through this, as the parts of a language do. */
export interface Run {
  values: Values;
  operators: Operators;
  state: State;
  heap: Heap;
  linker: Linker;
  /** Gives an assumption, and notes that the outcome depends on it. */
  assume<Name extends keyof Assumptions>(name: Name): Assumptions[Name];
  /** By declaration: the names of the variables that are shared. */
  shared: ReadonlyMap<Node, ReadonlySet<string>>;
  /** For each variable that a loop changes, its value in the next round. */
  recurrences: Map<Value, Value>;
  /** In the order in which the values were computed. */
  origins: Map<Value, Origin>;
  /** The functions whose code is being run, the innermost last. */
  stack: SourceFunction[];
  /** Every function whose code was run. */
  visited: Set<SourceFunction>;
  evaluate(node: Node, scope: Scope, use?: Use): Value;
  execute(node: Node, scope: Scope, labels?: readonly string[]): void;
}
