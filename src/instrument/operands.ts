// `lock(from); lock(to)` has the operations of `lock(to); lock(from)`. Only the operands tell the two apart.

import { digest } from "../shared/hash.ts";
import { childrenInOrder, descend, isFunction, lastName, type Node } from "./ast.ts";

/**
 * A constant (`=3`, `.total`), the name of a variable, or the index of one of the `Operands` with which the function
 * itself is called.
 */
export type Atom = string | number;

/** Of a call: where its result goes, its receiver, and each of its arguments. */
export type Operands = Atom[][];

const [RESULT, RECEIVER, FIRST_ARGUMENT] = [0, 1, 2];
const LONGEST_CONSTANT = 12;

/** Reads the operands of the calls in one function. */
export class OperandReader {
  readonly #destinations = new Map<Node, Atom[]>();

  constructor(readonly params: readonly Node[], readonly asWritten: (name: string) => string) {}

  /** @param target Absent if the value is returned. */
  noteDestination(value: Node | null | undefined, target?: Node): void {
    const call = value?.type === "AwaitExpression" ? value.argument : value;
    if (call) this.#destinations.set(call, target ? this.#atomsOf(target) : [RESULT]);
  }

  of(call: Node, receiver: Node | undefined, args: readonly Node[]): Operands {
    return [this.#destinations.get(call) ?? [], ...[receiver, ...args].map((node) => this.#atomsOf(node))];
  }

  /** -1 for a name that is no parameter. */
  indexOfParameter(name: string): number {
    return this.params.findIndex((param) =>
      lastName(param.type === "AssignmentPattern" ? param.left : param) === name
    );
  }

  /** A call or a function within an operand is left out: it has operands of its own. */
  #atomsOf(operand: Node | undefined): Atom[] {
    const atoms: Atom[] = [];
    descend(operand ? [operand] : [], (node) => {
      const atom = this.#atomOf(node);
      if (atom !== undefined) atoms.push(atom);
      if (isFunction(node) || /^(?:Call|New|Class)Expression$/.test(node.type)) return [];
      if (node.type === "MemberExpression" && !node.computed) return [node.object];
      return node.type === "Property" ? [node.value] : childrenInOrder(node);
    });
    return atoms;
  }

  #atomOf(node: Node): Atom | undefined {
    switch (node.type) {
      case "Literal":
        return constant(String(node.value));
      case "TemplateElement":
        return node.value.raw ? constant(node.value.cooked ?? "") : undefined;
      case "MemberExpression":
        return `.${lastName(node)}`;
      case "ThisExpression":
        return RECEIVER;
      case "Identifier": {
        const index = this.indexOfParameter(node.name);
        return index < 0 ? this.asWritten(node.name) : FIRST_ARGUMENT + index;
      }
    }
  }
}

function constant(text: string): Atom {
  return `=${text.length > LONGEST_CONSTANT ? digest(text).slice(0, LONGEST_CONSTANT) : text}`;
}
