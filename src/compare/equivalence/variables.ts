// Scopes, and the variables in them.

import type { Node } from "../../instrument/ast.ts";
import { declarationsIn } from "../source/declarations.ts";
import type { SourceFunction, SourceModule } from "../source/module.ts";
import type { Meaning } from "./linker.ts";
import type { Closure, Run, Scope, Variable } from "./run.ts";
import { SharedVariable, type Target } from "./state.ts";
import type { Value } from "./values.ts";

/** The scope around a function that the run did not see being made, or that of a module's top level. */
export function outerScope(module: SourceModule, outermost?: SourceFunction): Scope {
  return { module, outermost, parent: undefined, names: new Map(), frame: undefined, jumps: new Map() };
}

export function closureOf({ state: { path, depth } }: Run, source: SourceFunction, scope: Scope): Closure {
  return { kind: "closure", source, scope, made: { path, depth } };
}

/** The scope of a function, a block or a loop, with all that it declares. */
export function openScope(run: Run, node: Node, parent: Scope): Scope {
  const scope: Scope = { ...parent, parent, names: new Map() };
  for (const [name, declaration] of declarationsIn(node)) {
    if (declaration.kind === "import") continue;
    const source = !scope.module.assignedVariables.has(name) && scope.module.functionAt(declaration.value);
    if (source) scope.names.set(name, closureOf(run, source, scope));
    else declare(run, scope, name, declaration.node);
  }
  return scope;
}

export function withJumps(scope: Scope, names: readonly string[], target: Target): Scope {
  return { ...scope, jumps: new Map([...scope.jumps, ...names.map((name) => [name, target] as const)]) };
}

export function declare(run: Run, scope: Scope, name: string, declaration: Node): void {
  const { state, heap, values } = run;
  const isShared = !!run.shared.get(declaration)?.has(name);
  const cell = state.cell(isShared ? heap.allocate("variable", []) : values.undefined);
  scope.names.set(name, {
    kind: "variable",
    declaration,
    cell,
    depth: state.depth,
    isAssigned: scope.module.assignedVariables.has(name),
    isCaptured: false,
    isShared,
  });
}

/** What a name stands for: something of the run, or something outside the function. */
export function resolve({ linker }: Run, scope: Scope, name: string): Variable | Closure | Meaning {
  for (let at: Scope | undefined = scope; at; at = at.parent) {
    const found = at.names.get(name);
    if (found) return found;
  }
  const { module, outermost } = scope;
  return linker.meaningOf(
    name,
    module,
    outermost?.path.parent ?? { node: module.program, parent: undefined },
  );
}

export function readVariable(run: Run, variable: Variable | Meaning & { kind: "variable" }): Value {
  const { state, heap, values } = run;
  if ("identity" in variable) {
    const outer = values.of(`variable ${variable.identity}`);
    return variable.isMutable ? heap.get(outer, slotOf(run, true)) : outer;
  }
  variable.isCaptured ||= variable.depth < state.depth;
  return variable.isShared
    ? heap.get(variable.cell.value, slotOf(run, variable.isAssigned))
    : state.here(variable.cell.value);
}

/** @param isInitial It is the variable's declaration, so no path can read what it held before. */
export function writeVariable(run: Run, scope: Scope, name: string, value: Value, isInitial: boolean): void {
  const { state, heap, values } = run;
  const variable = resolve(run, scope, name);
  if (!("cell" in variable)) {
    const identity = "identity" in variable ? variable.identity : name;
    return heap.set(values.of(`variable ${identity}`), slotOf(run, true), value);
  }
  if (variable.isShared) return heap.set(variable.cell.value, slotOf(run, variable.isAssigned), value);
  if (variable.isCaptured || variable.depth < state.depth) {
    throw new SharedVariable(variable.declaration, name);
  }
  if (isInitial) state.overwrite(variable.cell, value);
  else state.assign(variable.cell, value);
}

/**
 * The key under which a variable that other code can see holds its value. Any call may change a key that is a number. A
 * variable that nothing assigns to is shared only if a closure was made before it got its value.
 */
function slotOf({ values }: Run, isAssigned: boolean): Value {
  return values.constant(isAssigned ? 0 : "initial value");
}
