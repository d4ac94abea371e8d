// The few calls that need a probe where they are written. Arguments reach the callee as they were, apart
// from the body of a `node:test` test.

import { type acorn, bareCallee, dottedName, hasCall, type Node, type Path, walkOwnCode } from "./ast.ts";
import type { ModuleContext, Scope } from "./context.ts";
import { declaresNodeTest } from "./imports.ts";
import { quoteAssertion, quotedAsWritten } from "./quotes.ts";
import { timerKindOf } from "./timers.ts";

const SCHEDULER =
  /(?:\.(?:then|catch|finally|nextTick)|(?:^|\.)(?:set(?:Timeout|Interval|Immediate)|queueMicrotask))$/;

const MOST_WRAPPERS = 100;

const COMBINATOR = /^Promise\.(?:all|allSettled|any|race)$/;
const FETCH = /^(?:(?:globalThis|global|self|window)\.)?fetch$/;

export function visitCall(context: ModuleContext, path: Path<acorn.CallExpression>, scope: Scope): void {
  const { edits, probes } = context;
  const { node } = path;
  const callee = dottedName(node.callee);
  const last = node.arguments.at(-1);

  // These run once every argument has been evaluated, just before the call itself.
  const afterArguments: string[] = [];
  const schedules = last && (scope.frame || scope.owner) && SCHEDULER.test(callee.join("."))
    && canWrap(path);
  const timer = schedules && timerKindOf(context, path);
  if (timer) afterArguments.push(`${probes}.timer(${timer},`);
  if (schedules) afterArguments.push(`${probes}.schedule(`);
  if (scope.frame && COMBINATOR.test(callee.join("."))) afterArguments.push(`${probes}.gather(`);
  if (scope.suspends && isAwaited(path) && hasCall(node)) {
    afterArguments.push(`${probes}.remark(${scope.frame},`);
  }
  if (declaresNodeTest(dottedName(bareCallee(node.callee)), context.nodeTestNames)) {
    afterArguments.push(`${probes}.nodeTest(`);
  }

  const visitParts = (): void => {
    visitCallee(context, path, scope, callee);
    quoteAssertion(context, node, scope, () => {
      for (const argument of node.arguments) {
        const at = { node: argument, parent: path };
        if (argument !== last || afterArguments.length === 0) context.visit(at, scope);
        else wrapArgument(context, at, scope, afterArguments);
      }
    });
  };
  if (schedules) {
    quotedAsWritten(context, path, scope, () => edits.wrap(node, `${probes}.scheduled(`, visitParts, ")"));
  } else if (returnsReadyPromise(path, callee)) edits.wrap(node, `${probes}.ready(`, visitParts, ")");
  else visitParts();
}

/** A module runs once, in whichever test imports it first, so what it does while loading is in no trace. */
export function visitImport(context: ModuleContext, path: Path<acorn.ImportExpression>, scope: Scope): void {
  const { edits, probes } = context;
  const { source, options } = path.node;
  quotedAsWritten(context, path, scope, () =>
    edits.wrap(path.node, `${probes}.scheduled(`, () => {
      if (options) context.visit({ node: source, parent: path }, scope);
      wrapArgument(context, { node: options ?? source, parent: path }, scope, [`${probes}.detach(`]);
    }, ")"));
}

function visitCallee(
  context: ModuleContext,
  path: Path<acorn.CallExpression>,
  scope: Scope,
  name: string[],
): void {
  const { edits, positions, probes } = context;
  const { callee } = path.node;
  const at = { node: callee, parent: path };
  if (!FETCH.test(name.join("."))) return context.visit(at, scope);
  const root = callee.type === "MemberExpression" ? callee.object : callee;
  const rootPath = root === callee ? at : { node: root, parent: at };
  quotedAsWritten(context, rootPath, scope, () => edits.wrap(root, `${probes}.watched(`, () => {}, ")"));
  if (root !== callee) context.visit(at, scope);
  // V8 places the call of a plain name at the name, and any other call at its bracket.
  else edits.aliases.set(positions.code.indexOf("(", root.end), root.start);
}

function wrapArgument(context: ModuleContext, path: Path, scope: Scope, probes: string[]): void {
  const value = path.node.type === "SpreadElement" ? { node: path.node.argument, parent: path } : path;
  quotedAsWritten(
    context,
    value,
    scope,
    () =>
      context.edits.wrap(
        value.node,
        `${probes.join("")}(`,
        () => context.visit(value, scope),
        ")".repeat(probes.length + 1),
      ),
  );
}

/** `return Promise.resolve(x)` is another way to write an async function. */
function returnsReadyPromise({ node, parent }: Path<acorn.CallExpression>, callee: string[]): boolean {
  if (!/^Promise\.(?:resolve|reject)$/.test(callee.join("."))) return false;
  let callsMore = false;
  walkOwnCode(node, ({ type }) => callsMore ||= type === "CallExpression");
  return !callsMore && /^(?:ReturnStatement|ArrowFunctionExpression)$/.test(parent!.node.type);
}

/** In `await f().then(g)`, the awaited call is `f`. */
function isAwaited({ node, parent }: Path): boolean {
  if (isPromiseMethod(node)) return false;
  while (parent?.node.type === "MemberExpression" && isPromiseMethod(parent.parent!.node)) {
    parent = parent.parent!.parent;
  }
  return (parent?.node.type === "ChainExpression" ? parent.parent : parent)?.node.type === "AwaitExpression";
}

function isPromiseMethod(node: Node): boolean {
  return node.type === "CallExpression"
    && /\.(?:then|catch|finally)$/.test(dottedName(node.callee).join("."));
}

/** Wrapping a link of `a?.b().c` would stop the chain from cutting short, and V8 cannot nest wrappers without end. */
function canWrap(path: Path): boolean {
  let { node, parent } = path;
  let wrappers = 0;
  while (
    parent
    && ("callee" in parent.node ? parent.node.callee : "object" in parent.node && parent.node.object) === node
  ) {
    ({ node, parent } = parent);
    if (isPromiseMethod(node) && ++wrappers > MOST_WRAPPERS) return false;
  }
  return node === path.node || parent?.node.type !== "ChainExpression";
}
