// Node finds the exports of CommonJS by the look of its text. Two of the forms that it knows have a function in them.

import { dottedName, type FunctionNode, type Node, type Path, receivingCall } from "./ast.ts";

/** Whether Node would miss an export if this function had probes. */
export function isReadByLexer(path: Path<FunctionNode>): boolean {
  return isExportGetter(path) || isExportOfAll(path);
}

/** `Object.defineProperty(exports, "a", { enumerable: true, get: function () { return b.a; } })`. */
function isExportGetter({ node: { body }, parent }: Path<FunctionNode>): boolean {
  const call = parent!.node.type === "Property" ? receivingCall(parent!.parent!) : undefined;
  if (!call || nameOf(call.callee) !== "Object.defineProperty") return false;
  if (!/^(?:module\.)?exports$/.test(nameOf(call.arguments[0]!))) return false;
  const [only, more] = body.type === "BlockStatement" ? body.body : [];
  const value = only?.type === "ReturnStatement" && !more ? only.argument : undefined;
  return (value?.type === "MemberExpression" ? value.object : value)?.type === "Identifier";
}

/** `Object.keys(b).forEach(function (key) { … })`, at the top of a module. */
function isExportOfAll(path: Path<FunctionNode>): boolean {
  const callee = receivingCall(path)?.callee;
  return callee?.type === "MemberExpression" && nameOf(callee) === ".forEach"
    && callee.object.type === "CallExpression" && nameOf(callee.object.callee) === "Object.keys"
    && path.parent!.parent!.parent?.node.type === "Program";
}

function nameOf(node: Node): string {
  return dottedName(node).join(".");
}
