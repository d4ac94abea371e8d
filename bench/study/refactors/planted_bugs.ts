// Makes a seeded refactor, and then one slip in the code that it has moved.

import ts from "typescript";
import { applySplices, BUGS, idOf, PLANTED, type Site, type Splice, swap } from "../edit.ts";
import { shuffled } from "../seeded.ts";
import { isFunction, nodesOf, parse, spanOf } from "../syntax.ts";
import { Bindings, isAssigned, isInTry, ownerOf, variablesIn } from "./bindings.ts";

type Bug = typeof BUGS[number];

/** Pairs that are easily mixed up. */
const BUILT_INS = [
  ["Error", "TypeError"],
  ["RangeError", "SyntaxError"],
  ["String", "Number"],
  ["Map", "WeakMap"],
  ["push", "unshift"],
  ["slice", "substr"],
  ["min", "max"],
  ["floor", "ceil"],
  ["startsWith", "endsWith"],
  ["indexOf", "lastIndexOf"],
  ["trim", "trimEnd"],
  ["toSorted", "sort"],
  ["resolve", "reject"],
];

/** For each bug, the splices that make it at a node. None if it cannot be made there. */
const SLIPS: Record<Bug, (node: ts.Node) => Splice[] | false | undefined> = {
  "another constant": (node) =>
    !isDefault(node.parent) && !ts.isPropertyAssignment(node.parent) && otherConstant(node),
  "another default": (node) =>
    isDefault(node.parent) && node.parent.initializer === node && [replaced(node, "null")],
  "another property": (node) =>
    ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.name) && !isCallee(node) && !isAssigned(node)
    && [replaced(node.name, node.name.text === "length" ? "size" : "length")],
  "another built-in": (node) => {
    const pair = ts.isIdentifier(node) && BUILT_INS.find((pair) => pair.includes(node.text));
    const isCalled = isCallee(node) || ts.isPropertyAccessExpression(node.parent) && isCallee(node.parent);
    return pair && isCalled && [replaced(node, pair.find((name) => name !== node.getText())!)];
  },
  "another variable": otherVariable,
  "swapped arguments": (node) => {
    const [first, second] = (ts.isCallExpression(node) || ts.isNewExpression(node)) && node.arguments || [];
    return second && first!.getText() !== second.getText() && swap(spanOf(first!), spanOf(second));
  },
  "a lost jump": (node) => {
    if (ts.isBreakStatement(node)) {
      return !isLast(node) && !ts.isCaseOrDefaultClause(node.parent) && [replaced(node, ";")];
    }
    if (ts.isContinueStatement(node)) return [replaced(node, "break;")];
    return ts.isReturnStatement(node) && !isLast(node)
      && [replaced(node, `void (${node.expression?.getText() ?? 0});`)];
  },
  "a lost result": (node) =>
    ts.isReturnStatement(node) && isLast(node) && node.expression && !mayHaveNoValue(node.expression)
    && [replaced(node, `void (${node.expression.getText()});`)],
  "an await outside its try": (node) =>
    ts.isAwaitExpression(node) && isInTry(node)
    && [{ start: node.getStart(), end: node.expression.getStart(), by: "" }],
  "an assignment to a copy": (node) => {
    // The extraction hands a variable that it assigns back in this way.
    const isHandedBack = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken
      && ts.isParenthesizedExpression(node.parent) && ts.isExpressionStatement(node.parent.parent);
    return isHandedBack && [replaced(node, node.right.getText())];
  },
};

