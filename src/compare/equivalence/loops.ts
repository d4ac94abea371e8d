// A loop is run as one round that stands for any round. A variable that the loop changes starts that round with a
// placeholder, whose value in the next round is noted in `run.recurrences`.
//
// Placeholders must not depend on names, so they are found by trial. In `let sum = 0; for (x of xs) sum += x;` a first
// trial has `sum` at 0 and ends with `0 + x`. That names the placeholder: "starts at 0, then 0 + x". A second trial with
// it changes nothing further, so it is kept. Variables that start and go on alike share a placeholder until a trial tells
// them apart.

import { type acorn, childrenOf, descend, lastName, type Loop, type Node } from "../../instrument/ast.ts";
import { awaits, givenArguments, inline } from "./functions.ts";
import { bind } from "./patterns.ts";
import type { Closure, Run, Scope } from "./run.ts";
import type { Cell, Target } from "./state.ts";
import type { Value } from "./values.ts";
import { openScope, withJumps, writeVariable } from "./variables.ts";

/** One round over the items of a collection. */
interface Item {
  item: Value;
  index: Value;
  exit: Target;
}

export const LOOP_METHOD = /^(?:forEach|map|filter|reduce|some|every|find|findIndex)$/;
const EACH = "round of items";

export function executeLoop(run: Run, node: Loop, around: Scope, labels: readonly string[]): void {
  const { state, operators, values } = run;
  const body = (scope: Scope, exit: Target): void =>
    state.block((end) => {
      const continues = ["continue", ...labels.map((label) => `continue ${label}`)];
      run.execute(node.body, withJumps(withJumps(scope, ["break"], exit), continues, end));
    });
  if (node.type === "ForInStatement" || node.type === "ForOfStatement") {
    const kind = node.type === "ForInStatement"
      ? "round of keys"
      : node.await
      ? "round of awaited items"
      : EACH;
    const { left } = node;
    return each(run, kind, run.evaluate(node.right, around), ({ item, exit }) => {
      const scope = openScope(run, node, around);
      if (left.type === "VariableDeclaration") {
        bind(run, left.declarations[0]!.id, item, scope, left.kind !== "var");
      } else bind(run, left, item, scope, false);
      body(scope, exit);
    });
  }
  const counting = node.type === "ForStatement" && countingOf(node);
  if (counting && run.assume("hasArrays")) {
    return each(run, EACH, run.evaluate(counting.items, around), ({ index, exit }) => {
      const scope = openScope(run, node, around);
      writeVariable(run, scope, counting.counter, index, true);
      body(scope, exit);
    });
  }
  const scope = openScope(run, node, around);
  const { init, update } = node.type === "ForStatement" ? node : { init: undefined, update: undefined };
  if (init) run.execute(init, scope);
  // The closures of each round have a `let` counter to themselves, but share one that is declared before the loop.
  const hasCopies = scope.names.values().some((variable) => "isShared" in variable && variable.isShared);
  repeat(run, hasCopies ? "round with copies" : "round", [], (_, exit) => {
    const test = (): void => {
      if (node.test && state.isReachable) {
        state.jump(exit, values.not(operators.isTruthy(run.evaluate(node.test, scope))));
      }
    };
    if (node.type !== "DoWhileStatement") test();
    body(scope, exit);
    if (node.type === "DoWhileStatement") test();
    if (update) run.execute(update, scope);
  });
}

/** The item that `items[index]` reads in a round over those items. */
export function itemAt({ values }: Run, items: Value, index: Value): Value | undefined {
  const [round] = index.operands;
  return index.operator === "index" && round!.operands[1] === items ? values.of("item", round!) : undefined;
}

/** A method of arrays, with the function that it is given. */
export interface Stage {
  method: string;
  callback: Closure | Value;
}

export function isLoopStage({ method, callback }: Stage, argumentCount: number): boolean {
  if ("source" in callback && (awaits(callback.source) || callback.source.path.node.generator)) return false;
  return LOOP_METHOD.test(method) && argumentCount === (method === "reduce" ? 2 : 1);
}

/**
 * Runs a method of arrays as the loop that does the same.
 *
 * @param filter A `filter` just before it, which shares the loop.
 * @param initial The second argument of `reduce`.
 */
