// The pieces of code that could be extracted, and what goes into and comes out of each.

import ts from "typescript";
import type { Span } from "../edit.ts";
import { isFunction, nodesOf } from "../syntax.ts";
import {
  Bindings,
  isAssigned,
  isInTry,
  isTiedToItsFunction,
  ownerOf,
  thisOwnerOf,
  variablesIn,
} from "./bindings.ts";

const LONGEST_RUN = 6;

/** Neighbouring statements, or one expression. */
export type Region = [ts.Node, ...ts.Node[]];

export interface DataFlow {
  inputs: string[];
  /** Declared in the region, and used after it. */
  declared: string[];
  /** Declared before the region, and assigned in it. */
  assigned: string[];
  /** Each `this` that is the function's own. */
  receivers: ts.Node[];
  hasPrivateNames: boolean;
  awaits: boolean;
  yields: boolean;
  returns: boolean;
}

export function spanOfRegion(region: Region): Span {
  return { start: region[0].getStart(), end: region.at(-1)!.end };
}

/** Whether a region can begin with this node. */
export function startsRegion(node: ts.Node): boolean {
  const { parent } = node;
  if (!parent || !ownerOf(node)) return false;
  if (ts.isBlock(parent) || ts.isCaseOrDefaultClause(parent)) return ts.isStatement(node) && !isHoisted(node);
  const isWorthAName = ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isBinaryExpression(node)
    || ts.isConditionalExpression(node) || ts.isAwaitExpression(node) || ts.isPrefixUnaryExpression(node)
    || ts.isTemplateExpression(node);
  const isPlainValue = ts.isVariableDeclaration(parent) || ts.isReturnStatement(parent)
    || ts.isIfStatement(parent)
    || ts.isWhileStatement(parent) || ts.isThrowStatement(parent) || ts.isConditionalExpression(parent)
    || ts.isPropertyAssignment(parent) || ts.isBinaryExpression(parent) && parent.right === node
    || ts.isCallExpression(parent) && parent.expression !== node;
  return isWorthAName && isPlainValue && !isAssigned(parent)
    && namesSomething(node);
}

export function regionsFrom(node: ts.Node): Region[] {
  if (ts.isExpression(node)) return [[node]];
  const siblings: readonly ts.Node[] = (node.parent as ts.Block).statements;
  const run = siblings.slice(siblings.indexOf(node)).slice(0, LONGEST_RUN);
  return run.map((_, last) => run.slice(0, last + 1) as Region)
    .filter((region) => !region.some(isHoisted) && region.some(namesSomething));
}

function namesSomething(node: ts.Node): boolean {
  return nodesOf(node).some(ts.isMemberName);
}

function isHoisted(node: ts.Node): boolean {
  return ts.isDeclarationStatement(node);
}

/** Undefined where a function of its own might not do exactly what the region does. */
export function dataFlowOf(region: Region): DataFlow | undefined {
  const [first] = region;
  const owner = ownerOf(first)!;
  const { start, end } = spanOfRegion(region);
  const isInside = (node: ts.Node): boolean => node.getStart() >= start && node.end <= end;
  const nodes = region.flatMap(nodesOf);
  const own = nodes.filter((node) => ownerOf(node) === owner);
  if (nodes.some(isTiedToItsFunction)) return undefined;
  if (own.some((node) => ts.isBreakOrContinueStatement(node) && !isInside(targetOf(node)))) return undefined;

  const flow: DataFlow = {
    inputs: [],
    declared: [],
    assigned: [],
    receivers: nodes.filter((node) =>
      node.kind === ts.SyntaxKind.ThisKeyword && thisOwnerOf(node) === thisOwnerOf(first)
    ),
    hasPrivateNames: nodes.some(ts.isPrivateIdentifier),
    awaits: own.some((node) => ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword),
    yields: own.some(ts.isYieldExpression),
    returns: own.some(ts.isReturnStatement),
  };
  const bindings = Bindings.of(first.getSourceFile());
  for (const symbol of new Set(region.flatMap(variablesIn).map((name) => bindings.symbolOf(name)))) {
    const declaration = symbol?.valueDeclaration;
    if (!declaration || isOfModule(declaration)) continue;
    const uses = bindings.usesOf(symbol);
    const name = uses[0]!.text;
    // A copy of a variable goes stale if a closure shares the variable, and anything assigns it.
    const mayGoStale = bindings.isReassigned(symbol)
      && uses.some((use) => ownerOf(use) !== ownerOf(declaration));
    if (isInside(declaration)) {
      if (uses.every(isInside)) continue;
      if (mayGoStale || uses.some((use) => use.end <= start)) return undefined;
      flow.declared.push(name);
      continue;
    }
    if (mayGoStale || declaration.end > start && !ts.isFunctionDeclaration(declaration)) return undefined;
    flow.inputs.push(name);
    if (uses.filter(isInside).some(isAssigned)) flow.assigned.push(name);
  }

  if (flow.assigned.length > 0 && (ts.isExpression(first) || isInTry(first))) return undefined;
  if (flow.yields && isAsync(owner)) return undefined;
  // An async function unwraps a promise that it returns.
  if (
    flow.awaits && (ts.isExpression(first) ? !ts.isAwaitExpression(first) : flow.returns && isInTry(first))
  ) {
    return undefined;
  }
  return flow.returns && (!alwaysLeaves(region.at(-1)!) || flow.declared.length > 0) ? undefined : flow;
}

function isAsync(node: ts.Node): boolean {
  return isFunction(node) && (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async) !== 0;
}

function isOfModule(declaration: ts.Node): boolean {
  const scope = ts.findAncestor(
    declaration.parent,
    (node) =>
      isFunction(node) || ts.isBlock(node) || ts.isModuleBlock(node) || ts.isIterationStatement(node, false),
  );
  return !scope && !ts.isFunctionExpression(declaration) && !ts.isClassExpression(declaration);
}

function targetOf(jump: ts.BreakOrContinueStatement): ts.Node {
  return ts.findAncestor(jump, (node) =>
    jump.label
      ? ts.isLabeledStatement(node) && node.label.text === jump.label.text
      : ts.isIterationStatement(node, false) || ts.isBreakStatement(jump) && ts.isSwitchStatement(node))!;
}

/** Whether the function is over once this statement is. */
function alwaysLeaves(statement: ts.Node): boolean {
  const block = statement.parent as ts.Block;
  return ts.isReturnStatement(statement) || ts.isThrowStatement(statement)
    || isFunction(block.parent) && block.statements.at(-1) === statement;
}
