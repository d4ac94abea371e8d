// What rules need to know of each statement that a run cannot show: whether its calls repeat because of a loop, and
// what it does with their results.

import {
  type acorn,
  boundNames,
  childrenInOrder,
  childrenOf,
  descend,
  dottedName,
  type FunctionNode,
  isFunction,
  isLoop,
  lastName,
  type Node,
  type Path,
} from "./ast.ts";
import type { ModuleContext } from "./context.ts";
import { isCall, streamNamesIn, useOf } from "./result_use.ts";
import type { RuleFacts, StatementFacts } from "./rule_facts.ts";
import { waitedFor } from "./sleeps.ts";
import { statementId } from "./statement_probes.ts";

const PROBED = /^(?:ExpressionStatement|ReturnStatement|ThrowStatement|VariableDeclaration)$/;
const HAS_STATEMENTS = /Statement$|Declaration$|^(?:SwitchCase|CatchClause)$/;
const ITERATES = /^(?:map|flatMap|forEach|reduce|from(?:Async)?)$/;

interface Position {
  node: Node;
  /** The facts of the latest statement before it, in its block or in one around that. */
  block: { latest: StatementFacts };
  /** The outermost loop around it. */
  loop: Loop | undefined;
  /** It is what a `for await` reads. */
  isIterable?: boolean;
}

interface Loop {
  start: number;
  statements: StatementFacts[];
  hasCallInHead: boolean;
}

export function statementFactsOf(
  context: ModuleContext,
  path: Path<FunctionNode>,
  name: string,
): RuleFacts {
  const { node, node: { body } } = path;
  const calls = callsIn(body);
  if (calls.length === 0) return {};
  const { facts, hasLoop } = readStatements(context, path);
  const notable = Object.entries(facts).filter(([, { use, precedesStream, loop, written = 0 }]) =>
    use || precedesStream || loop !== undefined || written > 1
  );
  const iterates = hasLoop || calls.some((call) => "callee" in call && ITERATES.test(lastName(call.callee)));
  const repeats = node.async && calls.some((call) => triesAgain(call, node, name));
  return {
    ...notable.length > 0 && { statements: JSON.stringify(Object.fromEntries(notable)) },
    ...iterates && { hasLoop: true },
    ...repeats
      && { waitsBeforeRepeat: awaitsIn(body).flatMap(({ argument }) => waitedFor(context, argument)) },
  };
}

function readStatements(
  context: ModuleContext,
  path: Path<FunctionNode>,
): { facts: Record<number, StatementFacts>; hasLoop: boolean } {
  const { body } = path.node;
  const streams = streamNamesIn(path);
  const first: StatementFacts = {};
  const byId: Record<number, StatementFacts> = { 0: first };
  const inOrder = [first];
  const loops: Loop[] = [];
  const firstWithCall = body.type === "BlockStatement"
    ? body.body.find((node) => callsIn(node).length > 0)
    : body;

  const readStatement = ({ node, block, loop }: Position): void => {
    const parts = nodesIn(node);
    const calls = parts.filter(isCall);
    if (calls.length === 0) return;
    const use = useOf(node, calls, streams);
    const facts = block.latest = Object.assign(node === firstWithCall ? first : {}, use && { use });
    inOrder.push(facts);
    if (loop) loop.statements.push(facts);
    else addWritten(facts, node, calls);
    // The calls of a list have probes of their own.
    const listed = parts.flatMap((part) => part.type === "ArrayExpression" ? part.elements : [])
      .filter((element) => element?.type === "CallExpression");
    for (const part of [node, ...listed]) byId[statementId(context, part)] = facts;
  };
  // The head of an `if` or a loop has no probe, so its calls count for whichever statement ran last.
  const readHead = ({ node, block, loop, isIterable }: Position): void => {
    const calls = callsIn(node);
    if (calls.length === 0) return;
    const mayBeLast = (): StatementFacts[] => inOrder.slice(inOrder.lastIndexOf(block.latest));
    if (isIterable) { for (const facts of mayBeLast()) facts.precedesStream = true; }
    if (!loop) return addWritten(block.latest, node, calls);
    if (!loop.hasCallInHead) loop.statements.push(...mayBeLast());
    loop.hasCallInHead = true;
  };

  descend<Position>([{ node: body, block: { latest: first }, loop: undefined }], (position) => {
    const { node } = position;
    if (isFunction(node)) return [];
    const isExpression = !HAS_STATEMENTS.test(node.type);
    if (PROBED.test(node.type) || isExpression && node === body) readStatement(position);
    else if (isExpression) readHead(position);
    else return partsOf(position, loops);
    return [];
  });
  for (const { start, statements, hasCallInHead } of loops) {
    for (const facts of statements) {
      facts.loop = hasCallInHead ? start + 1 : 0;
      delete facts.written;
    }
  }
  return { facts: byId, hasLoop: loops.length > 0 };
}

function partsOf({ node, block, loop }: Position, loops: Loop[]): Position[] {
  const children = childrenInOrder(node);
  if (node.type === "BlockStatement" || node.type === "TryStatement") {
    return children.map((child) => ({ node: child, block, loop }));
  }
  const inner = loop
    ?? (isLoop(node) ? { start: node.start, statements: [], hasCallInHead: false } : undefined);
  if (inner !== loop) loops.push(inner!);
  return children.map((child) => {
    const runsOnce = "right" in node && child === node.right || "init" in node && child === node.init;
    const isBranch = /Statement$|^SwitchCase$/.test(child.type);
    return {
      node: child,
      block: isBranch ? { ...block } : block,
      loop: runsOnce ? loop : inner,
      isIterable: runsOnce && node.type === "ForOfStatement" && node.await,
    };
  });
}

/** Counts calls that stand side by side, or are awaited in turn. `rows.filter(isDue).map(load)` is one. */
function addWritten(facts: StatementFacts, root: Node, calls: Node[]): void {
  // Depth first, a call that has another inside it is followed by that one.
  let most = calls.filter((call, index) => !isInside(calls[index + 1], call)).length;
  // A query builder is sent where it is awaited: `Promise.all([open, late, paid])`.
  for (const call of calls) {
    const list = "callee" in call && dottedName(call.callee)[0] === "Promise" ? call.arguments[0] : undefined;
    if (list?.type === "ArrayExpression") most = Math.max(most, list.elements.length);
  }
  facts.written = (facts.written ?? 0) + Math.max(most, awaitsIn(root).length);
}

function isInside(inner: Node | undefined, outer: Node): boolean {
  return !!inner && inner.start >= outer.start && inner.end <= outer.end;
}

/** A call of the function itself for no other item: it passes on its parameters, or counts its attempts. */
function triesAgain(call: Node, { params }: FunctionNode, name: string): boolean {
  return call.type === "CallExpression" && lastName(call.callee) === name.split(/[ .]/).at(-1)
    && call.arguments.every((argument) =>
      argument.type === "BinaryExpression"
      || argument.type === "Identifier" && params.flatMap(boundNames).includes(argument.name)
    );
}

/** Depth first, apart from the code of nested functions. */
function nodesIn(root: Node): Node[] {
  const nodes: Node[] = [];
  descend([root], (node) => {
    nodes.push(node);
    return isFunction(node) ? [] : childrenOf(node);
  });
  return nodes;
}

function callsIn(root: Node): Node[] {
  return nodesIn(root).filter(isCall);
}

function awaitsIn(root: Node): acorn.AwaitExpression[] {
  return nodesIn(root).filter((node) => node.type === "AwaitExpression");
}
