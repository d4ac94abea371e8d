import { dottedName, type FunctionNode, walkOwnCode } from "./ast.ts";

/** What a function's code does, less its operands, as words. */
export function operationsOf(node: FunctionNode): string {
  const words: string[] = [];
  walkOwnCode(node, (child) => {
    if (child.type === "CallExpression") words.push(`${dottedName(child.callee).at(-1)}()`);
    else if ("operator" in child) words.push(child.operator);
  });
  return words.join(" ");
}
