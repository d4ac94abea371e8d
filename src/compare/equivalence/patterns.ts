// Assignment to a variable, a property or a destructuring pattern.

import type { acorn, Node } from "../../instrument/ast.ts";
import { keyOf } from "../source/fingerprint.ts";
import type { Run, Scope } from "./run.ts";
import type { Value } from "./values.ts";
import { writeVariable } from "./variables.ts";

/** @param isInitial The pattern declares its variables. */
export function bind(run: Run, pattern: Node, value: Value, scope: Scope, isInitial: boolean): void {
  const { values, operators, state, heap } = run;
  switch (pattern.type) {
    case "Identifier":
      return writeVariable(run, scope, pattern.name, value, isInitial);
    case "MemberExpression":
      return heap.set(run.evaluate(pattern.object, scope), propertyKey(run, pattern, scope), value);
    case "AssignmentPattern": {
      const isAbsent = operators.equals(value, values.undefined);
      const chosen = state.branch(isAbsent, () => run.evaluate(pattern.right, scope), () => value);
      return bind(run, pattern.left, chosen, scope, isInitial);
    }
    case "ArrayPattern":
      for (const [index, element] of pattern.elements.entries()) {
        const key = values.constant(index);
        if (element?.type === "RestElement") {
          bind(run, element.argument, restOf(run, value, [key]), scope, isInitial);
        } else if (element) bind(run, element, heap.get(value, key), scope, isInitial);
      }
      return;
    case "ObjectPattern": {
      const keys: Value[] = [];
      for (const property of pattern.properties) {
        if (property.type === "RestElement") {
          bind(run, property.argument, restOf(run, value, keys), scope, isInitial);
        } else {
          keys.push(propertyKey(run, property, scope));
          bind(run, property.value, heap.get(value, keys.at(-1)!), scope, isInitial);
        }
      }
    }
  }
}

/** The key in `a.b`, `a[b]` or `{ b: … }`. */
export function propertyKey(
  run: Run,
  node: acorn.MemberExpression | { key: Node; computed: boolean },
  scope: Scope,
): Value {
  const key = "property" in node ? node.property : node.key;
  const name = keyOf({ key, computed: node.computed });
  return name === undefined
    ? run.evaluate(key, scope)
    : run.values.constant(run.linker.pairing.propertyName(name));
}

/** All that an object holds at this moment, as `...object` takes it. */
export function contentsOf({ values, heap }: Run, object: Value): Value {
  return values.of("...", heap.lastWrite(object, undefined), object);
}

function restOf(run: Run, object: Value, taken: Value[]): Value {
  return run.heap.allocate("rest", [contentsOf(run, object), ...taken]);
}
