import { type acorn, childrenInOrder, type Node } from "../../instrument/ast.ts";
import { labelOf } from "../source/fingerprint.ts";
import { evaluateCall, evaluateChain, evaluateMember, evaluateName } from "./calls.ts";
import { awaitValue, FINISHED, valueOf, withoutPromise } from "./functions.ts";
import { isConstant } from "./linker.ts";
import { bind, contentsOf, propertyKey } from "./patterns.ts";
import type { Run, Scope, Use } from "./run.ts";
import { isChoice, type Value } from "./values.ts";
import { closureOf, resolve } from "./variables.ts";

export function evaluate(run: Run, node: Node, scope: Scope, use: Use = "other"): Value {
  const { state, origins } = run;
  if (!state.isReachable) return run.values.undefined;
  const value = state.here(compute(run, node, scope, use));
  // A comparison is a choice between `true` and `false`, and other choices hold only what it tests.
  const tested = isChoice(value) && node.type === "BinaryExpression" ? [value.operands[0]!] : [];
  for (const part of [...tested, value]) {
    if (!origins.has(part)) origins.set(part, { module: scope.module, node });
  }
  return value;
}

function compute(run: Run, node: Node, scope: Scope, use: Use): Value {
  const { state, values, operators, heap } = run;
  const valueAt = (node: Node): Value => evaluate(run, node, scope);
  switch (node.type) {
    case "Literal":
      if (!node.regex) return values.constant(node.value);
      return isConstant(node) ? values.of(`pattern ${node.raw}`) : heap.allocate(`pattern ${node.raw}`, []);
    case "Identifier":
      return node.name === "undefined" ? values.undefined : evaluateName(run, resolve(run, scope, node.name));
    case "ThisExpression":
      return evaluateName(run, resolve(run, scope, "this"));
    case "TemplateLiteral":
      return operators.template(node.quasis.flatMap(({ value }, index) => [
        values.constant(value.cooked ?? value.raw),
        ...node.expressions.slice(index, index + 1).map(valueAt),
      ]));
    case "ArrayExpression":
      return evaluateArray(run, node, scope);
    case "ObjectExpression":
      return evaluateObject(run, node, scope);
    case "SpreadElement":
      return contentsOf(run, valueAt(node.argument));
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return valueOf(run, closureOf(run, scope.module.functionAt(node)!, scope));
    case "UnaryExpression":
      if (node.operator !== "delete" || node.argument.type !== "MemberExpression") {
        return node.operator === "delete"
          ? heap.effect("delete", valueAt(node.argument))
          : operators.unary(node.operator, valueAt(node.argument));
      }
      return heap.effect("delete", valueAt(node.argument.object), propertyKey(run, node.argument, scope));
    case "BinaryExpression":
      return operators.binary(node.operator, valueAt(node.left), valueAt(node.right));
    case "LogicalExpression":
      return shortCircuit(
        run,
        node.operator,
        valueAt(node.left),
        () => evaluate(run, node.right, scope, use),
      );
    case "ConditionalExpression":
      return state.branch(
        operators.isTruthy(valueAt(node.test)),
        () => evaluate(run, node.consequent, scope, use),
        () => evaluate(run, node.alternate, scope, use),
      );
    case "SequenceExpression":
      return node.expressions.map(valueAt).at(-1)!;
    case "AssignmentExpression":
    case "UpdateExpression":
      return evaluateAssignment(run, node, scope);
    case "ChainExpression":
      return evaluateChain(run, node, scope, use);
    case "MemberExpression":
      return evaluateMember(run, node, scope);
    case "CallExpression":
      return evaluateCall(run, node, scope, use);
    case "NewExpression":
      return heap.effect("construct", ...[node.callee, ...node.arguments].map(valueAt));
    case "TaggedTemplateExpression": {
      const text = values.constant(JSON.stringify(node.quasi.quasis.map(({ value }) => value.raw)));
      return heap.effect("call tag", valueAt(node.tag), text, ...node.quasi.expressions.map(valueAt));
    }
    case "ImportExpression":
      return heap.effect("call import", ...childrenInOrder(node).map(valueAt));
    case "AwaitExpression":
      return awaitValue(run, evaluate(run, node.argument, scope, "awaited"));
    case "YieldExpression":
      return evaluateYield(run, node, scope);
    case "MetaProperty":
      return values.of(`${node.meta.name}.${node.property.name} ${scope.module.file}`);
    case "MethodDefinition":
    case "PropertyDefinition":
      return values.of(
        labelOf(node),
        propertyKey(run, node, scope),
        ...node.value ? [valueAt(node.value)] : [],
      );
    default:
      return evaluateBySyntax(run, node, scope);
  }
}

