// Calls into other people's code have no probes, so the recorder is told where one statement ends and the next
// begins. That is how it knows which call made a promise: `a` in `const p = lib.a(); lib.b(); await p`.

import {
  type acorn,
  type FunctionNode,
  hasCall,
  isFunction,
  type Node,
  type Path,
  walkOwnCode,
} from "./ast.ts";
import type { ModuleContext, Scope } from "./context.ts";
import { runsAtOnce } from "./ordering.ts";
import { isQuotable } from "./quotes.ts";
import { HANDS_CLOSURE } from "./table.ts";

export function visitStatement(
  context: ModuleContext,
  path: Path,
  scope: Scope,
  visit: (scope: Scope) => void,
): void {
  const { node, parent } = path;
  const holder = parent!.node;
  const isInList = holder.type === "BlockStatement" || holder.type === "SwitchCase";
  const isBody = holder.type === "IfStatement" || "body" in holder && holder.body === node;
  if (!(isInList || isBody) || !wantsProbe(context, node, scope)) return visit(scope);
  const statement = statementId(context, node);
  if (isFirstCall(context, path, scope) && !(statement & HANDS_CLOSURE)) return visit(scope);
  const probe = `${statementProbe(context, scope, statement)};`;
  if (isInList) {
    context.edits.insert(node.start, probe);
    visit({ ...scope, statement });
  } else context.edits.wrap(node, `{${probe}`, () => visit({ ...scope, statement }), "}");
}

/** The calls of a list, as in `Promise.all([a(), b()])`, are told apart like statements. */
export function visitArray(context: ModuleContext, path: Path<acorn.ArrayExpression>, scope: Scope): void {
  const isList = path.node.elements.filter((node) => node?.type === "CallExpression").length > 1;
  for (const node of path.node.elements) {
    if (!node) continue;
    if (isList && node.type === "CallExpression" && wantsProbe(context, node, scope)) {
      if (scope.quotes && isQuotable(path)) scope.quotes.isNeeded = true;
      const statement = statementId(context, node);
      const visit = (): void => context.visit({ node, parent: path }, { ...scope, statement });
      context.edits.wrap(node, `(${statementProbe(context, scope, statement)},`, visit, ")");
    } else context.visit({ node, parent: path }, scope);
  }
}

/** For the body of an arrow function, which is a statement in all but syntax. */
export function bodyStatement(context: ModuleContext, path: Path<FunctionNode>): number {
  const statement = context.role === "library" ? 0 : statementId(context, path.node.body);
  return statement & HANDS_CLOSURE || sharesStatement(context, path) ? statement : 0;
}

/** A test's `items.map(() => lib.send())` has no frames to tell one round from the next. */
function sharesStatement({ role }: ModuleContext, path: Path<FunctionNode>): boolean {
  return role === "hidden" && !path.node.async && runsAtOnce(path);
}

export function statementProbe({ probes, role }: ModuleContext, scope: Scope, statement: number): string {
  // A synchronous function that is hidden has no frame: its calls are those of its caller.
  const isRecorded = role === "traced" || scope.suspends ? scope.frame : `${probes}.state.mode`;
  return `${isRecorded}&&${probes}.statement(${statement})`;
}

function wantsProbe({ role }: ModuleContext, node: Node, scope: Scope): boolean {
  return role !== "library" && scope.frame !== undefined && (node.type === "CallExpression" || hasCall(node));
}

/** A call starts out in a statement of its own. */
function isFirstCall(context: ModuleContext, { node, parent }: Path, scope: Scope): boolean {
  const body = parent!.node;
  if (body !== scope.function!.body || body.type !== "BlockStatement") return false;
  if (sharesStatement(context, parent!.parent as Path<FunctionNode>)) return false;
  return body.body.find((statement) => !isFunction(statement) && hasCall(statement)) === node;
}

/** Unique in its module, and most likely among all. It leaves the recorder room for its flags. */
export function statementId({ seed }: ModuleContext, node: Node): number {
  let handsClosure = false;
  const look = (call: Node): void => {
    if (call.type !== "CallExpression") return;
    const parent = { node: call, parent: undefined };
    handsClosure ||= call.arguments.some((node) => isFunction(node) && !runsAtOnce({ node, parent }));
  };
  look(node);
  if (!isFunction(node)) walkOwnCode(node, look);
  return (seed + node.start) % 0x7ff_fff0 * 2 + 2 + (handsClosure ? HANDS_CLOSURE : 0);
}
