// Calls and property reads. A helper's code is run in the place of its call. Any other call is a step of the world.

import { type acorn, isFunction, lastName, type Node } from "../../instrument/ast.ts";
import type { SourceFunction } from "../source/module.ts";
import { awaits, givenArguments, inline, outerClosure, valueOf } from "./functions.ts";
import type { Meaning } from "./linker.ts";
import { isLoopStage, itemAt, iterate, LOOP_METHOD, type Stage } from "./loops.ts";
import { propertyKey } from "./patterns.ts";
import type { Closure, Run, Scope, Use, Variable } from "./run.ts";
import type { Value } from "./values.ts";
import { closureOf, outerScope, readVariable, resolve } from "./variables.ts";

/** Where `?.` goes if its object is not there. */
const CHAIN_END = "?.";

export function evaluateName(run: Run, found: Variable | Closure | Meaning): Value {
  const { values, linker } = run;
  switch (found.kind) {
    case "variable":
      return readVariable(run, found);
    case "closure":
      return valueOf(run, found);
    case "constant":
      return run.evaluate(found.value, outerScope(found.module));
    case "module":
      return values.of(`module ${found.module.file}`);
    case "function":
      return linker.isHelper(found.source)
        ? valueOf(run, outerClosure(run, found.source))
        : values.of(`function ${linker.identityOf(found.source)}`);
  }
}

export function evaluateChain(run: Run, node: acorn.ChainExpression, scope: Scope, use: Use): Value {
  const { state, values } = run;
  const result = state.cell(values.undefined);
  state.block((end) => {
    const jumps = new Map(scope.jumps).set(CHAIN_END, end);
    state.assign(result, run.evaluate(node.expression, { ...scope, jumps }, use));
  });
  return state.here(result.value);
}

export function evaluateMember(run: Run, node: acorn.MemberExpression, scope: Scope): Value {
  const exported = meaningOf(run, node, scope);
  if (exported) return evaluateName(run, exported);
  const object = objectOf(run, node, scope);
  const getter = methodOf(run, node, scope);
  if (getter && isGetter(getter) && !run.stack.includes(getter)) {
    return inline(run, outerClosure(run, getter), givenArguments(run, object, []), "other");
  }
  const key = propertyKey(run, node, scope);
  return itemAt(run, object, key) ?? run.heap.get(object, key);
}

/** @param isDelegated It is the operand of `yield*`. */
export function evaluateCall(
  run: Run,
  node: acorn.CallExpression,
  scope: Scope,
  use: Use,
  isDelegated = false,
): Value {
  const { values, heap, linker } = run;
  const { callee } = node;
  const argumentsOf = (): Value[] => node.arguments.map((argument) => run.evaluate(argument, scope));
  const runHelper = (helper: Closure | undefined, receiver: Value): Value | undefined =>
    helper && linker.isHelper(helper.source) && canInline(run, helper.source, node, use, isDelegated)
      ? inline(run, helper, givenArguments(run, receiver, argumentsOf()), use)
      : undefined;
  const callValue = (value: Value): Value => {
    if (node.optional) skipIfAbsent(run, value, scope);
    return heap.effect("call", value, ...argumentsOf());
  };

  if (callee.type !== "MemberExpression" || meaningOf(run, callee, scope)) {
    const helper = isFunction(callee) ? undefined : closureAt(run, callee, scope);
    return runHelper(helper, values.undefined) ?? callValue(run.evaluate(callee, scope));
  }
  const looped = LOOP_METHOD.test(lastName(callee)) && run.assume("hasArrays")
    && evaluateAsLoop(run, node, scope);
  if (looped) return looped;
  const object = objectOf(run, callee, scope);
  const method = methodOf(run, callee, scope);
  const result = method && !isGetter(method) && runHelper(outerClosure(run, method), object);
  if (result) return result;
  const key = propertyKey(run, callee, scope);
  if (node.optional) skipIfAbsent(run, heap.get(object, key), scope);
  heap.noteUse(object);
  return heap.effect("call method", object, key, ...argumentsOf());
}

/** Whether a call does just what the function's code would do in its place. */
function canInline(
  run: Run,
  source: SourceFunction,
  call: acorn.CallExpression,
  use: Use,
  isDelegated: boolean,
): boolean {
  const { async, generator } = source.path.node;
  if (run.stack.includes(source) || call.arguments.some(({ type }) => type === "SpreadElement")) return false;
  if (generator) return isDelegated;
  // If nothing waits for an async function, its caller goes on at its first `await`, and cannot catch its errors.
  return !async || use !== "other" || !awaits(source) && !run.state.handler;
}

function evaluateAsLoop(run: Run, call: acorn.CallExpression, scope: Scope): Value | undefined {
  const last = stageOf(run, call, scope);
  if (!last) return undefined;
  const previous = /^(?:map|forEach)$/.test(last.method) ? stageOf(run, last.items, scope) : undefined;
  const filter = previous?.method === "filter" ? previous : undefined;
  const items = run.evaluate((filter ?? last).items, scope);
  return iterate(run, items, last, filter, call.arguments[1] && run.evaluate(call.arguments[1], scope));
}

/** The parts of `items.map(callback)`, if a loop could do the same. */
function stageOf(run: Run, call: Node, scope: Scope): Stage & { items: Node } | undefined {
  if (call.type !== "CallExpression" || call.callee.type !== "MemberExpression" || call.callee.optional) {
    return undefined;
  }
  const [given] = call.arguments;
  if (!given || !isFunction(given) && given.type !== "Identifier") return undefined;
  const closure = closureAt(run, given, scope);
  if (closure && run.stack.includes(closure.source)) return undefined;
  const isInlined = closure && (isFunction(given) || run.linker.isHelper(closure.source));
  const stage = { method: lastName(call.callee), callback: isInlined ? closure : run.evaluate(given, scope) };
  return isLoopStage(stage, call.arguments.length) ? { ...stage, items: call.callee.object } : undefined;
}

/** The function that an expression plainly is. */
function closureAt(run: Run, node: Node, scope: Scope): Closure | undefined {
  if (isFunction(node)) return closureOf(run, scope.module.functionAt(node)!, scope);
  const found = meaningOf(run, node, scope);
  if (found?.kind === "function") return outerClosure(run, found.source);
  return found?.kind === "closure" ? found : undefined;
}

/** What a name stands for, or an export of a module that is imported whole. */
function meaningOf(run: Run, node: Node, scope: Scope): Variable | Closure | Meaning | undefined {
  if (node.type === "Identifier") return resolve(run, scope, node.name);
  if (node.type !== "MemberExpression" || node.computed || node.object.type !== "Identifier") {
    return undefined;
  }
  const whole = resolve(run, scope, node.object.name);
  return whole.kind === "module" ? run.linker.exportOf(whole.module, lastName(node)) : undefined;
}

function methodOf({ linker }: Run, node: acorn.MemberExpression, scope: Scope): SourceFunction | undefined {
  const caller = node.object.type === "ThisExpression" ? scope.frame?.source : undefined;
  return node.computed ? undefined : linker.methodNamed(lastName(node), caller);
}

function isGetter({ path: { parent } }: SourceFunction): boolean {
  return "kind" in parent!.node && parent!.node.kind === "get";
}

function objectOf(run: Run, node: acorn.MemberExpression, scope: Scope): Value {
  const object = run.evaluate(node.object, scope);
  if (node.optional) skipIfAbsent(run, object, scope);
  return run.state.here(object);
}

function skipIfAbsent({ state, operators }: Run, value: Value, scope: Scope): void {
  state.jump(scope.jumps.get(CHAIN_END)!, operators.isNullish(value));
}