export function iterate(
  run: Run,
  items: Value,
  stage: Stage,
  filter: Stage | undefined,
  initial?: Value,
): Value {
  const { state, values, operators, heap } = run;
  const { method } = stage;
  const defaults: Record<string, unknown> = { some: false, every: true, findIndex: -1 };
  const list = method === "map" || method === "filter" ? heap.allocate("array", []) : undefined;
  const result = state.cell(list ?? initial ?? values.constant(defaults[method]));
  each(run, EACH, items, ({ item, index, exit }) => {
    const call = ({ callback }: Stage, ...first: Value[]): Value =>
      "source" in callback
        ? inline(
          run,
          callback,
          givenArguments(run, values.undefined, [...first, item, index, items]),
          "other",
        )
        : heap.effect("call", callback, ...first, item);
    const push = (value: Value): Value => heap.effect("call method", list!, values.constant("push"), value);
    const stopWith = (value: Value): void => {
      state.assign(result, value);
      state.jump(exit);
    };
    state.branch(filter ? operators.isTruthy(call(filter)) : values.true, () => {
      if (method === "forEach") return call(stage);
      if (method === "map") return push(call(stage));
      if (method === "reduce") return state.assign(result, call(stage, state.here(result.value)));
      const passes = operators.isTruthy(call(stage));
      if (method === "filter") return state.branch(passes, () => push(item));
      if (method === "every") return state.branch(values.not(passes), () => stopWith(values.false));
      return state.branch(
        passes,
        () => stopWith(method === "some" ? values.true : method === "find" ? item : index),
      );
    });
  });
  return state.here(result.value);
}

function each(run: Run, kind: string, items: Value, body: (item: Item) => void): void {
  const { state, values } = run;
  repeat(run, kind, [items], (round, exit) => {
    state.jump(exit, values.test(values.of("no more items", round)));
    body({ item: values.of("item", round), index: values.of("index", round), exit });
  });
}

function repeat(run: Run, kind: string, operands: Value[], body: (round: Value, exit: Target) => void): void {
  const { state, values, heap } = run;
  const { context, world } = state;
  const round = state.context = heap.effect(kind, ...operands);
  const placeholders = new Map<Cell, Value>();
  const isVariable = (cell: Cell): boolean => cell !== world && !state.targets.includes(cell);
  const tryRound = (assigned: () => [Cell, Value][]): boolean => {
    for (const [cell, placeholder] of placeholders) state.assign(cell, placeholder);
    const exited = state.withTarget((exit) => body(round, exit));
    const changes = !state.isReachable
      ? []
      : assigned().filter(([cell]) => isVariable(cell)).map(([cell, old]) => (
        { cell, start: placeholders.get(cell) ?? state.here(old), next: state.here(cell.value) }
      ));
    const unsettled = changes.filter(({ cell, start, next }) =>
      placeholders.has(cell)
        ? changes.some((other) => other.start === start && other.next !== next)
        : next !== start
    );
    for (const { cell, start, next } of unsettled) {
      placeholders.set(cell, values.of("recurrence", round, start, next));
    }
    if (unsettled.length > 0) return false;
    for (const { cell, start, next } of changes) if (placeholders.has(cell)) run.recurrences.set(start, next);
    state.step("next round");
    state.path = exited;
    return true;
  };
  while (!state.attempt(tryRound));
  state.context = context;
}

/** The parts of `for (let i = 0; i < items.length; i++)`, if the body leaves `i` and `items` as they are. */
function countingOf(
  { init, test, update, body }: acorn.ForStatement,
): { counter: string; items: Node } | undefined {
  if (init?.type !== "VariableDeclaration" || init.kind !== "let" || init.declarations.length > 1) {
    return undefined;
  }
  const { id, init: start } = init.declarations[0]!;
  const isCounter = (node: Node): boolean => node.type === "Identifier" && node.name === lastName(id);
  if (start?.type !== "Literal" || start.value !== 0) return undefined;
  if (update?.type !== "UpdateExpression" || update.operator !== "++" || !isCounter(update.argument)) {
    return undefined;
  }
  if (test?.type !== "BinaryExpression" || test.operator !== "<" || !isCounter(test.left)) return undefined;
  if (test.right.type !== "MemberExpression" || lastName(test.right) !== "length") return undefined;
  const { object: items } = test.right;
  let isSteady = lastName(items) !== "";
  descend<Node>([body], (node) => {
    const target = node.type === "AssignmentExpression"
      ? node.left
      : node.type === "UpdateExpression" && node.argument;
    if (target && [id, items].map(lastName).includes(lastName(target))) isSteady = false;
    return childrenOf(node);
  });
  return isSteady ? { counter: lastName(id), items } : undefined;
}
