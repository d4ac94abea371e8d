// Which variables a function still needs after a call. If a helper assigns to its copy of such a variable, the caller
// goes on with the old value.

import { type acorn, boundNames, childrenOf, descend, type FunctionNode, isLoop, type Node } from "./ast.ts";

export class Liveness {
  /** Where each name last stands. */
  readonly #lastUses = new Map<string, number>();
  /** Where each variable of the function is declared. */
  readonly #declarations = new Map<string, number>();
  readonly #constants = new Set<string>();
  readonly #loops: Node[] = [];

  constructor(root: FunctionNode) {
    for (const name of root.params.flatMap(boundNames)) this.#declarations.set(name, root.start);
    descend<Node>([root.body], (node) => {
      if (node.type === "Identifier") {
        this.#lastUses.set(node.name, Math.max(node.start, this.#lastUses.get(node.name) ?? 0));
      } else if (node.type === "VariableDeclaration") this.#declare(node);
      else if (isLoop(node)) this.#loops.push(node);
      if (node.type === "MemberExpression" && !node.computed) return [node.object];
      return node.type === "Property" && !node.computed ? [node.value] : childrenOf(node);
    });
  }

  /** Whether a name is that of a variable which could be assigned to, and whose value may be read after a call. */
  isNeededAfter(name: string, call: Node): boolean {
    if (this.#constants.has(name)) return false;
    const declaredAt = this.#declarations.get(name);
    // One from outside the function outlives it. Capitals are for constants.
    if (declaredAt === undefined) return /[a-z]/.test(name) && name !== "undefined";
    return this.#lastUses.get(name)! >= call.end
      || this.#loops.some(({ start, end }) => declaredAt < start && start < call.start && call.end <= end);
  }

  #declare({ declarations, kind }: acorn.VariableDeclaration): void {
    for (const { id, start } of declarations) {
      for (const name of boundNames(id)) {
        if (kind === "const") this.#constants.add(name);
        else this.#declarations.set(name, start);
      }
    }
  }
}
