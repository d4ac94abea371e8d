// An arm is known in two ways: by its condition, and by the shape of its body. An edit that keeps either
// one keeps the arm, so neither a reworded condition nor a changed constant reads as another arm.

import { generate, GENERATOR } from "npm:astring@^1.9.0";
import { digest } from "../shared/hash.ts";
import { childrenOf, type Node } from "./ast.ts";

const LONGEST_CONDITION = 72;

// Printing from the tree gives one text whatever the formatter and the transpiler did.
const generator = {
  ...GENERATOR,
  Literal(node: Extract<Node, { type: "Literal" }>, state: { write(code: string): void }): void {
    const isText = typeof node.value === "string";
    state.write(
      isText ? JSON.stringify(node.value) : node.regex || node.bigint ? node.raw! : `${node.value}`,
    );
  },
};

export function conditionText(condition: Node): string {
  const text = generate(condition, { generator, indent: "", lineEnd: " " }).replace(/\s+/g, " ")
    .toWellFormed();
  const characters = [...text];
  return characters.length > LONGEST_CONDITION ? `${characters.slice(0, LONGEST_CONDITION).join("")}…` : text;
}

/** Tells the arms of one named function apart. */
export class ArmNamer {
  readonly #seen = new Map<string, number>();

  name(label: string, body: Node[]): { label: string; mark: string } {
    const shape = body.map(shapeOf).join("");
    const twin = this.#count(label);
    return {
      label: twin > 1 ? `${label} [${twin}]` : label,
      mark: digest(`${shape} ${this.#count(shape)}`).slice(-5),
    };
  }

  #count(key: string): number {
    const count = (this.#seen.get(key) ?? 0) + 1;
    this.#seen.set(key, count);
    return count;
  }
}

/** The code less its names, its braces and its own branches, which are arms in their own right. */
function shapeOf(node: Node): string {
  switch (node.type) {
    case "IfStatement":
    case "SwitchStatement":
    case "ConditionalExpression":
    case "EmptyStatement":
      return "";
    case "BlockStatement":
      return node.body.map(shapeOf).join("");
    case "Literal":
      return `(${node.regex?.pattern ?? node.value})`;
    case "TemplateElement":
      return `(${node.value.cooked})`;
    default: {
      const operator = "operator" in node ? node.operator : "";
      return `(${node.type}${operator}${childrenOf(node).sort(byPosition).map(shapeOf).join("")})`;
    }
  }
}

function byPosition(a: Node, b: Node): number {
  return a.start - b.start;
}
