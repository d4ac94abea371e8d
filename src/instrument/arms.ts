// An arm is known in two ways: by its condition, and by the shape of its body. An edit that keeps either
// one keeps the arm, so neither a reworded condition nor a changed constant reads as another arm.

import { generate, GENERATOR } from "npm:astring@^1.9.0";
import { digest } from "../shared/hash.ts";
import { childrenOf, dottedName, type Node, type Path } from "./ast.ts";
import { isLocal } from "./names.ts";
import type { ArmSite } from "./table.ts";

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

export function conditionText(condition: Node, asWritten: (code: string) => string): string {
  const text = asWritten(generate(condition, { generator, indent: "", lineEnd: " " })).replace(/\s+/g, " ")
    .toWellFormed();
  const characters = [...text];
  return characters.length > LONGEST_CONDITION ? `${characters.slice(0, LONGEST_CONDITION).join("")}…` : text;
}

/** Tells the arms of one named function apart. */
export class ArmNamer {
  readonly #labels = new Map<string, number>();
  readonly #shapes = new Map<string, ArmSite[]>();

  name(site: Omit<ArmSite, "mark">, body: Path[]): ArmSite {
    const twin = (this.#labels.get(site.label) ?? 0) + 1;
    this.#labels.set(site.label, twin);
    const arm = { ...site, label: twin > 1 ? `${site.label} [${twin}]` : site.label, mark: "" };
    const shape = body.map(shapeOf).join("");
    const alike = [...this.#shapes.get(shape) ?? [], arm];
    this.#shapes.set(shape, alike);
    // With their number in the mark, an arm cannot pass for a look-alike that has been deleted.
    for (const [index, one] of alike.entries()) {
      one.mark = digest(`${shape} ${index} ${alike.length}`).slice(-5);
    }
    return arm;
  }
}

/** The code less its local names, its braces and its own branches, which are arms in their own right. */
function shapeOf(path: Path): string {
  const { node } = path;
  const inside = (): string =>
    childrenOf(node).sort(byPosition).map((child) => shapeOf({ node: child, parent: path })).join("");
  switch (node.type) {
    case "IfStatement":
    case "SwitchStatement":
    case "ConditionalExpression":
    case "EmptyStatement":
      return "";
    case "BlockStatement":
      return inside();
    case "Identifier":
      // A transpiler may number a name to keep it unique.
      return `(${isVariable(path) && isLocal(node.name, path) ? "" : node.name.replace(/\d+$/, "")})`;
    case "Literal":
      return `(${node.regex?.pattern ?? node.value})`;
    case "TemplateElement":
      return `(${node.value.cooked})`;
    case "Property":
      // In `{ a }` the key and the value can be one node.
      return `(${node.computed ? "" : dottedName(node.key)}${shapeOf({ node: node.value, parent: path })})`;
    default:
      return `(${node.type}${"operator" in node ? node.operator : ""}${inside()})`;
  }
}

function isVariable({ node, parent }: Path): boolean {
  const holder = parent!.node;
  return holder.type !== "MemberExpression" || holder.computed || holder.object === node;
}

function byPosition(a: Node, b: Node): number {
  return a.start - b.start;
}
