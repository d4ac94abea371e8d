import ts from "typescript";
import { applySplices, type Span, type Splice } from "./edit.ts";

export type FunctionNode = ts.FunctionLikeDeclaration & { body: ts.Node };

export function parse(file: string, text: string): ts.SourceFile {
  return ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
}

/** The node and all below it, in source order. */
export function nodesOf(root: ts.Node): ts.Node[] {
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    nodes.push(node);
    node.forEachChild(visit);
  };
  visit(root);
  return nodes;
}

export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

export function spanOf(node: ts.Node): Span {
  return { start: node.getStart(), end: node.end };
}

/** The text of a span, with some splices in it made. */
export function textOf({ text }: ts.SourceFile, { start, end }: Span, splices: Splice[]): string {
  const cuts = [{ start: 0, end: start, by: "" }, ...splices, { start: end, end: text.length, by: "" }];
  return applySplices(text, cuts).text;
}

export function placeOf(node: ts.Node): { file: string; line: number } {
  const source = node.getSourceFile();
  return { file: source.fileName, line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1 };
}

/** The name of the oracle's probe on a function, a statement or an expression. */
export function probeOf(node: ts.Node): string {
  const { start, end } = spanOf(node);
  return `${node.getSourceFile().fileName}:${start}${isFunction(node) ? "" : `-${end}`}`;
}
