// The state of a symbolic run. The run goes through every statement once, under the condition for reaching it, which is
// `path`. An assignment takes effect only where that holds, so after `let a = 1; if (c) a = 2;` the variable holds
// `c ? 2 : 1`. A jump adds the path to that of its target, and the run goes on from there when it arrives.
//
// All that the function does to the outside is one more value, `world`: a chain of its calls, awaits and writes, each
// with the world before it as its first operand.

import type { Node } from "../../instrument/ast.ts";
import type { Value, Values } from "./values.ts";

/** A place for a value. */
export interface Cell {
  value: Value;
  /** Cells are numbered as they are made. */
  readonly number: number;
}

/** Where a jump goes. It holds the condition under which some jump has gone there. */
export type Target = Cell;

/** The nearest `catch` or `finally`. */
export interface Handler {
  target: Target;
  error: Cell;
}

/** A closure turns out to share a variable that changes. The run must start again, knowing that. */
export class SharedVariable extends Error {
  constructor(readonly declaration: Node, readonly variable: string) {
    super();
  }
}

export class State {
  path: Value;
  world: Cell;
  handler: Handler | undefined;
  /** Those that are open, the innermost last. */
  targets: Target[] = [];
  /** How many closures deep the run is. */
  depth = 0;
  /** Stands for the round of the innermost loop, or the call of the innermost closure. */
  context: Value;
  /** Changes whenever assignments are undone. */
  epoch = 0;
  /** The condition under which each step is taken. */
  readonly steps: Map<Value, Value> = new Map();
  #cells = 0;
  /** For each loop that is being tried, what its cells held before. */
  readonly #journals: Map<Cell, Value>[] = [];

  constructor(readonly values: Values) {
    this.path = values.true;
    this.context = values.of("entry");
    this.world = this.cell(this.context);
  }

  get isReachable(): boolean {
    return this.path !== this.values.false;
  }

  cell(value: Value): Cell {
    return { value, number: this.#cells++ };
  }

  /** A value as it is on the current path. */
  here(value: Value): Value {
    return this.values.restrict(value, this.path);
  }

  assign(cell: Cell, value: Value): void {
    this.overwrite(cell, this.values.choose(this.path, value, cell.value));
  }

  /** Sets a cell whatever the path. */
  overwrite(cell: Cell, value: Value): void {
    for (const journal of this.#journals) if (!journal.has(cell)) journal.set(cell, cell.value);
    cell.value = value;
  }

  /** Adds a step to the world. The result also stands for the value that the step gives. */
  step(operator: string, ...operands: Value[]): Value {
    const step = this.values.of(
      operator,
      ...[this.world.value, ...operands].map((value) => this.here(value)),
    );
    this.assign(this.world, step);
    this.steps.set(step, this.path);
    return step;
  }

  /** Runs both sides of a condition, and gives the value of the one that is taken. */
  branch(condition: Value, then: () => Value | void, otherwise: () => Value | void = () => {}): Value {
    const { values, path } = this;
    const run = (condition: Value, work: () => Value | void): [result: Value, end: Value] => {
      this.path = values.and(path, condition);
      const result = this.isReachable && work() || values.undefined;
      return [result, this.path];
    };
    const [first, firstEnd] = run(condition, then);
    const [second, secondEnd] = run(values.not(condition), otherwise);
    this.path = values.or(firstEnd, secondEnd);
    return this.here(values.choose(condition, first, second));
  }

  /** Runs code that may jump to its own end. */
  block(work: (end: Target) => void): void {
    const end = this.withTarget(work);
    this.path = this.values.or(this.path, end);
  }

  /** Runs code with a new target, and returns the condition under which it jumped there. */
  withTarget(work: (target: Target) => void): Value {
    const target = this.cell(this.values.false);
    this.targets.push(target);
    work(target);
    this.targets.pop();
    return target.value;
  }

  jump(target: Target, condition: Value = this.values.true): void {
    const { values, path } = this;
    this.overwrite(target, values.or(target.value, values.and(path, condition)));
    this.path = values.and(path, values.not(condition));
  }

  /** Throws where a condition holds. */
  raise(error: Value, condition: Value = this.values.true): void {
    this.branch(condition, () => {
      if (!this.handler) this.path = this.values.false;
      else {
        this.assign(this.handler.error, error);
        this.jump(this.handler.target);
      }
    });
  }

  /** Runs the body of a closure, which has a world of its own. */
  inClosure(work: () => Value): Value {
    const { path, world, handler, targets, depth, context } = this;
    this.context = this.values.of("entry", this.values.constant(++this.depth));
    Object.assign(this, { world: this.cell(this.context), handler: undefined, targets: [] });
    const result = work();
    Object.assign(this, { path, world, handler, targets, depth, context });
    return result;
  }

  /**
   * Runs code on trial.
   *
   * @param work Is given a function that lists the older cells that were assigned, each with the value that it had.
   * Returns whether to keep the assignments.
   */
  attempt(work: (assigned: () => [Cell, Value][]) => boolean): boolean {
    const [{ path }, cells, journal] = [this, this.#cells, new Map<Cell, Value>()];
    this.#journals.push(journal);
    const isKept = work(() => [...journal].filter(([cell]) => cell.number < cells));
    this.#journals.pop();
    if (isKept) return true;
    for (const [cell, value] of journal) cell.value = value;
    this.path = path;
    this.epoch++;
    return false;
  }
}
