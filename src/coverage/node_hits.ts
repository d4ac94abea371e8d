import { childrenOf, isFunction, isLoop, type Node } from "../instrument/ast.ts";

/** Nodes whose statements run one after another. */
const SEQUENCES = new Set(["Program", "BlockStatement", "StaticBlock", "SwitchCase"]);
const CLASS_PARTS = new Set(["ClassDeclaration", "ClassExpression", "ClassBody", "PropertyDefinition"]);

/**
 * How often each node of a tree ran.
 *
 * After `a && b` or `a ? b : c`, V8 falls back to the count of the whole block and forgets any `return` before
 * it, so that dead code would read as covered. A node is therefore held to the count of what leads up to it.
 *
 * @param countAt V8's count at an offset.
 */
export function hitsByNode(root: Node, countAt: (offset: number) => number): Map<Node, number> {
  const hits = new Map<Node, number>();
  const visit = (node: Node, ceiling: number): number => {
    const own = Math.min(countAt(node.start), ceiling);
    hits.set(node, own);
    let inside = isFunction(node) || isLoop(node) || CLASS_PARTS.has(node.type) ? Infinity : own;
    for (const child of childrenOf(node)) {
      const ran = visit(child, inside);
      if (SEQUENCES.has(node.type) && child.type !== "FunctionDeclaration") inside = ran;
    }
    return own;
  };
  visit(root, Infinity);
  return hits;
}
