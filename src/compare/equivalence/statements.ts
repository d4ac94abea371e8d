import type { acorn, Node } from "../../instrument/ast.ts";
import { returnFrom } from "./functions.ts";
import { executeLoop } from "./loops.ts";
import { bind } from "./patterns.ts";
import type { Run, Scope } from "./run.ts";
import type { Value } from "./values.ts";
import { openScope, resolve, withJumps, writeVariable } from "./variables.ts";

/** @param labels Those that stand before the statement. */
export function execute(run: Run, node: Node, scope: Scope, labels: readonly string[] = []): void {
  const { state, operators, values } = run;
  if (!state.isReachable) return;
  switch (node.type) {
    case "EmptyStatement":
      return;
    case "BlockStatement":
    case "StaticBlock":
      return executeAll(run, node.body, openScope(run, node, scope));
    case "ExpressionStatement":
      return void run.evaluate(node.expression, scope);
    case "VariableDeclaration":
      return void declareAll(run, node, scope);
    case "FunctionDeclaration":
    case "ClassDeclaration":
      if (resolve(run, scope, node.id!.name).kind === "closure") return;
      return writeVariable(run, scope, node.id!.name, run.evaluate(node, scope), true);
    case "IfStatement":
      return void state.branch(
        operators.isTruthy(run.evaluate(node.test, scope)),
        () => execute(run, node.consequent, scope),
        () => node.alternate ? execute(run, node.alternate, scope) : undefined,
      );
    case "SwitchStatement":
      return executeSwitch(run, node, scope);
    case "ReturnStatement":
      return returnFrom(run, node.argument, scope);
    case "ThrowStatement": {
      const error = run.evaluate(node.argument, scope);
      run.origins.set(state.step("throw", error), { module: scope.module, node });
      return state.raise(error);
    }
    case "BreakStatement":
    case "ContinueStatement": {
      const word = node.type === "BreakStatement" ? "break" : "continue";
      return state.jump(scope.jumps.get(node.label ? `${word} ${node.label.name}` : word)!);
    }
    case "LabeledStatement":
      return state.block((end) =>
        execute(run, node.body, withJumps(scope, [`break ${node.label.name}`], end), [
          ...labels,
          node.label.name,
        ])
      );
    case "TryStatement": {
      const { block, handler, finalizer } = node;
      const attempt = (): void =>
        handler ? executeTry(run, block, handler, scope) : execute(run, block, scope);
      return finalizer ? withFinally(run, attempt, () => execute(run, finalizer, scope)) : attempt();
    }
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return executeLoop(run, node, scope, labels);
    default: {
      const value = run.evaluate(node, scope);
      // A statement that is not understood must at least stay as it is, and where it is.
      if (!node.type.endsWith("Expression")) state.step("statement", value, values.constant(node.type));
    }
  }
}

function executeAll(run: Run, statements: readonly Node[], scope: Scope): void {
  for (const [index, node] of statements.entries()) {
    if (node.type !== "VariableDeclaration" || !node.kind.endsWith("using")) execute(run, node, scope);
    else if (run.state.isReachable) {
      const resources = declareAll(run, node, scope);
      return withFinally(
        run,
        () => executeAll(run, statements.slice(index + 1), scope),
        () => run.heap.effect(`end of ${node.kind}`, ...resources),
      );
    }
  }
}

/** Returns the initial values. */
function declareAll(run: Run, { declarations, kind }: acorn.VariableDeclaration, scope: Scope): Value[] {
  return declarations.flatMap(({ id, init }) => {
    if (!init || id.type === "Identifier" && resolve(run, scope, id.name).kind === "closure") return [];
    const value = run.evaluate(init, scope);
    bind(run, id, value, scope, kind !== "var");
    return value;
  });
}

function executeSwitch(run: Run, node: acorn.SwitchStatement, around: Scope): void {
  const { state, operators, values } = run;
  const subject = run.evaluate(node.discriminant, around);
  state.block((end) => {
    const scope = withJumps(openScope(run, node, around), ["break"], end);
    const matches = node.cases.map(({ test }) =>
      test && state.withTarget((match) => {
        if (state.isReachable) {
          state.jump(match, operators.equals(state.here(subject), run.evaluate(test, scope)));
        }
      })
    );
    const unmatched = state.path;
    if (matches.every((match) => match)) state.jump(end);
    state.path = values.false;
    for (const [index, { consequent }] of node.cases.entries()) {
      state.path = values.or(state.path, matches[index] ?? unmatched);
      executeAll(run, consequent, scope);
    }
  });
}

function executeTry(run: Run, block: Node, clause: acorn.CatchClause, around: Scope): void {
  const { state, values } = run;
  const { thrown, error } = catching(run, () => execute(run, block, around));
  const completed = state.path;
  state.path = thrown;
  if (state.isReachable) {
    const scope = openScope(run, clause, around);
    if (clause.param) bind(run, clause.param, state.here(error), scope, true);
    execute(run, clause.body, scope);
  }
  state.path = values.or(state.path, completed);
}

/** Every way out of `work` first goes through `finalize`, and then on to where it led. */
function withFinally(run: Run, work: () => void, finalize: () => void): void {
  const { state, values } = run;
  const outer = state.targets.map((target) => ({ target, earlier: target.value }));
  for (const { target } of outer) state.overwrite(target, values.false);
  const { thrown, error } = catching(run, work);
  const jumps = outer.map(({ target, earlier }) => ({ target, earlier, taken: target.value }));
  for (const { target, earlier } of jumps) state.overwrite(target, earlier);
  state.path = [thrown, ...jumps.map(({ taken }) => taken)].reduce((a, b) => values.or(a, b), state.path);
  if (state.isReachable) finalize();
  for (const { target, taken } of jumps) state.jump(target, taken);
  state.branch(thrown, () => {
    state.step("throw", error);
    state.raise(error);
  });
}

/** Runs code, and returns the condition under which it throws, and what. */
function catching({ state, values }: Run, work: () => void): { thrown: Value; error: Value } {
  const { handler } = state;
  const error = state.cell(values.undefined);
  const thrown = state.withTarget((target) => {
    state.handler = { target, error };
    work();
  });
  state.handler = handler;
  return { thrown, error: error.value };
}
