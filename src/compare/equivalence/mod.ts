// Decides from their source whether two versions of a function do the same. Each is run symbolically, with the helpers
// that only one version has written out in their callers. What comes out is one value: all the calls, writes and results,
// each with its operands and the condition under which it happens. Names of variables and the shape of the control flow
// are gone from it. So these two are the same:
//
//   function pay(user) { if (user.isActive) { charge(user.card, 5); } }
//   function pay(user) { if (!user.isActive) return; bill(5, user.card); }
//   function bill(amount, card) { charge(card, amount); }
//
// With `bill(user.card, 5)`, or without the `return`, they are not. Nothing is known of what other functions do, so a
// rewrite that calls other ones is never the same.

import type { Node } from "../../instrument/ast.ts";
import { upsert } from "../../shared/upsert.ts";
import type { Side } from "../pairing.ts";
import type { SourceFunction } from "../source/module.ts";
import { type Difference, differenceOf, type Outcome } from "./difference.ts";
import { evaluate } from "./expressions.ts";
import { type Arguments, meaningOf, outerClosure, unknownArguments } from "./functions.ts";
import { Heap } from "./heap.ts";
import type { Linker } from "./linker.ts";
import { Operators } from "./operators.ts";
import type { Assumptions, Run } from "./run.ts";
import { SharedVariable, State } from "./state.ts";
import { execute } from "./statements.ts";
import { TooComplex, Values } from "./values.ts";

export type { Difference };

const ASSUMPTIONS: readonly Assumptions[] = [false, true].flatMap((hasArrays) =>
  (["results of calls", "none", "any"] as const).map((promises) => ({ hasArrays, promises }))
);
const MAX_EXPRESSIONS = 200_000;

export type Equivalence =
  /** `covered` has the functions of both versions whose code was part of the proof. */
  | { isSame: true; covered: Record<Side, ReadonlySet<SourceFunction>> }
  | { isSame: false; difference: Difference };

export function compareFunctions(
  functions: Record<Side, SourceFunction>,
  linkers: Record<Side, Linker>,
): Equivalence {
  let furthest: Difference | undefined;
  try {
    for (const { before, after } of outcomesOf(functions, linkers)) {
      const difference = differenceOf(before, after);
      if (!difference) {
        return { isSame: true, covered: { before: before.run.visited, after: after.run.visited } };
      }
      if (!furthest || difference.progress > furthest.progress) furthest = difference;
    }
  } catch (error) {
    if (!(error instanceof TooComplex || error instanceof RangeError)) throw error;
  }
  return { isSame: false, difference: furthest ?? { summary: "it is too large to be checked", progress: 0 } };
}

/** What the two versions mean, under each set of assumptions that makes a difference. */
function* outcomesOf(
  functions: Record<Side, SourceFunction>,
  linkers: Record<Side, Linker>,
): Generator<Record<Side, Outcome>> {
  for (const receiverAt of receiverPositions(functions)) {
    const relevant = new Set<string>();
    for (const assumptions of ASSUMPTIONS) {
      const novelties = Object.entries(assumptions).filter(([name, value]) =>
        value !== Reflect.get(ASSUMPTIONS[0]!, name)
      );
      if (!novelties.every(([name]) => relevant.has(name))) continue;
      const values = new Values();
      const assume: Run["assume"] = (name) => {
        relevant.add(name);
        return assumptions[name];
      };
      const outcomeAt = (side: Side): Outcome =>
        outcomeOf(functions[side], linkers[side], values, assume, receiverAt);
      yield { before: outcomeAt("before"), after: outcomeAt("after") };
    }
  }
}

/** Where a function has become a method or the reverse, the parameters that may stand for `this`. */
function receiverPositions({ before, after }: Record<Side, SourceFunction>): (number | undefined)[] {
  const [method, plain] = before.property ? [before, after] : [after, before];
  const [own, all] = [method.path.node.params, plain.path.node.params];
  return method.property && !plain.property && all.length === own.length + 1 ? [...all.keys()] : [undefined];
}

function outcomeOf(
  source: SourceFunction,
  linker: Linker,
  values: Values,
  assume: Run["assume"],
  receiverAt: number | undefined,
): Outcome {
  const shared = new Map<Node, Set<string>>();
  while (true) {
    const run = startRun(linker, values, assume, shared);
    const args = unknownArguments(run);
    try {
      const given = source.property || receiverAt === undefined ? args : withReceiverAt(receiverAt, args);
      return { run, meaning: meaningOf(run, outerClosure(run, source), given) };
    } catch (error) {
      if (!(error instanceof SharedVariable)) throw error;
      upsert(shared, error.declaration, () => new Set()).add(error.variable);
    }
  }
}

function withReceiverAt(position: number, args: Arguments): Arguments {
  return {
    ...args,
    at: (index) => index === position ? args.receiver : args.at(index > position ? index - 1 : index),
    from: (index) => args.from(index - 1),
  };
}

function startRun(linker: Linker, values: Values, assume: Run["assume"], shared: Run["shared"]): Run {
  const [state, operators] = [new State(values), new Operators(values)];
  let expressions = 0;
  const run: Run = {
    values,
    operators,
    state,
    heap: new Heap(state, operators, (name) => linker.isMutableProperty(name)),
    linker,
    assume,
    shared,
    recurrences: new Map(),
    origins: new Map(),
    stack: [],
    visited: new Set(),
    evaluate(node, scope, use) {
      if (++expressions > MAX_EXPRESSIONS) throw new TooComplex();
      return evaluate(run, node, scope, use);
    },
    execute: (node, scope, labels) => execute(run, node, scope, labels),
  };
  return run;
}