/** For classes, JSX and the like: the same value only if written in the same way, with the same values in it. */
function evaluateBySyntax(run: Run, node: Node, scope: Scope): Value {
  const label = labelOf(node);
  const parts = childrenInOrder(node).filter((child) => labelOf(child) !== "");
  const isComponent = /^JSXIdentifier,[A-Z]/.test(label);
  if (isComponent) return evaluateName(run, resolve(run, scope, (node as acorn.Identifier).name));
  return run.values.of(label, ...parts.map((child) => evaluate(run, child, scope)));
}

function shortCircuit(
  { state, values, operators }: Run,
  operator: string,
  left: Value,
  right: () => Value,
): Value {
  const isTruthy = operators.isTruthy(left);
  const goesOn = operator === "??"
    ? operators.isNullish(left)
    : operator === "&&"
    ? isTruthy
    : values.not(isTruthy);
  return state.branch(goesOn, right, () => left);
}

function evaluateArray(run: Run, { elements }: acorn.ArrayExpression, scope: Scope): Value {
  const { values, heap } = run;
  // A promise in an array is there for `Promise.all` or its like, to which a promise of a value is as good as the value.
  const items = elements.map((item) =>
    item ? withoutPromise(run, evaluate(run, item, scope)) : values.of("hole")
  );
  const isPlain = elements.every((item) => item && item.type !== "SpreadElement");
  const fields = new Map(items.map((item, index) => [values.constant(index), item]));
  return heap.allocate("array", items, isPlain ? fields : undefined);
}

function evaluateObject(run: Run, { properties }: acorn.ObjectExpression, scope: Scope): Value {
  const { values, heap } = run;
  const entries = properties.map((property): [Value, Value] => {
    if (property.type === "SpreadElement") return [values.of("..."), evaluate(run, property, scope)];
    const key = propertyKey(run, property, scope);
    return [
      property.kind === "init" ? key : values.of(property.kind, key),
      evaluate(run, property.value, scope),
    ];
  });
  const isPlain = entries.every(([key]) => key.constant);
  return heap.allocate("object", entries.flat(), isPlain ? new Map(entries) : undefined);
}

function evaluateAssignment(
  run: Run,
  node: acorn.AssignmentExpression | acorn.UpdateExpression,
  scope: Scope,
): Value {
  const { values, operators, heap } = run;
  const isUpdate = node.type === "UpdateExpression";
  const target = isUpdate ? node.argument : node.left;
  const member = target.type === "MemberExpression"
    && [evaluate(run, target.object, scope), propertyKey(run, target, scope)] as const;
  const right = (): Value => isUpdate ? values.constant(1) : evaluate(run, node.right, scope);
  const store = (value: Value): Value => {
    if (member) heap.set(...member, value);
    else bind(run, target, value, scope, false);
    const step = run.state.here(run.state.world.value);
    if (!run.origins.has(step)) run.origins.set(step, { module: scope.module, node });
    return value;
  };
  const operator = node.operator.slice(0, -1);
  if (operator === "") return store(right());
  const old = member ? heap.get(...member) : evaluate(run, target, scope);
  if (/^(?:&&|\|\||\?\?)$/.test(operator)) return shortCircuit(run, operator, old, () => store(right()));
  const updated = store(operators.binary(operator, old, right()));
  return isUpdate && !node.prefix ? old : updated;
}

function evaluateYield(run: Run, { argument, delegate }: acorn.YieldExpression, scope: Scope): Value {
  const { heap, values } = run;
  if (!delegate) return heap.effect("yield", argument ? evaluate(run, argument, scope) : values.undefined);
  const delegated = argument!.type === "CallExpression"
    ? evaluateCall(run, argument!, scope, "other", true)
    : evaluate(run, argument!, scope);
  return delegated.operator === FINISHED ? delegated.operands[0]! : heap.effect("yield*", delegated);
}