/** The refactor with each kind of bug. @param read Gives the text of a file. */
export function withPlantedBugs(refactor: Site, read: (file: string) => string): Site[] {
  const { file, line, probe } = refactor;
  return BUGS.map((bug) => {
    const splices = (seed: string): Splice[] => {
      const text = read(file);
      const all = refactor.splices(seed.replace(idOf(site), idOf(refactor)));
      const own = all.filter((splice) => (splice.file ?? file) === file);
      const edited = applySplices(text, own);
      const isNew = (node: ts.Node): boolean => edited.originOf(node.getStart()) < 0;
      const nodes = nodesOf(parse(file, edited.text));
      const moved = refactor.sort.startsWith("rename")
        ? nodes.filter((node) => isFunction(node) && isNew(ts.getNameOfDeclaration(node) ?? node)).flatMap(
          nodesOf,
        )
        : nodes.filter(isNew);
      const slip = shuffled(moved.filter(isCode), seed, (node) => `${node.pos} ${node.kind}`).values()
        .map(SLIPS[bug]).find((slip) => slip);
      if (!slip) return [];
      const planted = { start: 0, end: text.length, by: applySplices(edited.text, slip).text };
      return [planted, ...all.filter((splice) => !own.includes(splice))];
    };
    const site: Site = { sort: `${PLANTED}${bug}`, within: refactor.sort, file, line, probe, splices };
    return site;
  });
}

function replaced(node: ts.Node, by: string): Splice {
  return { ...spanOf(node), by };
}

function otherConstant(node: ts.Node): Splice[] | undefined {
  if (ts.isNumericLiteral(node)) return [replaced(node, String(Number(node.text) + 1))];
  if (ts.isStringLiteral(node)) return [replaced(node, JSON.stringify(`${node.text}.`))];
  if (node.kind === ts.SyntaxKind.TrueKeyword) return [replaced(node, "false")];
  return node.kind === ts.SyntaxKind.FalseKeyword ? [replaced(node, "true")] : undefined;
}

/** An argument becomes another parameter of the function around it. */
function otherVariable(node: ts.Node): Splice[] | undefined {
  const owner = ownerOf(node);
  const isArgument = ts.isCallExpression(node.parent) && node.parent.expression !== node;
  if (!ts.isIdentifier(node) || !isArgument || !owner || !isFunction(owner)) return undefined;
  const bindings = Bindings.of(node.getSourceFile());
  const other = owner.parameters.flatMap(({ name }) => variablesIn(name)).find((name) =>
    name.text !== node.text && bindings.visibleAt(node, name.text) === bindings.symbolOf(name)
  );
  return other && [replaced(node, other.text)];
}

/** A refactor may return the result of its new helper just to leave the function. */
function mayHaveNoValue(expression: ts.Expression): boolean {
  const call = ts.isAwaitExpression(expression) || ts.isYieldExpression(expression)
    ? expression.expression
    : expression;
  if (!call || !ts.isCallExpression(call)) return false;
  const name = call.expression.getText().replace("this.", "");
  const callee = nodesOf(call.getSourceFile()).filter(isFunction).find((fn) =>
    ts.getNameOfDeclaration(fn)?.getText() === name
  );
  return !!callee && ts.isBlock(callee.body)
    && !nodesOf(callee.body).some((node) => ts.isReturnStatement(node) && node.expression);
}

function isCode(node: ts.Node): boolean {
  return !!node.parent && !ts.findAncestor(node, ts.isTypeNode) && !ts.isVoidExpression(node.parent);
}

function isCallee(node: ts.Node): boolean {
  return (ts.isCallExpression(node.parent) || ts.isNewExpression(node.parent))
    && node.parent.expression === node;
}

function isDefault(node: ts.Node): node is ts.ParameterDeclaration | ts.BindingElement {
  return ts.isParameter(node) || ts.isBindingElement(node);
}

/** Whether nothing follows a statement in its function, or in the labelled block that stands for an inlined one. */
function isLast(node: ts.Node): boolean {
  const { parent } = node;
  if (isFunction(parent) || ts.isLabeledStatement(parent)) return true;
  if (ts.isIterationStatement(parent, false)) return false;
  const siblings = ts.isCaseBlock(parent)
    ? parent.clauses
    : "statements" in parent && parent.statements as ts.Node[];
  return (!siblings || siblings.at(-1) === node) && isLast(parent);
}
