// Code as text that comments, types and formatting do not change.

import { childrenInOrder, descend, isFunction, lastName, type Node } from "../../instrument/ast.ts";

/** The fields of a node, other than its children, that say what it does. */
const MEANINGFUL = [
  "operator",
  "prefix",
  "kind",
  "computed",
  "static",
  "async",
  "generator",
  "delegate",
  "await",
];

/** Text in the place of a node, or undefined to take the node as it is. */
export type Substitute = (node: Node) => string | undefined;

export function fingerprintOf(root: Node, substitute: Substitute = () => undefined): string {
  let text = "";
  descend<Node | string>([root], (item) => {
    const replacement = typeof item === "string" ? item : substitute(item);
    if (replacement !== undefined) {
      text += replacement;
      return [];
    }
    const node = item as Node;
    if (node.type === "BlockStatement" && node.body.length === 1) return node.body;
    const label = labelOf(node);
    if (label === "") return [];
    text += `${label}(`;
    return [...partsOf(node), ")"];
  });
  return text;
}

/** What a node is, apart from its children. Empty for one that is only white space. */
export function labelOf(node: Node): string {
  if ((node.type as string) === "JSXText") {
    const text = String(Reflect.get(node, "value")).replace(/^\s*\n\s*|\s*\n\s*$/g, "").replace(
      /\s*\n\s*/g,
      " ",
    );
    return text && JSON.stringify(text);
  }
  switch (node.type) {
    case "Literal":
      return typeof node.value === "string"
        ? JSON.stringify(node.value)
        : `=${node.value}${node.bigint ? "n" : ""}`;
    case "TemplateElement":
      return JSON.stringify(node.value.raw);
    case "MemberExpression":
    case "CallExpression":
      return [node.type, node.optional, "computed" in node && node.computed].join();
    default: {
      const name = "name" in node && typeof node.name === "string" ? node.name : "";
      return [node.type, name, ...MEANINGFUL.map((field) => Reflect.get(node, field) || "")].join();
    }
  }
}

/** The key of a property or a method, unless it is computed. It may be written with quotes or without. */
export function keyOf({ key, computed }: { key: Node; computed: boolean }): string | undefined {
  if (computed) return undefined;
  return key.type === "Literal" ? String(key.value) : lastName(key);
}

/** The children of a node, with text for a part that is left out, as in `for (; a; )` or `[, b]`. */
function partsOf(node: Node): (Node | string)[] {
  if (isFunction(node)) return [...node.params, "=>", node.body];
  switch (node.type) {
    case "Property":
      return [keyOf(node) ?? node.key, ":", node.value];
    case "ForStatement":
      return [node.init, node.test, node.update, node.body].map((part) => part ?? ";");
    case "ArrayExpression":
    case "ArrayPattern":
      return node.elements.map((element) => element ?? ",");
    default:
      return childrenInOrder(node);
  }
}
