import type * as acorn from "npm:acorn@^8.19.2";

export type { acorn };
export type Node = acorn.AnyNode;
export type FunctionNode =
  | acorn.FunctionDeclaration
  | acorn.AnonymousFunctionDeclaration
  | acorn.FunctionExpression
  | acorn.ArrowFunctionExpression;

/** A node with the way up to the root. */
export interface Path<T extends Node = Node> {
  node: T;
  parent: Path | undefined;
}

export function isFunction(node: Node | undefined): node is FunctionNode {
  return node?.type === "FunctionDeclaration" || node?.type === "FunctionExpression"
    || node?.type === "ArrowFunctionExpression";
}

export type Loop =
  | acorn.ForStatement
  | acorn.ForInStatement
  | acorn.ForOfStatement
  | acorn.WhileStatement
  | acorn.DoWhileStatement;

export function isLoop(node: Node): boolean {
  return node.type.startsWith("For") || node.type.endsWith("WhileStatement");
}

/** Whether the code after a statement is reached only by another way. */
export function leaves(statement: Node | undefined): boolean {
  if (statement?.type === "BlockStatement") return leaves(statement.body.at(-1));
  return /^(?:Return|Throw|Break|Continue)Statement$/.test(statement?.type ?? "");
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key in node) {
    const value = node[key as keyof Node] as unknown;
    if (Array.isArray(value)) {
      for (const item of value) if (item) children.push(item);
    } else if (typeof (value as Node | null)?.type === "string") children.push(value as Node);
  }
  return children;
}

export function childrenInOrder(node: Node): Node[] {
  return childrenOf(node).sort((a, b) => a.start - b.start);
}

/** Goes depth first through what `step` leads to. A long sum or chain is too deep for recursion. */
export function descend<T>(roots: readonly T[], step: (item: T) => readonly T[]): void {
  const waiting = roots.toReversed();
  while (waiting.length > 0) {
    const below = step(waiting.pop()!);
    for (let i = below.length - 1; i >= 0; i--) waiting.push(below[i]!);
  }
}

export function childPaths(parent: Path): Path[] {
  return childrenOf(parent.node).map((node) => ({ node, parent }));
}

/** Visits what is under `node`, without going into nested functions. */
export function walkOwnCode(node: Node, visit: (node: Node) => void): void {
  descend(childrenOf(node), (child) => {
    visit(child);
    return isFunction(child) ? [] : childrenOf(child);
  });
}

/** Whether the code under `node` calls anything, apart from that of nested functions. */
export function hasCall(node: Node): boolean {
  let found = false;
  walkOwnCode(node, ({ type }) => found ||= /^(?:Call|New|TaggedTemplate)Expression$/.test(type));
  return found;
}

/** The names that a parameter or a destructuring pattern binds. */
export function boundNames(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "AssignmentPattern":
      return boundNames(pattern.left);
    case "RestElement":
      return boundNames(pattern.argument);
    case "Property":
      return boundNames(pattern.value);
    case "ArrayPattern":
      return pattern.elements.flatMap(boundNames);
    case "ObjectPattern":
      return pattern.properties.flatMap(boundNames);
    default:
      return [];
  }
}

/** `a.b.c` as `["a", "b", "c"]`. A part that is no plain name is `""`. */
export function dottedName(node: Node): string[] {
  const parts: string[] = [];
  while (node.type === "MemberExpression" || node.type === "ChainExpression") {
    if (node.type === "MemberExpression") parts.push(lastName(node));
    node = node.type === "MemberExpression" ? node.object : node.expression;
  }
  parts.push(lastName(node));
  return parts.reverse();
}

/** The last part of a dotted name. */
export function lastName(node: Node): string {
  if (node.type === "Identifier") return node.name;
  if (node.type === "ThisExpression") return "this";
  if (node.type === "Super") return "super";
  if (node.type === "PrivateIdentifier") return `#${node.name}`;
  if (node.type === "ChainExpression") return lastName(node.expression);
  return node.type === "MemberExpression" && !node.computed ? lastName(node.property) : "";
}

/** A callee, less the `(0, …)` in which a transpiler calls an import. */
export function bareCallee(callee: Node): Node {
  return callee.type === "SequenceExpression" ? callee.expressions.at(-1)! : callee;
}

/** The call or `new` that has this node as an argument. */
export function receivingCall(
  { node, parent }: Path,
): acorn.CallExpression | acorn.NewExpression | undefined {
  const call = parent?.node;
  const isCall = call?.type === "CallExpression" || call?.type === "NewExpression";
  return isCall && call.callee !== node ? call : undefined;
}
