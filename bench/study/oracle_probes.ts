// The oracle shares no code with tracelock: another parser, and probes that only write to a log.

import ts from "typescript";
import { applySplices, type EditedText, insertion, type Splice } from "./edit.ts";
import { mutationsOf } from "./mutations.ts";
import { startsRegion } from "./refactors/regions.ts";
import { isFunction, parse, probeOf } from "./syntax.ts";

/** Adds a probe to each function, to each arm, and to each statement or expression that an edit could touch. */
export function withOracleProbes(file: string, { text, originOf }: EditedText): string {
  const source = parse(file, text);
  const mutable = new Set<ts.Node>(mutationsOf(source).map(({ expression }) => expression));
  const splices: Splice[] = [];
  const insert = (at: number, code: string): void => void splices.push(insertion(at, code));
  const log = (method: string, id: string): string => `__oracle.${method}(${JSON.stringify(id)})`;
  const idOf = (node: ts.Node): string => `${file}:${originOf(node.getStart())}`;

  const probeBefore = (node: ts.Node): string | undefined => {
    const { parent } = node;
    if (isFunction(parent) && node === parent.body) return log("enter", idOf(parent));
    if (ts.isCatchClause(parent) && node === parent.block) return log("arm", idOf(parent));
    if (ts.isIfStatement(parent) && node !== parent.expression) {
      return log("arm", `${idOf(parent)} ${node === parent.thenStatement}`);
    }
    if (ts.isConditionalExpression(parent) && (node === parent.whenTrue || node === parent.whenFalse)) {
      return log("arm", `${idOf(parent.questionToken)} ${node === parent.whenTrue}`);
    }
  };

  const visit = (node: ts.Node): void => {
    const probe = probeBefore(node);
    const isEditable = mutable.has(node) || startsRegion(node);
    let closing = "";
    if (probe && ts.isBlock(node)) insert(node.getStart() + 1, `${probe};`);
    else if (probe) {
      insert(node.getStart(), ts.isExpression(node) ? `(${probe},` : `{${probe};`);
      closing = ts.isExpression(node) ? ")" : "}";
    }
    if (ts.isCaseOrDefaultClause(node)) insert(node.statements.pos, `${log("arm", idOf(node))};`);
    if (isEditable && !ts.isExpression(node)) insert(node.getStart(), `${log("reach", probeOf(node))};`);
    else if (isEditable) {
      insert(node.getStart(), ` ${log("reach", probeOf(node))}((`);
      closing = `))${closing}`;
    }
    node.forEachChild(visit);
    if (closing) insert(node.end, closing);
  };
  source.forEachChild(visit);
  return applySplices(text, splices).text;
}
