// Runs the code of a function: in the place of a call, or on unknown arguments to find what the function means.

import { type Node, walkOwnCode } from "../../instrument/ast.ts";
import type { SourceFunction } from "../source/module.ts";
import { bind } from "./patterns.ts";
import type { Assumptions, Closure, Frame, Run, Scope, Use } from "./run.ts";
import type { Value } from "./values.ts";
import { closureOf, declare, openScope, outerScope, writeVariable } from "./variables.ts";

/** Stands for the promise that an async function makes of a value. */
const PROMISE = "promise";
/** Stands for a generator that has run to its end, with the value that it returned. */
export const FINISHED = "finished generator";

export interface Arguments {
  receiver: Value;
  at(index: number): Value;
  /** The array of those from an index on. */
  from(index: number): Value;
}

export function givenArguments({ values, heap }: Run, receiver: Value, given: readonly Value[]): Arguments {
  return {
    receiver,
    at: (index) => given[index] ?? values.undefined,
    from: (index) => heap.allocate("array", given.slice(index)),
  };
}

export function unknownArguments({ values, state: { context } }: Run): Arguments {
  return {
    receiver: values.of("this", context),
    at: (index) => values.of(`argument ${index}`, context),
    from: (index) => values.of(`arguments from ${index}`, context),
  };
}

/** A function that was made outside the code that is being run. */
export function outerClosure(run: Run, source: SourceFunction): Closure {
  return closureOf(run, source, outerScope(source.module, source));
}

/** Runs a function's code where the run now is, and returns its result. */
export function inline(run: Run, { source, scope: around }: Closure, args: Arguments, use: Use): Value {
  const { state, values } = run;
  const { node } = source.path;
  const result = state.cell(values.undefined);
  run.stack.push(source);
  run.visited.add(source);
  state.block((end) => {
    const frame: Frame = { source, use, handler: state.handler, result, end };
    const scope = openScope(run, node, { ...around, frame, jumps: new Map() });
    if (node.type === "FunctionExpression" && node.id && !scope.names.has(node.id.name)) {
      scope.names.set(node.id.name, closureOf(run, source, around));
    }
    if (node.type !== "ArrowFunctionExpression") {
      give(run, scope, "this", args.receiver);
      if (hasOwn(source, (child) => child.type === "Identifier" && child.name === "arguments")) {
        give(run, scope, "arguments", args.from(0));
      }
    }
    for (const [index, param] of node.params.entries()) {
      if (param.type === "RestElement") bind(run, param.argument, args.from(index), scope, true);
      else bind(run, param, args.at(index), scope, true);
    }
    if (node.body.type === "BlockStatement") run.execute(node.body, scope);
    else returnFrom(run, node.body, scope);
  });
  run.stack.pop();
  const value = state.here(result.value);
  if (node.generator) return values.of(FINISHED, value);
  return node.async ? promiseOf(run, value) : value;
}

export function returnFrom(run: Run, argument: Node | null | undefined, scope: Scope): void {
  const { state } = run;
  const { use, handler, result, end } = scope.frame!;
  // A promise that is returned from inside a `try` is awaited outside it.
  if (argument) {
    state.assign(result, run.evaluate(argument, scope, state.handler === handler ? use : "other"));
  } else state.assign(result, run.values.undefined);
  state.jump(end);
}

/** All that a function does and returns, as one value. The run must be at the start of a world of its own. */
export function meaningOf(run: Run, closure: Closure, args: Arguments): Value {
  const { state, values } = run;
  const { path } = state;
  const { async, generator } = closure.source.path.node;
  const returned = inline(run, closure, args, generator ? "other" : "returned");
  // This makes `return await f()` and `return f()` the same in an async function.
  const result = state.branch(
    values.where(returned, ({ operator }) => operator === PROMISE),
    () => promiseOf(run, awaitValue(run, state.here(returned), "any")),
    () => returned,
  );
  const kind = generator ? `function ${async ? "async " : ""}generator` : "function";
  const outcome = values.choose(state.path, result, values.of("no result"));
  return values.of(kind, values.restrict(state.world.value, path), values.restrict(outcome, path));
}

/** A closure as a value. Two are the same if they do the same with the same variables. */
export function valueOf(run: Run, closure: Closure): Value {
  const { state, values, stack } = run;
  const { source, made } = closure;
  if (stack.includes(source)) {
    return values.of(`function that recurs ${stack.length - stack.lastIndexOf(source)}`);
  }
  if (closure.meaning?.epoch === state.epoch) return closure.meaning.value;
  const { path, depth } = state;
  Object.assign(state, made);
  const value = state.inClosure(() => meaningOf(run, closure, unknownArguments(run)));
  Object.assign(state, { path, depth });
  closure.meaning = { value, epoch: state.epoch };
  return value;
}

/** `await`. For the result of an inlined async function, the waiting has been done, unless it returned a promise. */
export function awaitValue(run: Run, value: Value, promises?: Assumptions["promises"]): Value {
  const { state, values, heap } = run;
  const mayBePromise = ({ operator, constant }: Value): boolean => {
    if (constant || operator === "await" || operator.startsWith("new ")) return false;
    promises ??= run.assume("promises");
    return promises === "any" || promises === "results of calls" && /^(?:call|construct)/.test(operator);
  };
  const waits = values.where(
    value,
    (leaf) => leaf.operator === PROMISE ? mayBePromise(leaf.operands[0]!) : leaf.operator !== "await",
  );
  const inner = withoutPromise(run, value);
  return state.branch(waits, () => heap.effect("await", inner), () => inner);
}

export function withoutPromise({ values }: Run, value: Value): Value {
  return values.map(value, (leaf) => leaf.operator === PROMISE ? leaf.operands[0]! : leaf);
}

/** Whether a function can stop to wait. */
export function awaits(source: SourceFunction): boolean {
  return hasOwn(
    source,
    (node) => node.type === "AwaitExpression" || node.type === "ForOfStatement" && node.await,
  );
}

function promiseOf(run: Run, value: Value): Value {
  return run.values.map(withoutPromise(run, value), (leaf) => run.values.of(PROMISE, leaf));
}

function give(run: Run, scope: Scope, name: string, value: Value): void {
  declare(run, scope, name, scope.frame!.source.path.node);
  writeVariable(run, scope, name, value, true);
}

function hasOwn({ path }: SourceFunction, check: (node: Node) => boolean): boolean {
  let isFound = false;
  walkOwnCode(path.node, (node) => isFound ||= check(node));
  return isFound;
}
