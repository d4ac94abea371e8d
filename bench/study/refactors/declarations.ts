import ts from "typescript";
import type { FunctionNode } from "../syntax.ts";
import { hasModifier } from "./bindings.ts";

/** The name of a declared function, of a method of a class, or of the variable that is set to a function. */
export function nameOf(fn: FunctionNode): ts.MemberName | undefined {
  const { parent } = fn;
  const name = ts.isFunctionDeclaration(fn) || ts.isMethodDeclaration(fn) && ts.isClassLike(parent)
    ? fn.name
    : ts.isVariableDeclaration(parent) && !fn.name && ts.isVariableStatement(parent.parent.parent)
        && parent.parent.parent.declarationList.declarations.length === 1
    ? parent.name
    : undefined;
  return name && ts.isMemberName(name) ? name : undefined;
}

/** The statement or member that declares a function that has a name. */
export function declarationOf(fn: FunctionNode): ts.Node {
  return ts.isVariableDeclaration(fn.parent) ? fn.parent.parent.parent : fn;
}

/** Whether its declaration keeps other files from using a function that has a name. */
export function isPrivate(fn: FunctionNode): boolean {
  return ts.isMethodDeclaration(fn)
    ? ts.isPrivateIdentifier(fn.name) || hasModifier(fn, ts.ModifierFlags.Private)
    : !hasModifier(declarationOf(fn), ts.ModifierFlags.Export);
}
