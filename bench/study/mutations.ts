import ts from "typescript";
import { insertion, type MUTATIONS, type Site, type Splice, swap } from "./edit.ts";
import { nodesOf, placeOf, probeOf, spanOf } from "./syntax.ts";

export interface Mutation extends Site {
  sort: typeof MUTATIONS[number];
  /** The mutation is in executed code if this is evaluated. */
  expression: ts.Expression;
}

export function mutationsOf(source: ts.SourceFile): Mutation[] {
  const mutations: Mutation[] = [];
  const add = (sort: Mutation["sort"], expression: ts.Expression, splices: Splice[]): void => {
    mutations.push({
      sort,
      expression,
      ...placeOf(expression),
      probe: probeOf(expression),
      splices: () => splices,
    });
  };
  for (const node of nodesOf(source)) {
    const call = callOf(node);
    if (call && ts.isExpressionStatement(node)) add("drop a call", call, [{ ...spanOf(node), by: "{}" }]);

    const previous = call && statementBefore(node);
    if (previous && callOf(previous) && !usesNamesOf(node, previous)) {
      add("swap two calls", call, swap(spanOf(previous), spanOf(node)));
    }

    if (ts.isAwaitExpression(node)) {
      add("drop an await", node, [{ start: node.getStart(), end: node.expression.getStart(), by: "" }]);
    }

    const condition = ts.isIfStatement(node)
      ? node.expression
      : ts.isConditionalExpression(node) && node.condition;
    if (condition) {
      add("flip a condition", condition, [
        insertion(condition.getStart(), "!("),
        insertion(condition.end, ")"),
      ]);
    }
  }
  return mutations;
}

/** The call in `f()`, `await f()`, `x = f()` or `const x = f()`. */
function callOf(statement: ts.Node): ts.Expression | undefined {
  let value = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]?.initializer
    : ts.isExpressionStatement(statement)
    ? statement.expression
    : undefined;
  if (value && ts.isBinaryExpression(value) && value.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
    value = value.right;
  }
  if (value && ts.isAwaitExpression(value)) value = value.expression;
  return value && ts.isCallExpression(value) && value.expression.kind !== ts.SyntaxKind.SuperKeyword
    ? value
    : undefined;
}

function statementBefore(statement: ts.Node): ts.Node | undefined {
  const { statements } = statement.parent as { statements?: readonly ts.Node[] };
  return statements?.[statements.indexOf(statement) - 1];
}

/** Such a swap would not compile. */
function usesNamesOf(statement: ts.Node, earlier: ts.Node): boolean {
  if (!ts.isVariableStatement(earlier)) return false;
  const namesIn = (node: ts.Node): string[] => nodesOf(node).filter(ts.isIdentifier).map(({ text }) => text);
  const declared = earlier.declarationList.declarations.flatMap(({ name }) => namesIn(name));
  return namesIn(statement).some((name) => declared.includes(name));
}
