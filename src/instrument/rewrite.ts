import { childrenOf, descend, type Node } from "./ast.ts";

/** Puts what `replace` returns in the place of each node, from the top down. Undefined takes a node out of its list. */
export function rewrite(root: Node, replace: (node: Node, isListed: boolean) => Node | undefined): void {
  descend([root], (node) => {
    const fields = node as unknown as Record<string, Node | (Node | null)[] | null | undefined>;
    for (const key in fields) {
      const value = fields[key];
      if (Array.isArray(value)) {
        fields[key] = value.flatMap((item) => item ? replace(item, true) ?? [] : [item]);
      } else if (typeof value?.type === "string") fields[key] = replace(value, false);
    }
    return childrenOf(node);
  });
}
