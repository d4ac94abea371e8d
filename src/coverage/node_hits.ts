import { childrenOf, descend, isFunction, isLoop, type Node } from "../instrument/ast.ts";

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
  hits.set(root, countAt(root.start));
  descend([root], (node) => {
    let ceiling = isFunction(node) || isLoop(node) || CLASS_PARTS.has(node.type) ? Infinity : hits.get(node)!;
    const children = childrenOf(node);
    for (const child of children) {
      const ran = Math.min(countAt(child.start), ceiling);
      hits.set(child, ran);
      if (SEQUENCES.has(node.type) && child.type !== "FunctionDeclaration") ceiling = ran;
    }
    return children;
  });
  return hits;
}
